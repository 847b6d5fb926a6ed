"""The jobs of a study that embed and sample.

A job may name a sampler for its worker to import. Such a name always comes from a study file on the
command line: the site can only repeat one that the study's jobs already have.
"""

from typing import Any

from annealing.core.external import named_sampler
from annealing.core.registry import EMULATOR, QPU, SamplerEntry
from annealing.core.settings import Sampling
from annealing.models import Study
from annealing.services.experiments import StoringRunner
from annealing.services.qpu import Budget
from annealing.services.studies import add_to_study
from annealing.services.submissions import Request
from experimentdb.core.hashing import content_hash
from experimentdb.jobs.running import Tick, handles
from experimentdb.models import Job
from qubo.core.embedding import NoEmbedding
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


@handles("embed")
def embed(job: Job, tick: Tick) -> dict[str, Any]:
    """Find and store one embedding of a structure, or the reason why there is none."""
    arguments = job.arguments
    built_in = QPU if arguments["quantum"] else EMULATOR
    sampler = _load_sampler(arguments.get("sampler", built_in))
    with _runner_for(job, tick).connected(sampler) as runner:
        embedding = runner.embedding(Structure.objects.get(pk=arguments["structure"]), sampler)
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
