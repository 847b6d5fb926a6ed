"""The numbers that describe one experiment."""

from dataclasses import dataclass, field
from typing import Any

from annealing.core.settings.samplers import SamplerEntry
from annealing.core.settings.sampling import PRESOLVE_LABEL
from experimentdb.core.amounts import Amount


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The settings and numbers of an experiment that reports give, whether it is stored or not."""

    sampler: SamplerEntry
    encoding: str
    accuracy: int
    penalty: float | None
    schedule: str
    emulator_model: str | None
    logical_qubits: int
    physical_qubits: int | None
    copies: int
    chain_strength: float | None
    chain_break_fraction: float
    requested_reads: int
    reads: int
    """Those that were kept: all, unless reads with broken chains are discarded."""
    feasible_reads: int
    best_raw_cost: Amount | None
    """The lowest cost of the circuits that a feasible read switches on, whether it needs them all or not."""
    model_cost: Amount | None
    """The lowest cost of a feasible read's routes on the rounded demands."""
    best_repaired_cost: Amount | None
    control_cost: Amount | None
    """The best cost that the same repair makes of random bits."""
    reference_cost: Amount | None
    reference_is_impossible: bool
    """Whether it is proven that no plan exists on the rounded demands."""
    seconds: float
    submission: int | None = None
    """The id of the stored row."""
    page: str = ""
    """The URL path of the stored row's page."""
    qpu_problems: list[dict[str, Any]] = field(default_factory=list)

    @property
    def presolved(self) -> bool:
        """Whether the QUBO has no bits, so that no sampler had a part in the result."""
        return self.logical_qubits == 0

    @property
    def label(self) -> str:
        return PRESOLVE_LABEL if self.presolved else self.sampler.label

    def cost(self, repair: bool) -> Amount | None:
        """The cost of the best plan on the rounded demands."""
        return self.best_repaired_cost if repair else self.model_cost
