"""The words that select an encoding and a chip. Importing them loads nothing heavy."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experimentdb.core.choice import Choice
from experimentdb.core.errors import InputError, quoted
from networks.core.choices import parse_candidates
from networks.core.model.caps import check_accuracy
from qubo.core.registry import COMPACT, ENCODINGS, EncodingEntry

if TYPE_CHECKING:
    from qubo.core.chip import Chip

EMBEDDING_SECONDS = 60.0


class Family(Choice):
    PEGASUS = "pegasus"
    ZEPHYR = "zephyr"


def parse_penalty(value: object) -> float | None:
    """Return the penalty as a number, or None for `auto`."""
    if value is None or str(value).strip().lower() == "auto":
        return None
    with suppress(ValueError):
        if 1e-6 <= (number := float(str(value))) <= 1e9:
            return number
    raise InputError(f"the penalty must be auto or a number from 1e-6 to 1e9, not {quoted(value)}")


@dataclass(frozen=True)
class Formulation:
    """How a scenario becomes a QUBO."""

    encoding: str = COMPACT
    """The name of a registered encoding."""
    accuracy: int = 1
    """Demands are rounded up to steps of 1/2^accuracy of a circuit (the paper's a)."""
    penalty: float | None = None
    """The weight of the constraints (the paper's p). None gives each kind a proven weight."""
    limits: tuple[int, ...] | None = ()
    """The limits that the QUBO holds, if its encoding otherwise omits them. None stands for all.

    They are numbered with the nodes' transceivers first, and then the circuit paths.
    """
    candidates: str = "published"
    """The name of the set of candidate routes."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "encoding", ENCODINGS.parse(self.encoding))
        check_accuracy(self.accuracy)
        object.__setattr__(self, "candidates", parse_candidates(self.candidates))
        held = self.limits if self.entry.omits_limits else ()
        object.__setattr__(self, "limits", None if held is None else tuple(sorted(set(held))))
        object.__setattr__(self, "penalty", parse_penalty(self.penalty))

    @property
    def entry(self) -> EncodingEntry:
        return ENCODINGS.get(self.encoding)


def formulation_of(
    encoding: str, accuracy: int | None, penalty: float | str | None, candidates: str
) -> Formulation:
    """The formulation that a user asks for. An accuracy or a penalty of None takes its default."""
    return Formulation(
        encoding,
        Formulation.accuracy if accuracy is None else accuracy,
        ENCODINGS.get(encoding).penalty if penalty is None else parse_penalty(penalty),
        candidates=candidates,
    )


@dataclass(frozen=True)
class Placement:
    """Which embedding to use, and on which graph the emulator runs. A QPU has its own graph."""

    family: Family = Family.PEGASUS
    dead_qubits: int = 0
    number: int = 1
    """Tells the embeddings of one structure apart, and seeds the search."""
    timeout: float = EMBEDDING_SECONDS
    """The seconds that the search may take."""
    definition: "Chip | None" = None
    """A real solver's chip, in place of the family's ideal one."""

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

    def document(self) -> dict[str, Any]:
        """Return it as JSON, with a reference in place of the definition. Seeds are hashes of this."""
        document = dict(vars(self))
        if chip := document.pop("definition"):
            document["definition"] = chip.reference
        return document


def hardware_fields(hardware: "Family | Chip") -> dict[str, Any]:
    """Return the field of a Placement that selects this hardware."""
    return {"family": hardware} if isinstance(hardware, Family) else {"definition": hardware}


def placement_of(hardware: str | Path, dead_qubits: int, number: int, timeout: float) -> Placement:
    """The placement that a user asks for. `hardware` is a family, or a solver definition's file."""
    placement = Placement(dead_qubits=dead_qubits, number=number, timeout=timeout)
    if hardware in list(Family):
        return replace(placement, family=Family(str(hardware)))
    from qubo.core.solver_definition import definition_named

    return replace(placement, definition=definition_named(str(hardware)))
