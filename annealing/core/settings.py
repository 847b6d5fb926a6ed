"""How a QUBO is sampled. Importing this loads nothing heavy."""

from dataclasses import dataclass, field

from annealing.core.schedule import Schedule
from experimentdb.core.choice import Choice
from experimentdb.core.errors import InputError

MOST_READS = 10_000_000


class SamplerName(Choice):
    EMULATOR = "emulator"
    SA = "sa"
    RANDOM = "random"

    @property
    def embedded(self) -> bool:
        return self is SamplerName.EMULATOR

    @property
    def quantum(self) -> bool:
        return False

    @property
    def label(self) -> str:
        """How results are captioned, wherever they appear."""
        return _LABELS[self]


_LABELS = {
    SamplerName.EMULATOR: "classical emulator",
    SamplerName.SA: "classical simulated annealing",
    SamplerName.RANDOM: "random guessing",
}


@dataclass(frozen=True)
class Sampling:
    sampler: SamplerName = SamplerName.EMULATOR
    schedule: Schedule = field(default_factory=lambda: Schedule(100.0))
    reads: int = 1000
    seed: int = 1
    chain_strength: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "sampler", SamplerName.parse(self.sampler))
        object.__setattr__(self, "schedule", Schedule.parse(self.schedule))
        if not 1 <= self.reads <= MOST_READS:
            raise InputError(f"the reads must be 1 to {MOST_READS:,}, not {self.reads}")
        if self.chain_strength is not None and not 0 < self.chain_strength < 1e15:
            raise InputError(f"the chain strength must be above 0, not {self.chain_strength}")
