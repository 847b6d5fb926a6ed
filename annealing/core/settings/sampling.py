"""How a QUBO is sampled. Importing this loads nothing heavy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from annealing.core.settings.chip import NO_DELAYS, Delays, EmulatorModel
from annealing.core.settings.samplers import EMULATOR, SAMPLERS, SamplerEntry
from annealing.core.settings.schedule import Schedule
from experimentdb.core.choice import Choice
from experimentdb.core.errors import InputError, quoted
from networks.core.basics import caps
from qubo.core.registry import ENCODINGS

MOST_READS = 10_000_000
MOST_BITS = 1_000_000_000
QPU_BUDGET_SECONDS = 10.0
USUAL_SCHEDULE = "100"
MOST_COPIES = 6000
ALL_COPIES = 0
"""In place of a number of copies: as many as fit the chip."""
CALLS = 30
ROUNDS = 1500
ROUND_DEFAULTS = {"reads": 128, "schedule": "20"}
"""A decomposition's small QUBOs need fewer and shorter anneals than a whole problem."""
TILE_DEFAULTS = {**ROUND_DEFAULTS, "chain_strength": 1.6}
"""One strength for all chains fixes the scale, so that no tile's large biases shrink the others'."""
PRESOLVE_LABEL = "classical presolve"
"""Stands in place of a sampler's label where the QUBO has no bits to sample."""


class ChainRule(Choice):
    """The rules that work out a chain strength from the QUBO. chains.py has their formulas."""

    LOCAL = "local"
    TORQUE = "torque"
    SCALED = "scaled"


class ChainBreaks(Choice):
    """The ways to treat a read in which the qubits of a chain disagree."""

    MAJORITY = "majority"
    DISCARD = "discard"
    WEIGHTED_RANDOM = "weighted-random"
    MINIMIZE_ENERGY = "minimize-energy"


def parse_copies(value: object) -> int:
    """Return the number, or ALL_COPIES for `auto`."""
    word = str(value).strip().lower()
    if word == "auto":
        return ALL_COPIES
    if not (
        word.isascii() and word.isdecimal() and len(word) < 9 and 1 <= int(word) <= MOST_COPIES
    ):
        raise InputError(f"the copies must be auto or 1 to {MOST_COPIES:,}, not {quoted(value)}")
    return int(word)


def usual_chain_rule(encoding: str) -> ChainRule:
    return ChainRule.parse(ENCODINGS.get(encoding).chain_rule)


def check_reads(bits: int, reads: int, place: str = "") -> None:
    """Refuse more reads, or more bits in all of them, than one submission holds."""
    caps.at_most(reads, MOST_READS, "reads", place)
    caps.at_most(
        bits * reads, MOST_BITS, "bits in one submission (a study splits its reads)", place
    )


def parse_chain_strength(value: object) -> float | ChainRule:
    if value in list(ChainRule):
        return ChainRule(str(value))
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not 0 < number < 1e15:
        rules = ", ".join(ChainRule)
        raise InputError(
            f"the chain strength must be a number above 0 or one of {rules}, not {quoted(value)}"
        )
    return number


@dataclass(frozen=True)
class Sampling:
    """A sampler and its settings.

    Settings that the sampler has no use for go back to their defaults. So two requests for the same
    work compare equal, and are stored once.
    """

    sampler: SamplerEntry = field(default_factory=lambda: SAMPLERS.get(EMULATOR))
    """The name of a registered sampler is accepted too."""
    schedule: Schedule = field(default_factory=lambda: Schedule.parse(USUAL_SCHEDULE))
    reads: int = 1000
    seed: int = 1
    chain_strength: float | ChainRule = ChainRule.LOCAL
    chain_breaks: ChainBreaks = ChainBreaks.MAJORITY
    spin_reversals: int = 0
    """The number of spin-reversal transforms, among which the reads are shared."""
    noise: float = 0.0
    """The standard deviation of the error that the emulator adds to each scaled h and J."""
    emulator_model: EmulatorModel | None = None
    """None for any other sampler. For the emulator it stands for the advantage model."""
    reduce_intersample_correlation: bool = False
    readout_thermalization: float = 0.0
    copies: int = 1
    """How often a whole QUBO lies on the chip. Each of the `reads` anneals gives one read per copy."""

    def __post_init__(self) -> None:
        if not 1 <= self.reads <= MOST_READS:
            raise InputError(f"the reads must be 1 to {MOST_READS:,}, not {self.reads}")
        if not 0 <= self.spin_reversals <= min(self.reads, 1000):
            raise InputError("the spin reversals must be 0 to 1,000, and no more than the reads")
        if not 0 <= self.noise <= 1:
            raise InputError(f"the noise must be 0 to 1, not {self.noise}")
        sampler = (
            self.sampler if isinstance(self.sampler, SamplerEntry) else SAMPLERS.get(self.sampler)
        )
        canonical = {
            "sampler": sampler,
            "schedule": Schedule.parse(self.schedule),
            "chain_strength": parse_chain_strength(self.chain_strength),
            "chain_breaks": ChainBreaks.parse(self.chain_breaks),
            "noise": float(self.noise) if sampler.emulated else 0.0,
        }
        model = EmulatorModel.parse(self.emulator_model or EmulatorModel.ADVANTAGE)
        is_emulator = sampler.name == EMULATOR
        canonical["emulator_model"] = model if is_emulator else None
        delays = self.delays.checked()
        can_rest = sampler.uses_qpu or (is_emulator and model is EmulatorModel.ADVANTAGE)
        canonical |= (delays if can_rest else NO_DELAYS)._asdict()
        if not sampler.embedded:
            unused = ("chain_strength", "chain_breaks", "spin_reversals", "copies")
            canonical |= {name: getattr(Sampling, name) for name in unused}
        for name, value in canonical.items():
            object.__setattr__(self, name, value)

    @property
    def delays(self) -> Delays:
        return Delays(self.reduce_intersample_correlation, self.readout_thermalization)

    def document(self) -> dict[str, Any]:
        """Return it as JSON.

        Seeds and identities are hashes of this. So a setting that release 0.1.0 lacked is left out
        where it has the value that that release worked with.
        """
        document = vars(self) | {"sampler": self.sampler.name, "schedule": str(self.schedule)}
        for name, value_then in _AS_IN_FIRST_RELEASE.items():
            if document[name] in (value_then, None):
                del document[name]
        return document

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Sampling":
        return cls(**_AS_IN_FIRST_RELEASE | dict(document))


_AS_IN_FIRST_RELEASE = {"emulator_model": EmulatorModel.THERMAL, **NO_DELAYS._asdict(), "copies": 1}
