"""One QUBO sampled once: its reads judged against the classical reference and the control."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from annealing.core.methods.findings import Findings
from annealing.core.sampling.external import takes_schedule
from annealing.core.sampling.reads import Reads
from annealing.core.sampling.samples import Samples, SampleTotals, check, random_repairs, summarise
from annealing.core.settings.sampling import PRESOLVE_LABEL, Sampling
from experimentdb.core.amounts import Amount
from experimentdb.core.arrays import Bits, Ints
from networks.core.numbered_routes import plan_for, routes_taken
from networks.core.result import Result
from qubo.core.encoding import Encoding
from qubo.core.registry import Formulation


class References(NamedTuple):
    """What the classical solver finds on the same candidate routes."""

    rounded: Result
    """On the rounded demands that the QUBO holds. Samples are compared with this."""
    true: Result
    """On the true demands. Its lower bound is the bound of the samples' plans."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Reads, decoded and checked."""

    samples: Samples
    summary: SampleTotals
    raw: Result | None
    """The plan of the best feasible sample, with the circuits that the true demands need."""
    repaired: Result | None
    """The same for the best sample after repair."""
    model_cost: Amount | None
    """The cost of the raw plan's routes on the rounded demands."""
    random_repaired_by_cost: dict[str, int]
    """The control: what the repair makes of as many random bit strings."""
    chain_break_fraction: float


@dataclass(frozen=True, eq=False)
class Experiment:
    """What a runner returns for one QUBO."""

    formulation: Formulation
    encoded: Encoding
    findings: Findings
    raw: Result | None
    repaired: Result | None
    true_reference: Result
    breaks_limits: bool
    """Whether any read needs more circuits or transceivers than it has."""
    load_samples: Callable[[], Samples]
    """Gives the samples. Stored ones can be many, so they are read only when needed."""


def evaluate(
    encoded: Encoding, drawn: Reads, sampling: Sampling, references: References
) -> Evaluation:
    """Decode and check all reads, verify the best plans, and run the control."""
    problem = encoded.problem
    reads = drawn.kept(sampling.chain_breaks)
    reference_plan = references.rounded.plan
    reference_routes = routes_taken(problem, reference_plan) if reference_plan else None
    samples = check(encoded, reads.bits, reads.chain_breaks, reference_routes, reads.copy)
    found_by = sampling.sampler.label if encoded.qubo.size else PRESOLVE_LABEL

    def verified(routes: Ints | None, label: str) -> Result | None:
        if routes is None:
            return None
        plan = plan_for(problem.unrounded, routes)
        bound = references.true.lower_bound
        return Result(plan, bound, reads.seconds, label, candidates=problem.candidate_set)

    return Evaluation(
        samples=samples,
        summary=summarise(samples, with_reference=reference_routes is not None),
        raw=verified(samples.best, found_by),
        repaired=verified(samples.best_repaired, f"{found_by}, repaired"),
        model_cost=None if samples.best is None else problem.cost(problem.circuits(samples.best)),
        random_repaired_by_cost=random_repairs(encoded, len(drawn.bits), sampling.seed + 1),
        chain_break_fraction=float(drawn.chain_breaks.mean()),
    )


def starting_bits(encoded: Encoding, sampling: Sampling, given: Bits | None) -> Bits | None:
    """Where a reverse anneal starts: at the given bits, or with every demand on its first route."""
    if not sampling.schedule.reverse:
        return None
    return encoded.start if given is None else given


def schedule_used(sampling: Sampling) -> str:
    """The schedule as text; empty where the sampler takes none."""
    return str(sampling.schedule) if takes_schedule(sampling.sampler) else ""


def breaks_limits(reads_by_broken: dict[str, int]) -> bool:
    return bool(reads_by_broken["capacity"] or reads_by_broken["transceivers"])
