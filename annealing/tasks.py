"""The jobs of a study that embed and sample.

A job names a sampler to import only if it comes from a study file on the command line. Designs from
the site and the API can name only registered samplers.
"""

from typing import Any

from annealing.core.external import named_sampler
from annealing.core.registry import EMULATOR, QPU
from annealing.core.settings import Sampling
from annealing.models import Study
from annealing.services.experiments import StoringRunner
from annealing.services.qpu import Budget
from annealing.services.studies import add_to_study
from annealing.services.submissions import Request
from experimentdb.core.hashing import content_hash
from experimentdb.jobs.running import Tick, handles
from experimentdb.models import Job
from qubo.core.choices import Placement
from qubo.core.embedding import NoEmbedding
from qubo.models import Qubo, Structure


@handles("embed")
def embed(job: Job, tick: Tick) -> dict[str, Any]:
    given = job.arguments
    sampler = named_sampler(given.get("sampler", QPU if given["quantum"] else EMULATOR))
    unconnected = StoringRunner(
        placement=Placement(**given["placement"]), owner=job.owner, tick=tick
    )
    with unconnected.connected(sampler) as runner:
        embedding = runner.embedding(Structure.objects.get(pk=given["structure"]), sampler)
    return {
        "embedding": embedding.pk,
        "reason": embedding.reason,
        "url": embedding.get_absolute_url(),
    }


@handles("sample")
def sample(job: Job, tick: Tick) -> dict[str, Any]:
    given = job.arguments
    study = Study.objects.get(pk=job.subject_id)
    sampler = named_sampler(given["sampling"]["sampler"])
    sampling = Sampling(**given["sampling"] | {"sampler": sampler})
    request = Request(Qubo.objects.get(pk=given["qubo"]), sampling, owner=job.owner)
    unconnected = StoringRunner(
        placement=Placement(**given["placement"]),
        budget=Budget(study.qpu_budget, content_hash("study", study.name)),
        owner=job.owner,
        tick=tick,
    )
    with unconnected.connected(sampler) as runner:
        try:
            submission = runner.submit(request)
        except NoEmbedding as result:
            return {"reason": str(result)}
    add_to_study(study, submission)
    return {"submission": submission.pk, "url": submission.get_absolute_url()}
