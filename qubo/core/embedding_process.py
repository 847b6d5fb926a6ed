"""The search for chains in a process of its own, which leaves ours responsive and can be ended."""

import ctypes
import json
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from tempfile import TemporaryFile

import numpy as np

from experimentdb.core.errors import QnetError
from qubo.core.chain_search import find_chains, require_room
from qubo.core.chip import Chip
from qubo.core.embedding import Chains, NoEmbedding
from qubo.core.qubo import CouplingGraph

_SET_PARENT_DEATH_SIGNAL = 1


def find_chains_in_process(
    structure: CouplingGraph,
    chip: Chip,
    seed: int,
    timeout: float,
    old: Chains | None,
    tick: Callable[[], None],
) -> Chains:
    """As find_chains. `tick` is called twice a second; what it raises ends the search."""
    require_room(structure, chip)
    if not structure.size:
        return []
    task = {
        "size": structure.size,
        "pairs": structure.pairs.tolist(),
        "chip": [chip.name, chip.family, chip.shape, chip.qubits.tolist(), chip.couplers.tolist()],
        "search": [seed, timeout, old],
    }
    with TemporaryFile("w+") as asked, TemporaryFile("w+") as answered:
        json.dump(task, asked)
        asked.seek(0)
        # In a session of its own it does not see the terminal's Ctrl-C: we end it ourselves.
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=asked,
            stdout=answered,
            start_new_session=True,
        )
        try:
            while child.poll() is None:
                tick()
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.5)
        finally:
            child.kill()
            child.wait()
        if child.returncode:
            raise QnetError(f"the embedding process ended with status {child.returncode}")
        answered.seek(0)
        answer = json.load(answered)
    if isinstance(answer, str):
        raise NoEmbedding(answer)
    return answer


def _serve() -> None:
    if sys.platform == "linux":  # Elsewhere an orphan lives until its time-out.
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    task = json.load(sys.stdin)
    name, family, shape, qubits, couplers = task["chip"]
    chip = Chip(name, family, tuple(shape), np.array(qubits), np.array(couplers))
    structure = CouplingGraph(task["size"], np.array(task["pairs"], np.int64).reshape(-1, 2))
    try:
        json.dump(find_chains(structure, chip, *task["search"]), sys.stdout)
    except NoEmbedding as failure:
        json.dump(str(failure), sys.stdout)


if __name__ == "__main__":
    _serve()
