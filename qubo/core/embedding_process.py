"""Searching for chains in a child process, so that the caller stays responsive and can cancel.

The child runs this module. It reads its task as JSON from standard input, and writes JSON to
standard output: the chains, or a string that says why there are none.
"""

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
"""Linux's PR_SET_PDEATHSIG: the option of `prctl` that signals a process when its parent dies."""


def find_chains_in_process(
    structure: CouplingGraph,
    chip: Chip,
    seed: int,
    timeout: float,
    old: Chains | None,
    tick: Callable[[], None],
) -> Chains:
    """Run `find_chains` in a child process.

    `tick` is called twice per second. If it raises, the child is killed and the exception passed on.
    """
    require_room(structure, chip)
    if not structure.size:
        return []
    task = {
        "size": structure.size,
        "pairs": structure.pairs.tolist(),
        "chip": {
            "name": chip.name,
            "family": chip.family,
            "shape": chip.shape,
            "qubits": chip.qubits.tolist(),
            "couplers": chip.couplers.tolist(),
        },
        "seed": seed,
        "timeout": timeout,
        "old": old,
    }
    with TemporaryFile("w+") as task_file, TemporaryFile("w+") as answer_file:
        json.dump(task, task_file)
        task_file.seek(0)
        # In its own session the child does not get the terminal's Ctrl-C. It is killed below.
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=task_file,
            stdout=answer_file,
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
        answer_file.seek(0)
        answer = json.load(answer_file)
    if isinstance(answer, str):
        raise NoEmbedding(answer)
    return answer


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
    try:
        chains = find_chains(structure, chip, task["seed"], task["timeout"], task["old"])
        json.dump(chains, sys.stdout)
    except NoEmbedding as failure:
        json.dump(str(failure), sys.stdout)


if __name__ == "__main__":
    _run_as_child()
