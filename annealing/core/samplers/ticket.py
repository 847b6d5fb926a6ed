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


class Answer(NamedTuple):
    qubits: Ints
    spins: Spins
    """One row a read, one column a qubit."""
    timing: dict[str, float]

    def of(self, qubits: list[int]) -> Spins:
        """The spins of these qubits, in their order."""
        column = {qubit: k for k, qubit in enumerate(self.qubits.tolist())}
        return self.spins[:, [column[qubit] for qubit in qubits]]


def new_label() -> str:
    return f"qnet-{uuid.uuid4().hex}"


class Ticket(Protocol):
    """Each method returns only once what it notes would survive a crash."""

    @property
    def label(self) -> str: ...

    @property
    def problem_id(self) -> str: ...

    def seconds_since_sending(self) -> float | None:
        """None if the problem was never sent."""

    def claim(self, sent: dict[str, Any]) -> bool:
        """Note what is about to be sent. False if someone else has sent it meanwhile."""

    def note_id(self, problem_id: str) -> None: ...


@dataclass
class MemoryTicket:
    """Survives lost replies and time-outs, but not its process."""

    label: str = field(default_factory=new_label)
    problem_id: str = ""
    sent_at: float | None = None

    def seconds_since_sending(self) -> float | None:
        return None if self.sent_at is None else time.monotonic() - self.sent_at

    def claim(self, sent: dict[str, Any]) -> bool:
        self.sent_at = time.monotonic()
        return True

    def note_id(self, problem_id: str) -> None:
        self.problem_id = problem_id
