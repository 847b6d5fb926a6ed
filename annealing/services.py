"""Everything that writes submissions and samples."""

from dataclasses import asdict, replace
from itertools import repeat
from typing import Any

from django.db import transaction

from annealing.core.samples import Samples, check, summarise
from annealing.core.sampling import Reads, draw
from annealing.core.settings import Sampling
from annealing.models import Sample, Submission
from experimentdb.bulk import insert_rows
from networks.core.plan import plan_for, routes_taken
from networks.core.result import Result
from networks.services import reference_plan, store_plan
from qubo.models import Embedding, Qubo


def submit(
    qubo: Qubo, embedding: Embedding | None, sampling: Sampling, owner: Any = None
) -> tuple[Submission, bool]:
    """The submission with these parameters, sampled unless it is stored; and whether it is new."""
    if stored := Submission.objects.find(**_request(qubo, embedding, sampling)):
        return stored, False
    reads = draw(qubo.encoded.qubo, embedding.layout if embedding else None, sampling)
    return store_reads(qubo, embedding, sampling, reads, owner)


def _request(qubo: Qubo, embedding: Embedding | None, sampling: Sampling) -> dict[str, Any]:
    return {
        "qubo": qubo,
        "embedding": embedding,
        "sampler": sampling.sampler.value,
        "schedule": str(sampling.schedule),
        "requested_reads": sampling.reads,
        "seed": sampling.seed,
        "chain_rule": str(sampling.chain_strength or "torque") if embedding else "",
    }


def store_reads(
    qubo: Qubo, embedding: Embedding | None, sampling: Sampling, reads: Reads, owner: Any = None
) -> tuple[Submission, bool]:
    """Decode and check the reads, then store all of them or, if that is done already, none."""
    encoded, scenario = qubo.encoded, qubo.scenario
    reference = reference_plan(scenario, qubo.accuracy, owner)
    aim = routes_taken(encoded.problem, reference.result.plan) if reference.result.plan else None
    samples = check(encoded, reads.bits, reads.chain_breaks, aim)
    result = model_cost = None
    if samples.best is not None:
        plan = plan_for(replace(encoded.problem, accuracy=None), samples.best)
        bound = reference_plan(scenario, None, owner).lower_bound
        result = Result(plan, bound, reads.seconds, sampling.sampler.label)
        model_cost = int(encoded.problem.circuits(samples.best).sum())
    summary = asdict(summarise(samples, with_reference=aim is not None))
    with transaction.atomic():
        submission, new = Submission.objects.get_or_create_from_parameters(
            **_request(qubo, embedding, sampling),
            **summary,
            chain_strength=reads.chain_strength,
            seconds=reads.seconds,
            reference=reference,
            plan=result and store_plan(scenario, result, owner),
            model_cost=model_cost,
            owner=owner,
        )
        if new:
            _insert_samples(submission, samples)
    return submission, new


def _insert_samples(submission: Submission, samples: Samples) -> None:
    columns = {
        "submission": repeat(submission.pk, len(samples.packed)),
        "bits": samples.packed.view(f"V{samples.packed.shape[1]}").ravel().tolist(),
        "occurrences": samples.occurrences.tolist(),
        "energy": samples.energy.tolist(),
        "cost": samples.cost.tolist(),
        "feasible": samples.feasible.tolist(),
        "broken": samples.broken.tolist(),
        "chain_break_fraction": samples.chain_breaks.tolist(),
    }
    insert_rows(Sample, list(columns), zip(*columns.values(), strict=True))
