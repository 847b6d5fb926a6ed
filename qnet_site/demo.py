"""What a first start shows: the paper's three-node experiment, and a real network solved."""

from collections.abc import Iterator

from annealing.core.registry import (
    EMULATOR,
    RANDOM,
    SA,
    SAMPLERS,
)
from annealing.core.settings import Sampling, usual_chain_rule
from annealing.models import Study
from annealing.services.experiments import StoringRunner
from annealing.services.submissions import Request
from experimentdb.curation import publish
from networks.core.formats.sources import SNDLIB
from networks.core.reading import read_scenario
from networks.core.solve import solve
from networks.models import Plan
from networks.services.plans import store_plan
from networks.services.scenarios import store_scenario
from qubo.core.choices import Placement, formulation_of
from qubo.core.registry import (
    COMPACT,
    PUBLISHED,
)
from qubo.services.qubos import store_qubo

_STUDIES = {
    "Demo: the paper's three nodes": (
        "grid:3",
        1,
        {PUBLISHED: [RANDOM, EMULATOR, SA]},
    ),
    "Demo: the paper's limit, six nodes": (
        "grid:6",
        3,
        {PUBLISHED: [SA], COMPACT: [EMULATOR, SA]},
    ),
}
_PAPER = "After Witt, Körber, Kirstädter and Luu, arXiv:2212.07854. All samples are classical."


def run_demo() -> Iterator[str]:
    """Run and publish it, giving one line a result."""
    runner = StoringRunner(placement=Placement(timeout=3))
    for name, (network, accuracy, samplers) in _STUDIES.items():
        scenario = store_scenario(read_scenario(network), traffic_seed=1)
        study = Study.objects.create(
            name=name, description=f"{network} at a = {accuracy}, with the samplers side by side."
        )
        runs = [
            (encoding, SAMPLERS.get(name)) for encoding in samplers for name in samplers[encoding]
        ]
        for encoding, sampler in runs:
            qubo = store_qubo(scenario, formulation_of(encoding, accuracy, None, "published"))
            row = runner.submit(
                Request(qubo, Sampling(sampler, chain_strength=usual_chain_rule(encoding)))
            )
            study.submissions.add(row)
            outcome = f"verified plan of {row.plan.cost} circuits" if row.plan else "no raw plan"
            yield (
                f"{network}, {encoding} encoding ({qubo.qubo_class.structure.size} bits), {sampler.label}: "
                f"{row.feasible_reads:,} of {row.reads:,} reads feasible, {outcome} (reference {row.reference.cost})"
            )
    publish(Study.objects.filter(name__in=_STUDIES), "CC0-1.0", _PAPER)
    real = read_scenario("topohub:sndlib/nobel-germany", mirror=True, mean=30)
    plan = store_plan(store_scenario(real), solve(real))
    publish(Plan.objects.filter(pk=plan.pk), *SNDLIB)
    yield f"{real.name}, classical solver: verified plan of {plan.cost} circuits in {plan.seconds:.1f} s"
