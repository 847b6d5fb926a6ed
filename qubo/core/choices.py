"""The words that select an encoding and a chip. Importing them loads nothing heavy."""

from dataclasses import dataclass

from experimentdb.core.choice import Choice
from experimentdb.core.errors import InputError
from networks.core import limits

EMBEDDING_SECONDS = 60.0


class EncodingName(Choice):
    PUBLISHED = "published"


class Family(Choice):
    PEGASUS = "pegasus"
    ZEPHYR = "zephyr"


@dataclass(frozen=True)
class Formulation:
    """How a scenario becomes a QUBO."""

    encoding: EncodingName = EncodingName.PUBLISHED
    accuracy: int = 1
    """a."""
    penalty: float = 4.0
    """p."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "encoding", EncodingName.parse(self.encoding))
        limits.check_accuracy(self.accuracy)
        if not 1e-6 <= self.penalty <= 1e9:
            raise InputError(f"the penalty must be from 1e-6 to 1e9, not {self.penalty:g}")
        object.__setattr__(self, "penalty", float(self.penalty))
