"""The record of one problem on its way to a QPU, by which it is paid for only once."""

import time
import uuid
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from annealing.core.samplers.base import Spins
from experimentdb.core.arrays import Ints
from experimentdb.core.errors import QnetError


class QpuError(QnetError):
    """The QPU could not be used. What it has accepted is on record, and is not sent again."""


class ProblemFailed(QpuError):
    """The solver rejected, failed or cancelled the problem. No answer will come."""


class SolverAway(QpuError):
    """The solver is offline, or D-Wave no longer offers it."""


class Answer(NamedTuple):
    qubits: Ints
    spins: Spins
    """One row per read, and one column per qubit."""
    timing: dict[str, float]

    def of(self, qubits: list[int]) -> Spins:
        """The spins of these qubits, in their order."""
        column = {qubit: k for k, qubit in enumerate(self.qubits.tolist())}
        return self.spins[:, [column[qubit] for qubit in qubits]]


def new_label() -> str:
    return f"qnet-{uuid.uuid4().hex}"


class Ticket(Protocol):
    """A problem's label, and what is known of its fate.

    A stored ticket returns from each method only once what it notes would survive a crash.
    """

    @property
    def label(self) -> str: ...

    @property
    def problem_id(self) -> str:
        """Empty until the service is known to have the problem."""

    def seconds_in_doubt(self) -> float | None:
        """How much longer the last try may still appear under the label; None before any try."""

    def claim(self, sent: dict[str, Any], doubt_seconds: float) -> bool:
        """Note what is about to be sent. Return False if someone else has sent it meanwhile."""

    def note_failure(self, doubt_seconds: float) -> None:
        """Note that the try ended without an id."""

    def note_id(self, problem_id: str) -> None: ...


@dataclass
class MemoryTicket:
    """Survives lost replies and time-outs, but not the end of its process."""

    label: str = field(default_factory=new_label)
    problem_id: str = ""
    in_doubt_until: float | None = None

    def seconds_in_doubt(self) -> float | None:
        return None if self.in_doubt_until is None else self.in_doubt_until - time.monotonic()

    def claim(self, sent: dict[str, Any], doubt_seconds: float) -> bool:
        self.note_failure(doubt_seconds)
        return True

    def note_failure(self, doubt_seconds: float) -> None:
        self.in_doubt_until = time.monotonic() + doubt_seconds

    def note_id(self, problem_id: str) -> None:
        self.problem_id = problem_id
