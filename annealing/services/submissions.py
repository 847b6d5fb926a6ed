"""Everything that writes submissions and samples."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from annealing.core.methods.experiment import (
    Experiment,
    References,
    breaks_limits,
    evaluate,
    schedule_used,
    starting_bits,
)
from annealing.core.samplers.qpu.session import QpuSession
from annealing.core.sampling.reads import Reads, draw
from annealing.core.sampling.samples import check
from annealing.core.settings.sampling import Sampling
from annealing.models import QpuProblem, Sample, Submission
from annealing.services.qpu import Budget, draw_on_qpu, embedding_of_request, keep_solver_of_request
from annealing.services.sample_rows import insert_samples, samples_from, stored_rows
from experimentdb.access import Actor
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import InputError
from experimentdb.core.hashing import content_hash
from experimentdb.services.curation import log
from networks.services.plans import reference_plan, store_plan
from qubo.core.encoding import Encoding
from qubo.core.gaps import gap_histogram
from qubo.core.stored import decode_alike
from qubo.models import Embedding, Qubo


@dataclass(frozen=True, eq=False)
class Request:
    """What identifies a submission, apart from its embedding."""

    qubo: Qubo
    sampling: Sampling
    initial_state: Bits | None = None
    """A reverse anneal starts from these bits; by default every demand takes its first route."""
    owner: User | None = None

    @cached_property
    def start(self) -> Bits | None:
        """The bits that the anneal starts from, or None unless it is a reverse anneal."""
        return starting_bits(self.qubo.encoded, self.sampling, self.initial_state)

    def columns(self, embedding: Embedding | None) -> dict[str, Any]:
        """Return the columns that identify its Submission on this embedding."""
        sampling = self.sampling
        bits = self.qubo.qubo_class.structure.size
        copies = embedding.structure.size // bits if embedding and bits else 1
        return {
            "qubo": self.qubo,
            "embedding": embedding,
            "sampler": sampling.sampler.name,
            "schedule": schedule_used(sampling),
            "requested_reads": sampling.reads * copies,
            "copies": copies,
            "seed": sampling.seed,
            "chain_rule": str(sampling.chain_strength),
            "chain_breaks": sampling.chain_breaks.value,
            "spin_reversals": sampling.spin_reversals,
            "noise": sampling.noise,
            "emulator_model": sampling.emulator_model or "",
            **sampling.delays._asdict(),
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
    if not decode_alike(sample.submission.qubo.encoded, encoded):
        raise InputError(
            "the sample is of another scenario, encoding, accuracy or set of candidates",
            "--initial-sample",
        )
    return sample.unpacked(encoded.qubo.size)[0]


def submit(
    request: Request, embedding: Embedding | None, tick: Callable[[], None] = lambda: None
) -> Submission:
    """Draw and store a submission, with any sampler but the QPU.

    Our samplers always give the same samples for the same request, so a stored submission is not
    drawn again. Nothing is known of other samplers, so they always run.
    """
    if request.sampling.sampler.built_in and (
        stored := Submission.objects.find(**request.columns(embedding))
    ):
        return stored
    layout = embedding.layout if embedding else None
    reads = draw(request.qubo.encoded.qubo, layout, request.sampling, request.start, tick)
    return store_reads(request, embedding, reads)


def submit_to_qpu(
    request: Request,
    qpu: QpuSession,
    number: int,
    embed: Callable[[Embedding | None], Embedding],
    budget: Budget,
) -> Submission:
    """Draw and store a submission on a QPU, with the embedding of this number.

    The stored QPU problems know a request by the solver's name and not by its working graph. So a
    change of that graph never makes us pay again. `embed` is given the embedding on which the request
    began, if it has.
    """
    address = Submission(**request.columns(None)).address()

    def key_on(solver: str) -> str:
        copies = request.sampling.copies
        return content_hash(address, solver, number, *([] if copies == 1 else [copies]))

    keep_solver_of_request(qpu, key_on)
    key = key_on(qpu.name)
    if stored := Submission.objects.filter(qpu_problems__request=key).first():
        return stored
    reads, problems = draw_on_qpu(
        qpu,
        key,
        request.qubo.encoded.qubo,
        cache(partial(embed, embedding_of_request(key))),
        request.sampling,
        request.start,
        budget,
        request.owner,
    )
    submission = store_reads(request, problems[0].embedding, reads)
    QpuProblem.objects.filter(request=key).update(submission=submission)
    return submission


def store_reads(request: Request, embedding: Embedding | None, drawn: Reads) -> Submission:
    """Decode, check and store the reads. If the same submission is stored already, return that."""
    qubo = request.qubo
    scenario = qubo.scenario
    owner = request.owner
    reference = reference_plan(scenario, qubo.accuracy, qubo.candidates, owner)
    true_reference = reference_plan(scenario, None, qubo.candidates, owner)
    references = References(reference.result, true_reference.result)
    evaluation = evaluate(qubo.encoded, drawn, request.sampling, references)
    samples = evaluation.samples
    by_chain = drawn.breaks_by_chain
    identity = request.columns(embedding)
    if not request.sampling.sampler.built_in:
        # It may give another number of reads than was asked for, and others the next time.
        identity["requested_reads"] = len(drawn.bits)
        identity["samples_hash"] = content_hash(samples.packed, samples.occurrences)
    with transaction.atomic():
        submission, new = Submission.objects.get_or_create_from_parameters(
            **identity,
            **asdict(evaluation.summary),
            quantum=request.sampling.sampler.quantum,
            chain_strength=drawn.chain_strength,
            chain_break_fraction=evaluation.chain_break_fraction,
            breaks_by_chain=None if by_chain is None else by_chain.tolist(),
            energy_gaps=gap_histogram(samples.energy, reference.cost, samples.occurrences),
            seconds=drawn.seconds,
            reference=reference,
            plan=evaluation.raw and store_plan(scenario, evaluation.raw, owner),
            repaired_plan=evaluation.repaired and store_plan(scenario, evaluation.repaired, owner),
            random_repaired_by_cost=evaluation.random_repaired_by_cost,
            model_cost=evaluation.model_cost,
            owner=owner,
        )
        if new:
            insert_samples(submission, samples)
    return submission


def experiment_of(submission: Submission) -> Experiment:
    """A stored submission in the form that the workflow gets from any runner."""
    qubo = submission.qubo
    true_reference = reference_plan(qubo.scenario, None, qubo.candidates, submission.owner)
    return Experiment(
        formulation=qubo.formulation,
        encoded=qubo.encoded,
        findings=submission.findings,
        raw=submission.plan.result if submission.plan else None,
        repaired=submission.repaired_plan.result if submission.repaired_plan else None,
        true_reference=true_reference.result,
        breaks_limits=breaks_limits(submission.reads_by_broken),
        load_samples=lambda: samples_from(list(stored_rows(submission.pk)), qubo.encoded.qubo.size),
    )


@transaction.atomic
def set_exclusion(curator: Actor, submissions: QuerySet[Submission], reason: str) -> None:
    """Leave them out of the statistics for this reason; with an empty one, count them again."""
    log(curator, submissions, f"Excluded: {reason}" if reason else "Included again.")
    submissions.update(excluded=reason)


def repeats(submission: Submission) -> bool:
    """Whether its seed gives the stored samples again."""
    if not submission.sampler_entry.built_in:
        raise InputError(
            f"{submission} was not drawn by one of qnet's samplers, so it is not rerun"
        )
    if submission.quantum:
        raise InputError(f"{submission} came from a QPU, which has no seed")
    sampling = submission.sampling
    encoded = submission.qubo.encoded
    layout = submission.embedding.layout if submission.embedding else None
    start = (
        np.array(list(submission.initial_state), np.uint8) if sampling.schedule.reverse else None
    )
    reads = draw(encoded.qubo, layout, sampling, start).kept(sampling.chain_breaks)
    again = check(encoded, reads.bits, reads.chain_breaks, None, reads.copy)
    copies = [None] * len(again.packed) if again.copy is None else again.copy.tolist()
    drawn = zip(map(bytes, again.packed), copies, again.occurrences.tolist(), strict=True)
    stored = submission.samples.values_list("bits", "copy", "occurrences")
    return set(drawn) == {(bytes(bits), copy, occurrences) for bits, copy, occurrences in stored}
