"""What a first start shows: the paper's three-node experiment, and a real network solved."""

from collections.abc import Iterator

from annealing.core.settings import SamplerName, Sampling
from annealing.services.submissions import Request, submit
from networks.core.reading import read_scenario
from networks.core.solve import solve
from networks.services import store_plan, store_scenario
from qubo.core.chip import ideal_chip
from qubo.core.choices import Family, Formulation
from qubo.services import embed, store_hardware, store_qubo


def run_demo() -> Iterator[str]:
    """Run it, giving one line a result."""
    qubo = store_qubo(store_scenario(read_scenario("grid:3")), Formulation())
    chains = embed(
        qubo.qubo_class.structure, store_hardware(ideal_chip(Family.PEGASUS)), timeout=10
    )
    for sampler in (SamplerName.RANDOM, SamplerName.EMULATOR, SamplerName.SA):
        row = submit(Request(qubo, Sampling(sampler)), chains if sampler.embedded else None)
        outcome = f"verified plan of {row.plan.cost} circuits" if row.plan else "no plan"
        yield (
            f"grid:3, {sampler.label}: {row.feasible_reads:,} of {row.reads:,} reads feasible, "
            f"{outcome} (reference {row.reference.cost})"
        )
    real = read_scenario("topohub:sndlib/nobel-germany", mirror=True, mean=30)
    plan = store_plan(store_scenario(real), solve(real))
    yield f"{real.name}, classical solver: verified plan of {plan.cost} circuits in {plan.seconds:.1f} s"
