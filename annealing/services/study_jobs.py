"""The jobs of a study: those that a batch needs, and what the stored ones say about the study."""

from collections import Counter, defaultdict

from annealing.core.sampling.external import takes_schedule
from annealing.core.settings.samplers import SamplerEntry, stored_sampler
from annealing.core.settings.sampling import Sampling
from annealing.core.studies import estimates
from annealing.core.studies.batches import Batch
from annealing.core.studies.cells import DecompositionCell
from annealing.models import Study
from annealing.queues import SAMPLING_QUEUE
from experimentdb.core.errors import InputError, count
from experimentdb.jobs.services import Work
from experimentdb.models import Job
from networks.models import Scenario
from networks.queues import SOLVING_QUEUE
from qubo.core.registry import Formulation
from qubo.core.stored import fingerprint
from qubo.models import Qubo
from qubo.queues import EMBEDDING_QUEUE


def sampling_work(batch: Batch, qubo: Qubo) -> Work:
    """Describe the job that draws a batch, with the references and the embedding that it needs."""
    sampling = batch.sampling
    needs = [
        _reference_work(qubo.scenario, qubo.candidates, accuracy)
        for accuracy in (None, qubo.accuracy)
    ]
    if sampling.sampler.embedded:
        needs.append(_embedding_work(batch, qubo))
    reads = count(sampling.reads, "read")
    return Work(
        kind="sample",
        queue=SAMPLING_QUEUE,
        title=f"{reads} of {qubo.scenario.name}{_at_schedule(sampling)}, {sampling.sampler.label}",
        arguments={
            "cell": batch.cell_key,
            "qubo": qubo.pk,
            "placement": batch.cell.placement.document(),
            "sampling": sampling.document(),
        },
        estimated_seconds=estimates.sampling_seconds(batch.matrix.structure, sampling),
        needs=tuple(needs),
        needs_permission=sampling.sampler.quantum,
    )


def decomposition_work(key: str, cell: DecompositionCell, scenario: Scenario) -> Work:
    sampler = cell.sampling.sampler
    return Work(
        kind="decompose",
        queue=SAMPLING_QUEUE,
        title=f"{count(cell.rounds, 'round')} on {scenario.name}, {sampler.label}",
        arguments={
            "cell": key,
            "scenario": scenario.pk,
            "candidates": cell.candidates,
            "placement": cell.placement.document(),
            "sampling": cell.sampling.document(),
            "embedded": sampler.embedded,
            "rounds": cell.rounds,
            "tile_bits": cell.tile_bits,
        },
        estimated_seconds=estimates.decomposition_seconds(cell),
        needs=(_reference_work(scenario, cell.candidates, accuracy=None),),
        needs_permission=sampler.quantum,
    )


def _at_schedule(sampling: Sampling) -> str:
    """Return the schedule for a job's title, if it is known to reach the sampler."""
    try:
        reaches_sampler = takes_schedule(sampling.sampler)
    except InputError:  # An entry from `external_samplers_of` cannot make its sampler to ask it.
        return ""
    return f" at {sampling.schedule} µs" if reaches_sampler else ""


def _reference_work(scenario: Scenario, candidates: str, accuracy: int | None) -> Work:
    """Describe the classical solution on rounded demands, or for None on the true ones."""
    return Work(
        kind="reference",
        queue=SOLVING_QUEUE,
        title=f"Reference for {scenario.name}",
        arguments={"scenario": scenario.pk, "accuracy": accuracy, "candidates": candidates},
        estimated_seconds=0.5,
    )


def _embedding_work(batch: Batch, qubo: Qubo) -> Work:
    sampler = batch.sampling.sampler
    placement = batch.cell.placement
    arguments = {
        "structure": qubo.qubo_class.structure_id,
        "placement": placement.document(),
        "quantum": sampler.quantum,
    }
    if batch.sampling.copies != 1:
        arguments["copies"] = batch.sampling.copies
    if not sampler.built_in:
        arguments["sampler"] = sampler.name
    return Work(
        kind="embed",
        queue=EMBEDDING_QUEUE,
        title=f"Embedding {placement.number} of {batch.matrix.size:,} bits",
        arguments=arguments,
        estimated_seconds=estimates.embedding_seconds(batch.matrix, placement.timeout),
    )


def reads_by_cell(study: Study, embedding_timeout: float) -> Counter[str]:
    """Count the reads that each cell key has, or has a job for.

    A job that found no embedding within a shorter time-out does not count, so it is tried again.
    """
    reads = Counter(study.imported_reads)
    jobs = Job.objects.of(study).filter(kind="sample")
    for arguments, result in jobs.values_list("arguments", "result"):
        found_no_embedding = "reason" in result
        had_less_time = arguments["placement"]["timeout"] < embedding_timeout
        if not (found_no_embedding and had_less_time):
            reads[arguments["cell"]] += arguments["sampling"]["reads"]
    return reads


def qubos_so_far(study: Study) -> dict[tuple[str, Formulation], dict[str, int]]:
    """Return the study's QUBOs by what they were made from: a scenario's fingerprint and a formulation.

    Each entry has their ids by their own fingerprints, the oldest first.
    """
    sampled = study.submissions.order_by("pk").values_list("qubo", flat=True)
    jobs = Job.objects.of(study).filter(kind="sample").order_by("pk")
    ids = dict.fromkeys([*sampled, *jobs.values_list("arguments__qubo", flat=True)])
    stored = Qubo.objects.select_related("qubo_class").prefetch_related("scenario").in_bulk(ids)
    found: dict[tuple[str, Formulation], dict[str, int]] = defaultdict(dict)
    for qubo in filter(None, map(stored.get, ids)):
        found[qubo.scenario.core.fingerprint, qubo.formulation][fingerprint(qubo.encoded)] = qubo.pk
    return found


def decomposition_keys(study: Study) -> set[str]:
    """Return the keys of the cells whose decomposition the study has, or has a job for."""
    jobs = Job.objects.of(study).filter(kind="decompose")
    planned = {arguments["cell"] for arguments in jobs.values_list("arguments", flat=True)}
    return planned | set(study.decompositions.values_list("cell", flat=True))


def external_samplers_of(study: Study) -> list[SamplerEntry]:
    """Return the `package.module:Class` samplers of a study's jobs, without importing them.

    These are all that a web request may have workers import, since only a file on the command line
    can have put them there. The study's documents prove no such thing: they also come in archives.
    """
    jobs = Job.objects.of(study)
    sampled = jobs.filter(kind__in=("sample", "decompose")).values_list(
        "arguments__sampling__sampler", "quantum"
    )
    embedded = set(jobs.filter(kind="embed").values_list("arguments__sampler", flat=True))
    decomposed_on_chip = jobs.filter(kind="decompose", arguments__embedded=True)
    embedded.update(decomposed_on_chip.values_list("arguments__sampling__sampler", flat=True))
    return [
        stored_sampler(name, quantum, embedded=name in embedded)
        for name, quantum in dict(sampled).items()
        if ":" in name
    ]
