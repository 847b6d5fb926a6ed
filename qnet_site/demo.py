"""What a first start shows: the paper's three-node experiment, and a real network solved."""

from collections.abc import Iterator

from annealing.core.settings import SamplerName, Sampling
from annealing.models import Study
from annealing.services.experiments import Bench
from annealing.services.submissions import Request
from experimentdb.curation import publish
from networks.core.reading import read_scenario
from networks.core.solve import solve
from networks.models import Plan
from networks.services import store_plan, store_scenario
from qubo.core.choices import EncodingName, Formulation, Placement
from qubo.services import store_qubo

_PAPER = "After Witt, Körber, Kirstädter and Luu, arXiv:2212.07854. All samples are classical."
_SNDLIB = "Network and demands: SNDlib (Orlowski et al., Networks 55, 2010), by way of TopoHub."


def run_demo() -> Iterator[str]:
    """Run and publish it, giving one line a result."""
    scenario, bench = (
        store_scenario(read_scenario("grid:3"), traffic_seed=1),
        Bench(Placement(timeout=10)),
    )
    study = Study.objects.create(
        name="Demo: three nodes",
        description="The paper's experiment: sampled at random, embedded and logically.",
    )
    qubo = store_qubo(scenario, Formulation(EncodingName.PUBLISHED, 1, 4))
    for sampler in (SamplerName.RANDOM, SamplerName.EMULATOR, SamplerName.SA):
        row = bench.run(Request(qubo, Sampling(sampler)))
        study.submissions.add(row)
        outcome = f"verified plan of {row.plan.cost} circuits" if row.plan else "no plan"
        yield (
            f"grid:3, {qubo.encoding} encoding, {sampler.label}: {row.feasible_reads:,} of {row.reads:,} "
            f"reads feasible, {outcome} (reference {row.reference.cost})"
        )
    publish(Study.objects.filter(pk=study.pk), "CC0-1.0", _PAPER)
    real = read_scenario("topohub:sndlib/nobel-germany", mirror=True, mean=30)
    plan = store_plan(store_scenario(real), solve(real))
    publish(Plan.objects.filter(pk=plan.pk), "SNDlib's terms (ZIB Academic License)", _SNDLIB)
    yield f"{real.name}, classical solver: verified plan of {plan.cost} circuits in {plan.seconds:.1f} s"
