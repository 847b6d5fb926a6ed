"""The words that select an encoding and a chip. Importing them loads nothing heavy."""

from contextlib import suppress
from dataclasses import dataclass

from experimentdb.core.choice import Choice
from experimentdb.core.errors import InputError, quoted
from networks.core.choices import parse_candidates
from networks.core.model.caps import check_accuracy

EMBEDDING_SECONDS = 60.0


class EncodingName(Choice):
    COMPACT = "compact"
    PUBLISHED = "published"


class Family(Choice):
    PEGASUS = "pegasus"
    ZEPHYR = "zephyr"


def parse_penalty(value: object) -> float | None:
    if value is None or str(value).strip().lower() == "auto":
        return None
    with suppress(ValueError):
        if 1e-6 <= (number := float(str(value))) <= 1e9:
            return number
    raise InputError(f"the penalty must be auto or a number from 1e-6 to 1e9, not {quoted(value)}")


def usual_penalty(encoding: EncodingName) -> float | None:
    """The published encoding keeps the paper's best."""
    return 4.0 if encoding is EncodingName.PUBLISHED else None


@dataclass(frozen=True)
class Formulation:
    """How a scenario becomes a QUBO."""

    encoding: EncodingName = EncodingName.COMPACT
    accuracy: int = 1
    """a."""
    penalty: float | None = None
    """p. None gives each kind of row a weight that is proven to hold it."""
    limits: tuple[int, ...] | None = ()
    """Those that the compact QUBO holds, as Problem.broken_limits numbers them; None for all."""
    candidates: str = "published"

    def __post_init__(self) -> None:
        object.__setattr__(self, "encoding", EncodingName.parse(self.encoding))
        check_accuracy(self.accuracy)
        object.__setattr__(self, "candidates", parse_candidates(self.candidates))
        held = self.limits if self.encoding is EncodingName.COMPACT else ()
        object.__setattr__(self, "limits", None if held is None else tuple(sorted(set(held))))
        object.__setattr__(self, "penalty", parse_penalty(self.penalty))


@dataclass(frozen=True)
class Placement:
    """Which embedding to use. The family and dead qubits are the emulator's; a QPU has its own."""

    family: Family = Family.PEGASUS
    dead_qubits: int = 0
    number: int = 1
    timeout: float = EMBEDDING_SECONDS

    def __post_init__(self) -> None:
        object.__setattr__(self, "family", Family.parse(self.family))
        if not 0 <= self.dead_qubits <= 2000:
            raise InputError(f"the dead qubits must be 0 to 2,000, not {self.dead_qubits}")
        if not 1 <= self.number <= 10_000:
            raise InputError(f"embeddings are numbered from 1 to 10,000, not {self.number}")
        if not 0 < self.timeout <= 86_400:
            raise InputError(
                f"the embedding's time-out must be above 0 s and at most a day, not {self.timeout}"
            )
