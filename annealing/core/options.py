"""What a user asks of one anneal. Importing this loads nothing heavy."""

from dataclasses import asdict, dataclass
from typing import Any

from annealing.core.registry import SamplerEntry
from annealing.core.settings import ROUND_DEFAULTS, ROUNDS, ChainBreaks, Sampling, usual_chain_rule
from experimentdb.core.errors import InputError
from networks.core.choices import parse_candidates
from qubo.core.choices import Formulation, formulation_of
from qubo.core.registry import COMPACT, ENCODINGS

MOST_ROUNDS = 100_000
ROUND_SECONDS = 90.0


@dataclass(frozen=True, kw_only=True)
class SamplingOptions:
    """The settings of a sampler. None stands for a default that depends on what is sampled."""

    reads: int | None = None
    schedule: str | float | None = None
    chain_strength: str | float | None = None
    chain_breaks: str = ChainBreaks.MAJORITY
    spin_reversals: int = 0
    noise: float = 0.0
    emulator_model: str | None = None
    reduce_intersample_correlation: bool = False
    readout_thermalization: float = 0.0

    def for_whole(self, sampler: SamplerEntry, seed: int, encoding: str) -> Sampling:
        """With the defaults for a whole QUBO of this encoding."""
        return self._with_defaults({"chain_strength": usual_chain_rule(encoding)}, sampler, seed)

    def for_rounds(self, sampler: SamplerEntry, seed: int) -> Sampling:
        """With the defaults for the small QUBOs of a decomposition."""
        return self._with_defaults(ROUND_DEFAULTS, sampler, seed)

    def _with_defaults(
        self, defaults: dict[str, Any], sampler: SamplerEntry, seed: int
    ) -> Sampling:
        given = {key: value for key, value in vars(self).items() if value is not None}
        return Sampling(sampler, seed=seed, **defaults | given)


@dataclass(frozen=True, kw_only=True)
class AnnealOptions:
    """Each field is the option of `qnet anneal` of that name. All are checked at once."""

    sampler: SamplerEntry
    sampling: SamplingOptions
    seed: int = 1
    candidates: str = "published"
    encoding: str | None = None
    accuracy: int | None = None
    penalty: str | float | None = None
    repair: bool | None = None
    initial_sample: int | None = None
    decompose: bool = False
    rounds: int = ROUNDS
    time_limit: float = ROUND_SECONDS

    def __post_init__(self) -> None:
        if not 1 <= self.rounds <= MOST_ROUNDS:
            raise InputError(f"the rounds must be 1 to {MOST_ROUNDS:,}, not {self.rounds}")
        if not self.time_limit >= 0:
            raise InputError(f"the time limit must be 0 seconds or more, not {self.time_limit}")
        object.__setattr__(self, "candidates", parse_candidates(self.candidates))
        self.whole_sampling(self.formulation().encoding)  # Building these checks the other fields.

    @property
    def chooses_qubo(self) -> bool:
        """Whether the user asks for a particular QUBO, so that rounds must not replace it."""
        choices = (self.encoding, self.accuracy, self.penalty, self.initial_sample)
        return any(choice is not None for choice in choices)

    @property
    def repairs(self) -> bool:
        if self.repair is None:
            return ENCODINGS.get(self.encoding or COMPACT).repair
        return self.repair

    def formulation(self, default_encoding: str = COMPACT) -> Formulation:
        encoding = self.encoding or default_encoding
        return formulation_of(encoding, self.accuracy, self.penalty, self.candidates)

    def document(self) -> dict[str, Any]:
        """All that decides which problems a sampler gets, with the defaults filled in."""
        formulation = self.formulation()
        return {
            "formulation": asdict(formulation),
            "whole": self.whole_sampling(formulation.encoding).document(),
            "initial_sample": self.initial_sample,
            "decompose": self.decompose,
            "rounds": self.rounds,
        }

    def whole_sampling(self, encoding: str) -> Sampling:
        return self.sampling.for_whole(self.sampler, self.seed, encoding)

    def round_sampling(self) -> Sampling:
        return self.sampling.for_rounds(self.sampler, self.seed)
