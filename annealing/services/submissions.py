"""Everything that writes submissions and samples."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from django.db import transaction

from annealing.core.samplers import QpuSampler
from annealing.core.samples import NO_REPAIR, Samples, check, random_repairs, summarise
from annealing.core.sampling import Reads, draw
from annealing.core.settings import PRESOLVE_LABEL, Sampling
from annealing.models import QpuProblem, Sample, Submission
from annealing.services.qpu import Budget, draw_on_qpu
from experimentdb.bulk import insert_columns
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import InputError
from experimentdb.core.hashing import content_hash
from networks.core.plan import plan_for, routes_taken
from networks.core.result import Result
from networks.services.plans import reference_plan, store_plan
from qubo.core.encoding import Encoding
from qubo.models import Embedding, Qubo


@dataclass(frozen=True, eq=False)
class Request:
    """What identifies a submission, apart from its embedding."""

    qubo: Qubo
    sampling: Sampling
    initial_state: Bits | None = None
    """A reverse anneal starts from these bits; by default every demand takes its first route."""
    owner: Any = None

    @cached_property
    def start(self) -> Bits | None:
        if not self.sampling.schedule.reverse:
            return None
        if self.initial_state is not None:
            return self.initial_state
        encoded = self.qubo.encoded
        return encoded.bits_of(encoded.problem.candidates.first_route[:-1])

    def columns(self, embedding: Embedding | None) -> dict[str, Any]:
        sampling = self.sampling
        return {
            "qubo": self.qubo,
            "embedding": embedding,
            "sampler": sampling.sampler.value,
            "schedule": str(sampling.schedule),
            "requested_reads": sampling.reads,
            "seed": sampling.seed,
            "chain_rule": str(sampling.chain_strength),
            "chain_breaks": sampling.chain_breaks.value,
            "spin_reversals": sampling.spin_reversals,
            "noise": sampling.noise,
            "initial_state": "" if self.start is None else "".join(map(str, self.start)),
        }


def initial_state(sample_id: int, encoded: Encoding, sampling: Sampling) -> Bits:
    """A stored sample's bits, for a reverse anneal of this QUBO."""
    if not sampling.schedule.reverse:
        raise InputError(
            "goes with a reverse schedule, such as reverse:100@0.4+20", "--initial-sample"
        )
    sample = Sample.objects.filter(pk=sample_id).first()
    if not sample:
        raise InputError(f"there is no sample {sample_id}", "--initial-sample")
    meaning = attrgetter("__class__", "problem.scenario", "problem.accuracy", "qubo.size")
    if meaning(sample.submission.qubo.encoded) != meaning(encoded):
        raise InputError(
            "the sample is of another scenario, encoding or accuracy", "--initial-sample"
        )
    return sample.unpacked(encoded.qubo.size)[0]


def submit(
    request: Request, embedding: Embedding | None, tick: Callable[[], None] = lambda: None
) -> Submission:
    """The submission of a classical sampler, drawn unless it is stored."""
    if stored := Submission.objects.find(**request.columns(embedding)):
        return stored
    layout = embedding.layout if embedding else None
    reads = draw(request.qubo.encoded.qubo, layout, request.sampling, request.start, tick)
    return store_reads(request, embedding, reads)


def submit_to_qpu(
    request: Request, qpu: QpuSampler, number: int, embed: Callable[[], Embedding], budget: Budget
) -> Submission:
    """The same for a QPU, on the embedding of this number.

    The journal knows a request by the solver's name and not by its graph, so a change of graph
    never makes it pay again.
    """
    key = content_hash(Submission(**request.columns(None)).address(), qpu.name, number)
    if stored := Submission.objects.filter(qpu_problems__request=key).first():
        return stored
    reads, problems = draw_on_qpu(
        qpu,
        key,
        request.qubo.encoded.qubo,
        cache(embed),
        request.sampling,
        request.start,
        budget,
        request.owner,
    )
    submission = store_reads(request, problems[0].embedding, reads)
    QpuProblem.objects.filter(request=key).update(submission=submission)
    return submission


def store_reads(request: Request, embedding: Embedding | None, drawn: Reads) -> Submission:
    """Decode and check the reads, then store all of them or, if that is done already, none."""
    qubo, sampling, owner = request.qubo, request.sampling, request.owner
    reads = drawn.kept(sampling.chain_breaks)
    encoded, scenario = qubo.encoded, qubo.scenario
    reference = reference_plan(scenario, qubo.accuracy, qubo.candidates, owner)
    aim = routes_taken(encoded.problem, reference.result.plan) if reference.result.plan else None
    samples = check(encoded, reads.bits, reads.chain_breaks, aim)
    found_by = sampling.sampler.label if encoded.qubo.size else PRESOLVE_LABEL
    best = {found_by: samples.best, f"{found_by}, repaired": samples.best_repaired}
    bound = reference_plan(scenario, None, qubo.candidates, owner).lower_bound
    raw, repaired = (
        None
        if choice is None
        else Result(
            plan_for(encoded.problem.unrounded, choice),
            bound,
            reads.seconds,
            label,
            candidates=qubo.candidates,
        )
        for label, choice in best.items()
    )
    model_cost = None if samples.best is None else int(encoded.problem.circuits(samples.best).sum())
    control = random_repairs(encoded, sampling.reads, sampling.seed + 1)
    summary = asdict(summarise(samples, with_reference=aim is not None))
    summary["chain_break_fraction"] = float(drawn.chain_breaks.mean())
    with transaction.atomic():
        submission, new = Submission.objects.get_or_create_from_parameters(
            **request.columns(embedding),
            **summary,
            chain_strength=reads.chain_strength,
            seconds=reads.seconds,
            reference=reference,
            plan=raw and store_plan(scenario, raw, owner),
            repaired_plan=repaired and store_plan(scenario, repaired, owner),
            random_repaired_by_cost=control,
            model_cost=model_cost,
            owner=owner,
        )
        if new:
            insert_samples(submission, samples)
    return submission


def insert_samples(submission: Submission, samples: Samples) -> None:
    columns = {
        "submission": np.full(len(samples.packed), submission.pk),
        "bits": samples.packed,
        "occurrences": samples.occurrences,
        "energy": samples.energy,
        "cost": samples.cost,
        "feasible": samples.feasible,
        "broken": samples.broken,
        "chain_break_fraction": samples.chain_breaks,
        "repaired_cost": np.ma.masked_equal(samples.repaired_cost, NO_REPAIR),
    }
    insert_columns(Sample, columns)


def repeats(submission: Submission) -> bool:
    """Whether its seed gives the stored samples again."""
    if submission.quantum:
        raise InputError(f"{submission} came from a QPU, which has no seed")
    sampling, encoded, embedding = (
        submission.sampling,
        submission.qubo.encoded,
        submission.embedding,
    )
    start = (
        np.array(list(submission.initial_state), np.uint8) if sampling.schedule.reverse else None
    )
    reads = draw(encoded.qubo, embedding.layout if embedding else None, sampling, start).kept(
        sampling.chain_breaks
    )
    again = check(encoded, reads.bits, reads.chain_breaks, None)
    stored = {bytes(bits): n for bits, n in submission.samples.values_list("bits", "occurrences")}
    return stored == dict(zip(map(bytes, again.packed), again.occurrences.tolist(), strict=True))
