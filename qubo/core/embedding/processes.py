"""Searching for chains in child processes, which use all cores and leave the caller responsive.

A child runs this module. It reads its task as JSON from standard input, and writes JSON to
standard output: the chains, or a string that says why there are none.
"""

import ctypes
import json
import math
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from tempfile import TemporaryFile
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from experimentdb.core.errors import QnetError
from experimentdb.core.hashing import derived_seed
from experimentdb.core.machine import cores
from qubo.core.embedding.chain_search import find_chains, graph_of, require_room
from qubo.core.embedding.chain_strategies import (
    STRATEGIES,
    Strategy,
    from_a_clique,
    from_nothing,
    in_stages,
    stages_of,
)
from qubo.core.embedding.fit import likely_qubits
from qubo.core.embedding.layout import Chains, NoEmbedding
from qubo.core.hardware.chip import Chip
from qubo.core.qubo import CouplingGraph

_SET_PARENT_DEATH_SIGNAL = 1
"""Linux's PR_SET_PDEATHSIG: the option of `prctl` that signals a process when its parent dies."""
_WORTH_TWO_SEARCHES = 500
"""In likely qubits. A smaller QUBO is embedded in about the time that a process takes to start."""
_SMALLEST_CLIQUE = 10
_DENSE = 0.6
"""The share of coupled pairs from which a clique is a good start."""
_CROWDED = 0.5
"""The share of the chip from which a search in stages pays."""
_PATIENCE = 3
"""Once a search has succeeded, the others may take this many times as long."""


class Search(NamedTuple):
    """The arguments of one call of `find_chains`, apart from the structure and the chip."""

    seed: int
    timeout: float
    old: Chains | None = None
    quick: bool = False
    strategy: Strategy = from_nothing


def find_best_chains(
    structure: CouplingGraph,
    chip: Chip,
    seed: int,
    timeout: float,
    old: Chains | None = None,
    tick: Callable[[], None] | None = None,
    quick: bool = False,
) -> Chains:
    """Run the searches that suit the structure, and return the shortest chains or raise NoEmbedding.

    `tick` is called twice per second. If it raises, the searches end and the exception is passed on.
    """
    require_room(structure, chip)
    if not structure.size:
        return []
    first = Search(seed, timeout, old, quick)
    searches = [first] if old or quick else searches_for(structure, chip, first)
    if len(searches) == 1 and not tick:
        return find_chains(structure, chip, **searches[0]._asdict())
    answers = search_in_children(structure, chip, searches, tick or (lambda: None))
    found = [answer for answer in answers if not isinstance(answer, str)]
    if not found:
        raise NoEmbedding(answers[0])
    return min(found, key=_squared_lengths)


def _squared_lengths(chains: Chains) -> int:
    """Long chains break and freeze first, so each counts for more than its qubits."""
    return sum(len(chain) ** 2 for chain in chains)


def searches_for(structure: CouplingGraph, chip: Chip, plain: Search) -> list[Search]:
    """Return one search, or two for two cores. The most promising comes first."""
    pairs = structure.size * (structure.size - 1) // 2
    is_dense = structure.size >= _SMALLEST_CLIQUE and len(structure.pairs) >= _DENSE * pairs
    qubits = likely_qubits(structure)
    if is_dense and len(structure.pairs) == pairs:
        return [plain._replace(strategy=from_a_clique)]
    if qubits < _WORTH_TWO_SEARCHES:
        return [plain]
    if is_dense:
        searches = [plain._replace(strategy=from_a_clique), plain]
    elif qubits > _CROWDED * len(chip.qubits) and stages_of(graph_of(structure)):
        searches = [plain._replace(strategy=in_stages), plain]
    else:
        searches = [plain, plain._replace(seed=derived_seed(plain.seed, "second search"))]
    return searches[: cores()]


def search_in_children(
    structure: CouplingGraph, chip: Chip, searches: list[Search], tick: Callable[[], None]
) -> list[Chains | str]:
    """Return, for each search that came to its end, the chains or the reason why there are none."""
    with ExitStack() as cleanup:
        running = dict(enumerate(_Child(cleanup, _task(structure, chip, one)) for one in searches))
        answers: dict[int, Chains | str] = {}
        crash_status = None
        began = perf_counter()
        deadline = math.inf
        while running and perf_counter() < deadline:
            tick()
            for number, child in list(running.items()):
                if (status := child.status(wait=0.5 / len(running))) is None:
                    continue
                del running[number]
                if status:
                    crash_status = status
                    continue
                answers[number] = child.answer()
                if not isinstance(answers[number], str):
                    deadline = min(deadline, began + _PATIENCE * (perf_counter() - began))
    # A crash must not pass for a search that failed, since that is stored and not tried again.
    if crash_status and all(isinstance(answer, str) for answer in answers.values()):
        raise QnetError(f"the embedding process ended with status {crash_status}")
    return [answers[number] for number in sorted(answers)]


class _Child:
    """One search in a process of its own, which `cleanup` kills."""

    def __init__(self, cleanup: ExitStack, task: dict[str, Any]) -> None:
        self._answer_file = cleanup.enter_context(TemporaryFile("w+"))  # noqa: SIM115
        with TemporaryFile("w+") as task_file:
            json.dump(task, task_file)
            task_file.seek(0)
            # In its own session the child does not get the terminal's Ctrl-C.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=task_file,
                stdout=self._answer_file,
                start_new_session=True,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            )
        cleanup.callback(self._process.wait)
        cleanup.callback(self._process.kill)

    def status(self, wait: float) -> int | None:
        """Its exit status, or None if it still runs after this many seconds."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(wait)
        return self._process.returncode

    def answer(self) -> Chains | str:
        self._answer_file.seek(0)
        return json.load(self._answer_file)


def _task(structure: CouplingGraph, chip: Chip, search: Search) -> dict[str, Any]:
    return {
        "size": structure.size,
        "pairs": structure.pairs.tolist(),
        "chip": {
            "name": chip.name,
            "family": chip.family,
            "shape": chip.shape,
            "qubits": chip.qubits.tolist(),
            "couplers": chip.couplers.tolist(),
        },
        "search": search._asdict() | {"strategy": search.strategy.__name__},
    }


def _run_as_child() -> None:
    if sys.platform == "linux":  # Elsewhere an orphan lives until its time-out.
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    task = json.load(sys.stdin)
    sent = task["chip"]
    chip = Chip(
        name=sent["name"],
        family=sent["family"],
        shape=tuple(sent["shape"]),
        qubits=np.array(sent["qubits"]),
        couplers=np.array(sent["couplers"]),
    )
    structure = CouplingGraph(task["size"], np.array(task["pairs"], np.int64).reshape(-1, 2))
    search = task["search"] | {"strategy": STRATEGIES[task["search"]["strategy"]]}
    try:
        json.dump(find_chains(structure, chip, **search), sys.stdout)
    except NoEmbedding as failure:
        json.dump(str(failure), sys.stdout)


if __name__ == "__main__":
    _run_as_child()
