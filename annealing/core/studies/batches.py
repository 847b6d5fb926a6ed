"""What a study still has to draw, and roughly how long that takes.

A cell's reads are drawn in *batches*. Each batch becomes one job, and then one submission. A
decomposition is one job, however many reads it takes.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

from annealing.core.methods.tiles.search import LOGICAL_BITS
from annealing.core.sampling.qpu_parts import access_seconds, parts_of
from annealing.core.settings.sampling import Sampling, check_reads
from annealing.core.studies import estimates
from annealing.core.studies.cells import Cell, DecompositionCell, NetworkSource, QuboSource
from annealing.core.studies.design import Design
from experimentdb.core.errors import count
from experimentdb.core.hashing import content_hash, derived_seed
from networks.core.reference import REFERENCE_SECONDS
from networks.core.scenario import Scenario
from qubo.core.qubo import QuboMatrix


class PlannedQubo(NamedTuple):
    """What a design's network and encoding give today. An edit of the encoding gives another."""

    matrix: QuboMatrix
    fingerprint: str
    earlier: Mapping[str, int]
    """The ids of the QUBOs that they have given the study, by fingerprint and the oldest first."""


class Batch(NamedTuple):
    cell_key: str
    """Identifies the cell, together with its QUBO, in every design of its study."""
    cell: Cell
    matrix: QuboMatrix
    sampling: Sampling
    """The cell's sampling, with the reads and the seed of this batch."""


class RemainingWork(NamedTuple):
    """The size of some batches. Times are rough, and for one worker on this machine."""

    submissions: int
    reads: int
    """Where the copies are `auto`, those of one copy."""
    qubos: int
    embeddings: int
    seconds: float
    qpu_seconds: float
    decompositions: int = 0

    def __str__(self) -> str:
        parts = []
        if self.submissions:
            parts.append(
                f"{count(self.reads, 'read')} in {count(self.submissions, 'submission')}, on "
                f"{count(self.qubos, 'QUBO')} and {count(self.embeddings, 'embedding')}"
            )
        if self.decompositions:
            parts.append(count(self.decompositions, "decomposition"))
        if not parts:
            return "nothing to add"
        qpu = f", with about {self.qpu_seconds:.3g} s of QPU time" if self.qpu_seconds else ""
        return f"{', and '.join(parts)}; about {estimates.in_words(self.seconds)}{qpu}"


def missing_batches(
    design: Design,
    scenarios: Mapping[NetworkSource, Scenario],
    qubos: Mapping[QuboSource, PlannedQubo],
    reads_so_far: Mapping[str, int],
) -> Iterator[Batch]:
    """Yield the batches that fill each cell up from `reads_so_far`, which is by cell key.

    Cells that differ only in their reads share a key, and their reads add up. A batch's seed comes
    from the cell's settings and from the reads before it, so it is the same in every database.
    """
    fingerprints = {source: scenario.fingerprint for source, scenario in scenarios.items()}
    planned: dict[str, int] = {}
    wanted: Counter[str] = Counter()
    seen = set()
    for cell in design.cells:
        settings = _settings_hash(cell, fingerprints[cell.source])
        qubo = qubos[cell.qubo_source]
        matrix = qubo.matrix
        key = f"{settings} {qubo.fingerprint}"
        # Up to release 0.2.0 a key was the settings alone. Its reads are of the study's first QUBO.
        is_first = qubo.fingerprint == next(iter(qubo.earlier), None)
        under_old_key = reads_so_far.get(settings, 0) if is_first else 0
        planned.setdefault(key, reads_so_far.get(key, 0) + under_old_key)
        # Two sources can give the same scenario. Its cell must then count only once.
        if (key, cell.sampling.reads) not in seen:
            seen.add((key, cell.sampling.reads))
            wanted[key] += cell.sampling.reads
        while planned[key] < wanted[key]:
            reads = min(wanted[key] - planned[key], design.reads_per_submission)
            check_reads(matrix.size, reads)
            sampling = replace(
                cell.sampling,
                reads=reads,
                seed=derived_seed(settings, planned[key], reads),
                spin_reversals=min(cell.sampling.spin_reversals, reads),
            )
            yield Batch(key, cell, matrix, sampling)
            planned[key] += reads


def _settings_hash(cell: Cell, scenario_fingerprint: str) -> str:
    """Hash all of a cell but its reads and its time-out, which an extension may raise."""
    sampling = cell.sampling.document() | {"reads": None}
    placement = cell.placement.document() | {"timeout": None}
    return content_hash(scenario_fingerprint, asdict(cell.formulation), placement, sampling)


def missing_decompositions(
    design: Design, scenarios: Mapping[NetworkSource, Scenario], known_keys: set[str]
) -> dict[str, DecompositionCell]:
    """Return the design's decompositions by their cell keys, apart from those that are known."""
    missing = {}
    for cell in design.decompositions:
        key = content_hash(
            scenarios[cell.source].fingerprint,
            cell.candidates,
            cell.placement.document() | {"timeout": None},
            cell.sampling.document(),
            cell.rounds,
            cell.tile_bits,
        )
        if key not in known_keys:
            check_reads(LOGICAL_BITS if cell.tile_bits else 0, cell.sampling.reads)
            missing[key] = cell
    return missing


def rehearsed_seconds(
    batches: Iterable[Batch], decompositions: Iterable[DecompositionCell]
) -> dict[str, float]:
    """Return the most QPU time that the work on solver definitions would take, by solver.

    Raise InputError if a solver would refuse one of them.
    """
    seconds: dict[str, float] = defaultdict(float)
    calls = [(batch.cell.placement, batch.sampling, 1) for batch in batches]
    calls += [(cell.placement, cell.sampling, cell.rounds) for cell in decompositions]
    for placement, sampling, times in calls:
        if chip := placement.definition:
            seconds[chip.name] += times * access_seconds(parts_of(chip, len(chip.qubits), sampling))
    return seconds


def remaining_work(
    batches: Sequence[Batch], decompositions: Collection[DecompositionCell]
) -> RemainingWork:
    embedding_times = _embedding_times(batches)
    seconds = sum(
        estimates.sampling_seconds(batch.matrix.structure, batch.sampling) for batch in batches
    )
    seconds += sum(embedding_times)
    seconds += sum(map(estimates.decomposition_seconds, decompositions))
    if batches or decompositions:
        seconds += REFERENCE_SECONDS
    qpu_seconds = sum(estimates.qpu_seconds(batch.sampling) for batch in batches)
    qpu_seconds += sum(map(estimates.decomposition_qpu_seconds, decompositions))
    return RemainingWork(
        submissions=len(batches),
        reads=sum(batch.sampling.reads * (batch.sampling.copies or 1) for batch in batches),
        qubos=len({batch.cell.qubo_source for batch in batches}),
        embeddings=len(embedding_times),
        seconds=round(float(seconds), 1),
        qpu_seconds=round(qpu_seconds, 3),
        decompositions=len(decompositions),
    )


def _embedding_times(batches: Sequence[Batch]) -> list[float]:
    """Return the seconds of each embedding that is needed. QUBOs of one structure share theirs."""
    embedded = [batch for batch in batches if batch.sampling.sampler.embedded]
    matrices = {batch.cell.qubo_source: batch.matrix for batch in embedded}
    structures = {
        source: content_hash(matrix.size, matrix.structure.pairs)
        for source, matrix in matrices.items()
    }
    seconds = {}
    for batch in embedded:
        placement = batch.cell.placement
        embedding = (structures[batch.cell.qubo_source], placement, batch.sampling.sampler)
        seconds[embedding] = estimates.embedding_seconds(batch.matrix, placement.timeout)
    return list(seconds.values())
