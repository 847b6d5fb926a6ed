"""What a first start shows: the paper's three-node experiment, and a real network planned by tiles."""

from collections.abc import Iterator
from typing import NamedTuple

from annealing.core.options import ROUND_SECONDS, SamplingOptions
from annealing.core.registry import EMULATOR, RANDOM, SA, SAMPLERS
from annealing.core.rounds import Rounds
from annealing.core.settings import CALLS, Sampling, usual_chain_rule
from annealing.core.tiles.search import TILE_BITS
from annealing.models import Decomposition, Study, Submission
from annealing.services.experiments import StoringRunner
from annealing.services.studies import add_to_study
from annealing.services.submissions import Request
from experimentdb.core.errors import count
from experimentdb.curation import publish
from networks.core.formats.sources import SNDLIB
from networks.core.model.problem import build_problem
from networks.core.reading import read_scenario
from networks.core.solve import solve
from networks.models import Plan
from networks.services.plans import store_plan
from networks.services.scenarios import store_scenario
from qubo.core.choices import Placement, formulation_of
from qubo.core.registry import COMPACT, PUBLISHED
from qubo.services.qubos import store_qubo


class _DemoStudy(NamedTuple):
    name: str
    network: str
    accuracy: int
    """Binary digits kept of each demand (the paper's a)."""
    runs: list[tuple[str, str]]
    """The names of the encoding and the sampler of each submission."""


_STUDIES = (
    _DemoStudy(
        name="Demo: the paper's three nodes",
        network="grid:3",
        accuracy=1,
        runs=[(PUBLISHED, RANDOM), (PUBLISHED, EMULATOR), (PUBLISHED, SA)],
    ),
    _DemoStudy(
        name="Demo: the paper's limit, six nodes",
        network="grid:6",
        accuracy=3,
        runs=[(PUBLISHED, SA), (COMPACT, EMULATOR), (COMPACT, SA)],
    ),
)
_PAPER = "After Witt, Körber, Kirstädter and Luu, arXiv:2212.07854. All samples are classical."


def run_demo() -> Iterator[str]:
    """Run and publish the demonstration, yielding one line of text per result."""
    runner = StoringRunner(placement=Placement(timeout=3))
    for demo in _STUDIES:
        yield from _run_study(demo, runner)
    names = [demo.name for demo in _STUDIES]
    publish(Study.objects.filter(name__in=names), "CC0-1.0", _PAPER)
    yield from _plan_real_network(runner)


def _run_study(demo: _DemoStudy, runner: StoringRunner) -> Iterator[str]:
    scenario = store_scenario(read_scenario(demo.network))
    description = f"{demo.network} at a = {demo.accuracy}, with the samplers side by side."
    study = Study.objects.create(name=demo.name, description=description)
    for encoding, sampler_name in demo.runs:
        sampler = SAMPLERS.get(sampler_name)
        qubo = store_qubo(scenario, formulation_of(encoding, demo.accuracy, None, "published"))
        sampling = Sampling(sampler, chain_strength=usual_chain_rule(encoding))
        submission = runner.submit(Request(qubo, sampling))
        add_to_study(study, submission)
        bits = qubo.qubo_class.structure.size
        setting = f"{demo.network}, {encoding} encoding ({bits} bits), {sampler.label}"
        yield f"{setting}: {_outcome(submission)}"


def _outcome(submission: Submission) -> str:
    reads = f"{submission.feasible_reads:,} of {submission.reads:,} reads feasible"
    plan = f"verified plan of {submission.plan.cost} circuits" if submission.plan else "no raw plan"
    return f"{reads}, {plan} (reference {submission.reference.cost})"


def _plan_real_network(runner: StoringRunner) -> Iterator[str]:
    scenario = read_scenario("topohub:sndlib/nobel-germany", mirror=True, mean=30)
    plan = store_plan(store_scenario(scenario), solve(scenario))
    publish(Plan.objects.filter(pk=plan.pk), SNDLIB.licence, SNDLIB.citation)
    outcome = f"verified plan of {plan.cost} circuits in {plan.seconds:.1f} s"
    yield f"{scenario.name}, classical solver: {outcome}"

    request = Rounds(
        build_problem(scenario),
        SamplingOptions().for_tiles(SAMPLERS.get(EMULATOR), seed=1),
        most=CALLS,
        time_limit=ROUND_SECONDS,
        tile_bits=TILE_BITS,
        reference=plan.result,
    )
    run = runner.decompose(scenario, request)
    assert run.decomposition, "this runner stores"
    stored = Decomposition.objects.filter(pk=run.decomposition)
    publish(stored, SNDLIB.licence, SNDLIB.citation)
    row = stored.get()
    assert row.plan, "this network has no limits that a plan could break"
    yield (
        f"{scenario.name}, {row.sampler_label} on {row.tiles} tiles: verified plan of {row.plan.cost} "
        f"circuits in {count(len(run.rounds), 'call')} (direct routes {row.direct_cost}, "
        f"random bits {row.control_cost}, steepest descent {row.descent_cost})"
    )
