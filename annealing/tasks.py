"""The job of a single anneal, and those of a study that embed, sample and decompose.

A job may name a sampler for its worker to import. Such a name always comes from a study file on the
command line: the site can only repeat one that the study's jobs already have.
"""

import math
from typing import Any

from annealing.core.methods.rounds import Rounds
from annealing.core.sampling.external import named_sampler
from annealing.core.settings.samplers import EMULATOR, QPU, SamplerEntry
from annealing.core.settings.sampling import Sampling
from annealing.models import Study
from annealing.services.anneals import run_anneal_job
from annealing.services.decomposition import StudyCell
from annealing.services.experiments import StoringRunner
from annealing.services.qpu import Budget
from annealing.services.studies import add_to_study
from annealing.services.submissions import Request
from experimentdb.core.hashing import content_hash
from experimentdb.jobs.running import Tick, handles
from experimentdb.models import Job
from networks.core.model.problem import build_problem
from networks.models import Scenario
from qubo.core.embedding.layout import NoEmbedding
from qubo.models import Qubo, Structure
from qubo.services.embeddings import placement_from


def _load_sampler(name: str) -> SamplerEntry:
    """Blame the worker in any error, since it may lack a module that the study's author has."""
    return named_sampler(name, "on this worker")


def _runner_for(job: Job, tick: Tick) -> StoringRunner:
    """All jobs of a study share its QPU budget, and its solver."""
    study = Study.objects.get(pk=job.subject_id)
    return StoringRunner(
        placement=placement_from(job.arguments["placement"]),
        budget=Budget(study.qpu_budget, content_hash("study", study.name), keeps_solver=True),
        owner=job.owner,
        tick=tick,
    )


@handles("anneal")
def anneal_once(job: Job, tick: Tick) -> dict[str, Any]:
    return run_anneal_job(job, tick)


@handles("embed")
def embed(job: Job, tick: Tick) -> dict[str, Any]:
    """Find and store one embedding of a structure, or the reason why there is none."""
    arguments = job.arguments
    built_in = QPU if arguments["quantum"] else EMULATOR
    sampler = _load_sampler(arguments.get("sampler", built_in))
    with _runner_for(job, tick).connected(sampler) as runner:
        structure = Structure.objects.get(pk=arguments["structure"])
        try:
            embedding = runner.embedding(structure, sampler, arguments.get("copies", 1))
        except NoEmbedding as too_few_copies:
            return {"reason": str(too_few_copies)}
    return {
        "embedding": embedding.pk,
        "reason": embedding.reason,
        "url": embedding.get_absolute_url(),
    }


@handles("sample")
def sample(job: Job, tick: Tick) -> dict[str, Any]:
    """Draw one batch of a study, and store it as a submission."""
    arguments = job.arguments
    sampler = _load_sampler(arguments["sampling"]["sampler"])
    sampling = Sampling.from_document(arguments["sampling"] | {"sampler": sampler})
    request = Request(Qubo.objects.get(pk=arguments["qubo"]), sampling, owner=job.owner)
    with _runner_for(job, tick).connected(sampler) as runner:
        try:
            submission = runner.submit(request)
        except NoEmbedding as reason:
            return {"reason": str(reason)}
    add_to_study(Study.objects.get(pk=job.subject_id), submission)
    return {"submission": submission.pk, "url": submission.get_absolute_url()}


@handles("decompose")
def decompose(job: Job, tick: Tick) -> dict[str, Any]:
    """Run one decomposition of a study, without a time limit, so that no machine's speed counts."""
    arguments = job.arguments
    cell = StudyCell(Study.objects.get(pk=job.subject_id), arguments["cell"])
    if not cell.stored():  # A worker may have died just after storing it.
        sampler = _load_sampler(arguments["sampling"]["sampler"])
        scenario = Scenario.objects.get(pk=arguments["scenario"]).core
        problem = build_problem(scenario, None, arguments["candidates"])
        with _runner_for(job, tick).connected(sampler) as runner:
            reference = runner.reference(scenario, arguments["candidates"])
            if reference.lower_bound is None:
                return {"reason": f"{scenario.name} has no plan: {'; '.join(reference.reasons)}"}
            request = Rounds(
                problem,
                Sampling.from_document(arguments["sampling"] | {"sampler": sampler}),
                most=arguments["rounds"],
                time_limit=math.inf,
                tile_bits=arguments["tile_bits"],
                reference=reference,
            )
            runner.decompose(scenario, request, cell)
    row = cell.stored().get()
    return {"decomposition": row.pk, "url": row.get_absolute_url()}
