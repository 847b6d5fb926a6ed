"""How strongly the qubits of a chain are coupled, and which bit a broken chain stands for."""

import numpy as np
from scipy import sparse

from annealing.core.samplers.base import Spins
from annealing.core.settings.sampling import ChainBreaks, ChainRule
from experimentdb.core.arrays import Bits, Floats, Ints, Mask
from qubo.core.embedding.layout import Layout
from qubo.core.qubo import Ising

_LOCAL_FACTOR = 0.8
"""The strength of a chain under the rule `local`, as a share of the pull on it."""
_TORQUE_FACTOR = 1.414
"""The default of Ocean's `uniform_torque_compensation`."""


def chain_strength(model: Ising, wanted: float | ChainRule) -> float | Floats:
    """Return one strength for all chains, or under the rule `local` one strength per chain.

    `scaled` and `torque` are Ocean's rules. Like its composites, we apply them to the Ising form.
    """
    if not isinstance(wanted, ChainRule):
        return wanted
    if wanted is ChainRule.LOCAL:
        return _LOCAL_FACTOR * _pull_per_chain(model)
    if wanted is ChainRule.SCALED:
        strength = np.abs(np.concatenate([model.h, model.j])).max(initial=0)
    else:
        mean_squared_pull = 2 * (model.j**2).sum() / max(len(model.h), 1)
        strength = _TORQUE_FACTOR * np.sqrt(mean_squared_pull)
    return float(strength) or 1.0


def _pull_per_chain(model: Ising) -> Floats:
    """Return the root of the summed squares of each bit's couplings, or |h| if it has none."""
    squares_at_both_ends = model.j.repeat(2) ** 2
    pull = np.sqrt(np.bincount(model.pairs.ravel(), squares_at_both_ends, len(model.h)))
    return np.where(pull > 0, pull, np.abs(model.h))


def resolve_chains(
    spins: Spins, layout: Layout, model: Ising, method: ChainBreaks, seed: int, copies: int = 1
) -> tuple[Bits, Floats]:
    """Return the logical bits of each read, and the fraction of its chains that are broken.

    With `discard` the majority decides too. The caller drops the reads that have broken chains. If the
    layout holds several `copies` of one QUBO, each row of spins gives that many reads in turn.
    """
    if not len(layout.qubits):
        return np.zeros((len(spins), 0), np.uint8), np.zeros(len(spins))
    # These arrays have one row per read and one column per chain.
    qubits_up, broken = _votes(spins, layout)
    if method is ChainBreaks.WEIGHTED_RANDOM:
        bits = np.random.default_rng(seed).random(qubits_up.shape) * layout.lengths < qubits_up
    elif method is ChainBreaks.MINIMIZE_ENERGY:
        unbroken_spins = np.where(broken, 0.0, np.where(qubits_up > 0, 1.0, -1.0))
        bits = _decide_greedily(unbroken_spins, model)
    else:
        bits = 2 * qubits_up >= layout.lengths
    per_copy = (len(spins) * copies, -1)
    return bits.view(np.uint8).reshape(per_copy), broken.reshape(per_copy).mean(axis=1)


def breaks_by_chain(spins: Spins, layout: Layout) -> Ints:
    """Count the reads in which each chain is broken."""
    if not len(layout.qubits):
        return np.zeros(0, np.int64)
    _, broken = _votes(spins, layout)
    return broken.sum(axis=0)


def _votes(spins: Spins, layout: Layout) -> tuple[Ints, Mask]:
    """For each read and chain: how many qubits are up, and whether they disagree."""
    qubits_up = np.add.reduceat(spins > 0, layout.first[:-1], axis=1, dtype=np.int32)
    return qubits_up, (qubits_up > 0) & (qubits_up < layout.lengths)


def _decide_greedily(spins: Floats, model: Ising) -> Mask:
    """Give each undecided spin, marked 0, the sign of lower energy beside those already decided."""
    size = len(model.h)
    upper_triangle = sparse.coo_array((model.j, model.pairs.T), (size, size))
    couplings = sparse.csr_array(upper_triangle + upper_triangle.T)
    for bit in np.flatnonzero((spins == 0).any(axis=0)):
        undecided_reads = np.flatnonzero(spins[:, bit] == 0)
        row = slice(couplings.indptr[bit], couplings.indptr[bit + 1])
        neighbour_spins = spins[np.ix_(undecided_reads, couplings.indices[row])]
        field = model.h[bit] + neighbour_spins @ couplings.data[row]
        spins[undecided_reads, bit] = np.where(field < 0, 1, -1)
    return spins > 0
