"""What a user asks of one anneal. Importing this loads nothing heavy."""

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

from annealing.core.settings.samplers import SamplerEntry
from annealing.core.settings.sampling import (
    CALLS,
    ROUND_DEFAULTS,
    ROUNDS,
    TILE_DEFAULTS,
    ChainBreaks,
    Sampling,
    usual_chain_rule,
)
from experimentdb.core.errors import InputError
from networks.core.choices import parse_candidates
from qubo.core.registry import COMPACT, ENCODINGS, PUBLISHED, Formulation, formulation_of

if TYPE_CHECKING:
    from networks.core.scenario import Scenario

MOST_ROUNDS = 100_000
MOST_CALLS = 10_000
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
    copies: int = 1

    def for_whole(self, sampler: SamplerEntry, seed: int, encoding: str) -> Sampling:
        """With the defaults for a whole QUBO of this encoding."""
        return self._with_defaults({"chain_strength": usual_chain_rule(encoding)}, sampler, seed)

    def for_rounds(self, sampler: SamplerEntry, seed: int) -> Sampling:
        """With the defaults for the small QUBOs of a decomposition."""
        return replace(self._with_defaults(ROUND_DEFAULTS, sampler, seed), copies=1)

    def for_tiles(self, sampler: SamplerEntry, seed: int) -> Sampling:
        """With the defaults for a chip that is filled with tiles."""
        return replace(self._with_defaults(TILE_DEFAULTS, sampler, seed), copies=1)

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
    rounds: int | None = None
    calls: int | None = None
    time_limit: float = ROUND_SECONDS

    def __post_init__(self) -> None:
        if self.calls is not None and not 1 <= self.calls <= MOST_CALLS:
            raise InputError(f"the calls must be 1 to {MOST_CALLS:,}, not {self.calls}")
        if self.calls is not None and self.rounds is not None:
            raise InputError(
                "--calls is for tiles and --rounds for single small QUBOs; give one of them"
            )
        if not 1 <= self.most_rounds <= MOST_ROUNDS:
            raise InputError(f"the rounds must be 1 to {MOST_ROUNDS:,}, not {self.rounds}")
        if not self.time_limit >= 0:
            raise InputError(f"the time limit must be 0 seconds or more, not {self.time_limit}")
        object.__setattr__(self, "candidates", parse_candidates(self.candidates))
        self.whole_sampling(self.formulation().encoding)  # Building these checks the other fields.

    def suited_to(self, scenario: "Scenario") -> "AnnealOptions":
        """The compact encoding cannot hold real equipment, so that changes what is left to qnet.

        A whole QUBO is then the published one, and it is sampled only if it is asked for, or
        if the sampler's calls may cost money that qnet cannot count.
        """
        if not scenario.has_equipment or self.encoding or self.decompose:
            return self
        asks_for_rounds = self.calls is not None or self.rounds is not None
        is_paid_unasked = self.sampler.is_unbudgeted and not asks_for_rounds
        if self.chooses_qubo or self.repair is not None or is_paid_unasked:
            return replace(self, encoding=PUBLISHED, repair=self.repair is not False)
        return replace(self, decompose=True, calls=self.most_calls if self.uses_tiles else None)

    @property
    def chooses_qubo(self) -> bool:
        """Whether the user asks for a particular QUBO, so that rounds must not replace it."""
        choices = (self.encoding, self.accuracy, self.penalty, self.initial_sample)
        return any(choice is not None for choice in choices) or self.has_copies

    @property
    def wants_whole(self) -> bool:
        """Whether the user gives any option that applies only to the whole network's QUBO."""
        return self.chooses_qubo or self.repair is not None

    @property
    def may_run_rounds(self) -> bool:
        """Whether rounds are asked for, or may follow a whole QUBO that gives no plan."""
        return self.decompose or not self.chooses_qubo

    @property
    def has_copies(self) -> bool:
        return self.sampling.copies != 1 and self.sampler.embedded and not self.decompose

    @property
    def uses_tiles(self) -> bool:
        """Whether a decomposition fills the chip with tiles, rather than one small QUBO per round.

        A sampler from outside qnet may not cope with a thousand bits, so it gets tiles only if asked.
        """
        if self.calls is not None:
            return True
        return self.sampler.built_in and not self.decompose and self.rounds is None

    @property
    def spends_calls(self) -> bool:
        """Whether the run may use tiles, and so is limited by its calls."""
        return self.uses_tiles and (self.decompose or not self.wants_whole)

    @property
    def most_rounds(self) -> int:
        return ROUNDS if self.rounds is None else self.rounds

    @property
    def most_calls(self) -> int:
        return CALLS if self.calls is None else self.calls

    @property
    def repairs(self) -> bool:
        if self.repair is None:
            return ENCODINGS.get(self.encoding or COMPACT).repair
        return self.repair

    def formulation(self, default_encoding: str = COMPACT) -> Formulation:
        encoding = self.encoding or default_encoding
        return formulation_of(encoding, self.accuracy, self.penalty, self.candidates)

    def document(self) -> dict[str, Any]:
        """All that decides which problems a sampler gets, with the defaults filled in.

        A QPU account is named by this, and must outlast an upgrade. So the keys that release
        0.2.0 lacked are there only where they tell two commands apart.
        """
        formulation = self.formulation()
        whole = self.whole_sampling(formulation.encoding).document()
        document: dict[str, Any] = {
            "formulation": asdict(formulation),
            "whole": whole,
            "initial_sample": self.initial_sample,
            "decompose": self.decompose,
            "rounds": self.rounds,
            "calls": self.most_calls,
            "tiled": self.uses_tiles,
        }
        # Spelling out a default of the whole QUBO changes the rounds, which have other defaults.
        usual = (
            SamplingOptions().for_whole(self.sampler, self.seed, formulation.encoding).document()
        )
        given = [name for name in TILE_DEFAULTS if getattr(self.sampling, name) is not None]
        spelt_out = [name for name in given if whole[name] == usual[name]]
        if spelt_out and self.may_run_rounds:
            document["spelt_out"] = spelt_out
        is_usual_qubo = formulation == formulation_of(COMPACT, None, None, self.candidates)
        if is_usual_qubo and self.wants_whole and not self.decompose:
            document["starts_whole"] = True
        return document

    def whole_sampling(self, encoding: str) -> Sampling:
        return self.sampling.for_whole(self.sampler, self.seed, encoding)

    def round_sampling(self) -> Sampling:
        with_defaults = self.sampling.for_tiles if self.uses_tiles else self.sampling.for_rounds
        return with_defaults(self.sampler, self.seed)
