"""Ways to find a first embedding. docs/benchmarks.md compares them.

Each takes the graph of the bits, the chip, a seed and its seconds, and returns chains or None.
"""

from collections import defaultdict
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from qubo.core.embedding.layout import Chains
from qubo.core.hardware.chip import DWAVE_FAMILIES, Chip

_LOW_DEGREE = 24
"""A bit with at most this many neighbours can be fitted into an embedding afterwards."""
_MOST_STAGES = 8
_STAGE_OPTIONS = {"tries": 1, "chainlength_patience": 3, "return_overlap": True}

Strategy = Callable[[nx.Graph, Chip, int, float], Chains | None]


class Attempt(NamedTuple):
    """One call of minorminer."""

    chip: Chip
    """The chip to search, or a part of it."""
    options: dict[str, Any]
    """Keyword arguments of `minorminer.find_embedding`."""


def first_success(
    bits: nx.Graph, attempts: list[Attempt], seed: int, seconds: float
) -> Chains | None:
    import minorminer

    deadline = perf_counter() + seconds
    for attempt in attempts:
        if (seconds_left := deadline - perf_counter()) <= 0:
            break
        found = minorminer.find_embedding(
            bits, attempt.chip.graph, random_seed=seed, timeout=seconds_left, **attempt.options
        )
        if len(found) == len(bits):
            return [sorted(found[bit]) for bit in range(len(bits))]
    return None


def from_nothing(bits: nx.Graph, chip: Chip, seed: int, seconds: float) -> Chains | None:
    """Try a small QUBO on the middle of the chip first, since a search slows with the chip's size."""
    attempts = [Attempt(chip, {})]
    if middle := _ample_middle(bits, chip):
        attempts.insert(0, Attempt(middle, {"tries": 2}))
    return first_success(bits, attempts, seed, seconds)


def _ample_middle(bits: nx.Graph, chip: Chip) -> Chip | None:
    ample_qubits = 100 + 3 * len(bits) + bits.number_of_edges()
    if 2 * ample_qubits > len(chip.qubits):
        return None
    distance_from_centre = np.abs(chip.positions - 0.5).max(axis=1)
    nearest = distance_from_centre.argsort(kind="stable")[:ample_qubits]
    return chip.restricted_to(chip.qubits[nearest], chip.name)


def clique_chains(size: int, chip: Chip, seed: int) -> Chains | None:
    """Return busclique's embedding of a complete graph. It knows their shape on D-Wave's chips."""
    from minorminer.busclique import find_clique_embedding

    if chip.family not in DWAVE_FAMILIES:
        return None
    found = find_clique_embedding(size, chip.dwave_graph(), seed=seed, use_cache=False)
    return [sorted(found[bit]) for bit in range(size)] if found else None


def from_a_clique(bits: nx.Graph, chip: Chip, seed: int, seconds: float) -> Chains | None:
    """Start as if all bits were coupled, and then shorten the chains."""
    if not (clique := clique_chains(len(bits), chip, seed)):
        return from_nothing(bits, chip, seed, seconds)
    if nx.density(bits) == 1:
        return clique
    attempt = Attempt(
        chip, {"initial_chains": dict(enumerate(clique)), "skip_initialization": True}
    )
    return first_success(bits, [attempt], seed, seconds) or clique


def stages_of(bits: nx.Graph) -> list[list[int]]:
    """Return the bits that each stage adds, after a first stage that embeds all others.

    *Twins* are coupled to each other and to the same other bits, as the slack bits of a constraint are.
    Of each set of twins with few neighbours, one is in the first stage, and the rest follow in turn.
    """
    twins = defaultdict(list)
    for bit, neighbours in bits.adjacency():
        if len(neighbours) <= _LOW_DEGREE:
            twins[frozenset([bit, *neighbours])].append(bit)
    stages = defaultdict(list)
    for alike in twins.values():
        for place, bit in enumerate(alike[1:], 1):
            stages[min(place, _MOST_STAGES)].append(bit)
    return [stages[number] for number in sorted(stages)]


def in_stages(bits: nx.Graph, chip: Chip, seed: int, seconds: float) -> Chains | None:
    """Hold twins back at first. All at once, they wall in the long chains before those have settled."""
    import minorminer

    deadline = perf_counter() + seconds
    stages = stages_of(bits)
    chains: dict[int, list[int]] = {}
    for number in range(len(stages)):
        held_back = [bit for stage in stages[number:] for bit in stage]
        share = 0.4 if number == 0 else 1 / (len(stages) - number + 1)
        chains, _ = minorminer.find_embedding(
            nx.restricted_view(bits, held_back, []).copy(),
            chip.graph,
            random_seed=seed,
            timeout=max(share * (deadline - perf_counter()), 0.01),
            initial_chains=chains,
            **_STAGE_OPTIONS,
        )
    attempt = Attempt(chip, {"initial_chains": chains})
    return first_success(bits, [attempt], seed, deadline - perf_counter())


STRATEGIES: dict[str, Strategy] = {
    strategy.__name__: strategy for strategy in (from_nothing, from_a_clique, in_stages)
}
