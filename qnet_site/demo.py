"""What a first start shows: the paper's three-node experiment, and a real network planned by tiles."""

import time
from collections.abc import Iterator

from annealing.core.analysis.statistics import Group
from annealing.core.methods.rounds import Rounds
from annealing.core.methods.tiles.search import TILE_BITS
from annealing.core.settings.anneal import ROUND_SECONDS, SamplingOptions
from annealing.core.settings.samplers import EMULATOR, RANDOM, SA, SAMPLERS, sampler_label
from annealing.core.settings.sampling import CALLS
from annealing.core.studies.design import Document, design_of
from annealing.models import Decomposition, Study
from annealing.services.experiments import StoringRunner
from annealing.services.studies import propose
from annealing.statistics import statistics
from experimentdb.core.errors import count
from experimentdb.jobs import running
from experimentdb.models import Job
from experimentdb.services.curation import publish
from networks.core.formats.draft import Draft
from networks.core.formats.sources import SNDLIB
from networks.core.model.problem import build_problem
from networks.core.reading import read_scenario
from networks.core.solve import solve
from networks.models import Plan
from networks.services.plans import store_plan
from networks.services.scenarios import store_scenario
from qnet_site.celery import app
from qubo.core.hardware.placement import Placement
from qubo.core.registry import COMPACT, PUBLISHED
from qubo.models import Structure
from qubo.services.embeddings import placement_from

_SAMPLING: Document = {
    "schedule": 100,
    # With fewer embeddings, the emulator's results could be their luck, and nothing is settled.
    "embeddings": 5,
    "reads": 200,
    "embedding_timeout": 3,
}
_DESIGNS: tuple[Document, ...] = (
    {
        "name": "Demo: the paper's three nodes",
        "description": "grid:3 at a = 1, with the samplers side by side.",
        "network": "grid:3",
        "accuracy": 1,
        "encoding": PUBLISHED,
        "penalty": 4,
        "sampler": [RANDOM, EMULATOR, SA],
    },
    {
        "name": "Demo: the paper's limit, six nodes",
        "description": "grid:6 at a = 3, with the encodings side by side.",
        "network": "grid:6",
        "accuracy": 3,
        "cells": [
            {"encoding": PUBLISHED, "sampler": SA},
            {"encoding": COMPACT, "sampler": [EMULATOR, SA]},
        ],
    },
)
_PAPER = "After Witt, Körber, Kirstädter and Luu, arXiv:2212.07854. All samples are classical."


def run_demo() -> Iterator[str]:
    """Run and publish the demonstration, yielding one line of text per result."""
    for document in _DESIGNS:
        design = design_of(document | _SAMPLING, Draft("the demo"))
        study = propose(design, None, extend=True).launch()
        _run_jobs_here(study)
        publish(Study.objects.filter(pk=study.pk), "CC0-1.0", _PAPER)
        yield from map(_outcome, statistics(study.submissions, by=["encoding"]))
    yield from _plan_real_network(StoringRunner(placement=Placement(timeout=3)))


def _run_jobs_here(study: Study) -> None:
    """The site's workers start only after the demo. With Redis, others may take some of the jobs."""
    app.loader.import_default_modules()  # These register what runs each kind of job.
    jobs = Job.objects.of(study)
    # A job searches in a child process, whose start takes longer than these small searches do.
    for asked in jobs.filter(kind="embed").values_list("arguments", flat=True):
        runner = StoringRunner(placement=placement_from(asked["placement"]))
        runner.embedding(Structure.objects.get(pk=asked["structure"]), SAMPLERS.get(EMULATOR))
    while jobs.under_way():
        for pk in jobs.order_by("pk").values_list("pk", flat=True):
            running.run(pk)
        time.sleep(0.1)


def _outcome(group: Group) -> str:
    setting = f"{group.rows[0]['network']}, {group.setting}, {sampler_label(group.key['sampler'])}"
    reads = f"{group.feasible_reads:,} of {group.reads:,} reads feasible"
    best = (
        f"the best with {group.best_raw_cost} circuits" if group.feasible_reads else "no raw plan"
    )
    return f"{setting}: {reads}, {best} (reference {group.reference_cost})"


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
