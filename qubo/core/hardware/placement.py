"""The choice of a chip, and of an embedding on it. Importing this loads nothing heavy."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experimentdb.core.errors import InputError
from qubo.core.hardware.families import Family

if TYPE_CHECKING:
    from qubo.core.hardware.chip import Chip

EMBEDDING_SECONDS = 60.0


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
    from qubo.core.hardware.solver_definition import definition_named

    return replace(placement, definition=definition_named(str(hardware)))


def emulated_chip(placement: Placement) -> "Chip":
    from qubo.core.hardware.chip import ideal_chip, without_dead_qubits

    chip = placement.definition or ideal_chip(placement.family)
    return without_dead_qubits(chip, placement.dead_qubits)
