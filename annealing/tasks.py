"""The jobs of a study that embed and sample."""

from typing import Any

from annealing.core.settings import Sampling
from annealing.models import Study
from annealing.services.experiments import bench_for
from annealing.services.qpu import Budget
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
    with bench_for(given["quantum"], placement=Placement(**given["placement"]), tick=tick) as bench:
        embedding = bench.embedding(Structure.objects.get(pk=given["structure"]), job.owner)
    return {
        "embedding": embedding.pk,
        "reason": embedding.reason,
        "url": embedding.get_absolute_url(),
    }


@handles("sample")
def sample(job: Job, tick: Tick) -> dict[str, Any]:
    given, study = job.arguments, Study.objects.get(pk=job.subject_id)
    request = Request(
        Qubo.objects.get(pk=given["qubo"]), Sampling(**given["sampling"]), owner=job.owner
    )
    budget = Budget(study.qpu_budget, content_hash("study", study.name))
    with bench_for(
        request.sampling.sampler.quantum,
        placement=Placement(**given["placement"]),
        budget=budget,
        tick=tick,
    ) as bench:
        try:
            submission = bench.run(request)
        except NoEmbedding as result:
            return {"reason": str(result)}
    study.submissions.add(submission)
    return {"submission": submission.pk, "url": submission.get_absolute_url()}
