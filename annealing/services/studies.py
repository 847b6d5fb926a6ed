"""From a design to the jobs that its study still lacks."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any, NamedTuple

from annealing.core import estimates
from annealing.core.design import Cell, Design, Source
from annealing.core.external import takes_schedule
from annealing.core.settings import Sampling, check_reads
from annealing.models import Study, Submission
from annealing.permissions import USE_QPU
from annealing.queues import SAMPLING_QUEUE
from experimentdb.access import require_owner_or_curator, require_permission
from experimentdb.core.errors import InputError, count
from experimentdb.core.hashing import content_hash, derived_seed
from experimentdb.jobs.services import Work, add_jobs
from experimentdb.locks import locked_transaction
from experimentdb.models import Job
from networks.core.model import caps
from networks.core.reference import REFERENCE_SECONDS
from networks.core.scenario import Scenario
from networks.queues import SOLVING_QUEUE
from networks.services.scenarios import store_scenario, stored_or_catalogued
from qubo.core.encode import encode
from qubo.core.qubo import QuboMatrix
from qubo.models import Qubo
from qubo.queues import EMBEDDING_QUEUE
from qubo.services.qubos import store_qubo

MOST_QUBOS = 500
MOST_SUBMISSIONS = 30_000
"""Their ids must fit the 32,766 parameters that SQLite allows a statement by default."""
MOST_REQUESTED_READS = 50_000_000
"""In one request to the site."""


class Size(NamedTuple):
    """What is still to do. Times are rough, and for one worker on this machine."""

    submissions: int
    reads: int
    qubos: int
    embeddings: int
    seconds: float
    qpu_seconds: float

    def __str__(self) -> str:
        if not self.submissions:
            return "nothing to add"
        qpu = f", with about {self.qpu_seconds:.3g} s of QPU time" if self.qpu_seconds else ""
        return (
            f"{count(self.reads, 'read')} in {count(self.submissions, 'submission')}, on "
            f"{count(self.qubos, 'QUBO')} and {count(self.embeddings, 'embedding')}; "
            f"about {estimates.in_words(self.seconds)}{qpu}"
        )


class _Batch(NamedTuple):
    key: str
    cell: Cell
    sampling: Sampling


class Proposal:
    """A design, checked and measured against its study so far. Only `launch` writes."""

    def __init__(
        self, design: Design, read: Callable[[Source], Scenario], study: Study | None
    ) -> None:
        self.design, self._study = design, study
        pairs = list(dict.fromkeys((cell.source, cell.formulation) for cell in design.cells))
        caps.at_most(len(pairs), MOST_QUBOS, "QUBOs", design.name)
        needed = sum(
            -(-cell.sampling.reads // design.reads_per_submission) for cell in design.cells
        )
        caps.at_most(needed, MOST_SUBMISSIONS, "submissions", design.name)
        self._scenarios = {
            source: read(source) for source in dict.fromkeys(source for source, _ in pairs)
        }
        self._matrices = {
            (source, f): encode(self._scenarios[source], f).qubo for source, f in pairs
        }

    @property
    def warnings(self) -> list[str]:
        said = [text for scenario in self._scenarios.values() for text in scenario.warnings]
        said += [
            f"the {formulation.encoding} QUBO of {self._scenarios[source].name} at a = {formulation.accuracy} "
            "has no bits, so the classical presolve decides it and no sampler is measured on it"
            for (source, formulation), matrix in self._matrices.items()
            if not matrix.size
        ]
        if (needed := self.estimate.qpu_seconds) > self.design.qpu_budget:
            said.append(
                f"it may need {needed:.3g} s of QPU time, "
                f"and stops at its budget of {self.design.qpu_budget:g} s"
            )
        return list(dict.fromkeys(said))

    @cached_property
    def estimate(self) -> Size:
        batches = list(self._missing())
        shape = {
            pair: content_hash(m.size, m.structure.pairs) for pair, m in self._matrices.items()
        }
        embeddings = {
            (shape[cell[:2]], cell.placement, sampling.sampler): estimates.embedding_seconds(
                self._matrix(cell), cell.placement.timeout
            )
            for _, cell, sampling in batches
            if sampling.sampler.embedded
        }
        sampling = sum(
            estimates.sampling_seconds(self._matrix(b.cell), b.sampling) for b in batches
        )
        return Size(
            len(batches),
            sum(batch.sampling.reads for batch in batches),
            len({batch.cell[:2] for batch in batches}),
            len(embeddings),
            round(sampling + sum(embeddings.values()) + REFERENCE_SECONDS * bool(batches), 1),
            round(sum(estimates.qpu_seconds(batch.sampling) for batch in batches), 3),
        )

    def check(self) -> None:
        """Raise if any of its submissions could not be drawn."""
        _ = self.estimate

    def launch(self, owner: Any = None) -> Study:
        design = self.design
        _require_rights(owner, design, self._study)
        self.check()
        rows = {
            source: store_scenario(scenario, owner, source.traffic_seed)
            for source, scenario in self._scenarios.items()
        }
        qubos = {(source, f): store_qubo(rows[source], f, owner) for source, f in self._matrices}
        with locked_transaction("study", design.name):
            study, _ = Study.objects.get_or_create(name=design.name, defaults={"owner": owner})
            require_owner_or_curator(
                owner, study
            )  # Someone else may have taken the name meanwhile.
            self._study = study
            study.description, study.qpu_budget = (
                design.description or study.description,
                design.qpu_budget,
            )
            if design.document not in study.designs:
                study.designs.append(design.document)
            study.save()
            add_jobs(
                study,
                (self._work(batch, qubos[batch.cell[:2]]) for batch in self._missing()),
                owner,
            )
        return study

    def _matrix(self, cell: Cell) -> QuboMatrix:
        return self._matrices[cell.source, cell.formulation]

    def _reads_so_far(self) -> Counter[str]:
        """Drawn or due, by cell. A cell that found no embedding is tried again with more time."""
        if not self._study:
            return Counter()
        have, timeout = Counter(self._study.imported_reads), self.design.cells[0].placement.timeout
        for arguments, result in (
            Job.objects.of(self._study).filter(kind="sample").values_list("arguments", "result")
        ):
            if "reason" not in result or arguments["placement"]["timeout"] >= timeout:
                have[arguments["cell"]] += arguments["sampling"]["reads"]
        return have

    def _missing(self) -> Iterator[_Batch]:
        """Each batch has a seed of its own, from its cell and its place there: no id enters it."""
        have, wanted, seen = self._reads_so_far(), Counter[str](), set()
        content = {source: scenario.fingerprint for source, scenario in self._scenarios.items()}
        for cell in self.design.cells:
            settings = cell.sampling.document() | {"reads": None}
            placement = asdict(cell.placement) | {"timeout": None}
            key = content_hash(content[cell.source], asdict(cell.formulation), placement, settings)
            if (
                key,
                cell.sampling.reads,
            ) not in seen:  # Cells that differ only in their reads add up.
                seen.add((key, cell.sampling.reads))
                wanted[key] += cell.sampling.reads
            while (left := wanted[key] - have[key]) > 0:
                reads = min(left, self.design.reads_per_submission)
                check_reads(self._matrix(cell).size, reads)
                reversals = min(cell.sampling.spin_reversals, reads)
                seed = derived_seed(key, have[key], reads)
                yield _Batch(
                    key,
                    cell,
                    replace(cell.sampling, reads=reads, seed=seed, spin_reversals=reversals),
                )
                have[key] += reads

    def _work(self, batch: _Batch, qubo: Qubo) -> Work:
        key, cell, sampling = batch
        name, matrix, placement = qubo.scenario.name, self._matrix(cell), asdict(cell.placement)
        needs = [
            Work(
                "reference",
                SOLVING_QUEUE,
                f"Reference for {name}",
                {"scenario": qubo.scenario_id, "accuracy": a, "candidates": qubo.candidates},
                0.5,
            )
            for a in (None, qubo.accuracy)
        ]
        if sampling.sampler.embedded:
            arguments = {
                "structure": qubo.qubo_class.structure_id,
                "placement": placement,
                "quantum": sampling.sampler.quantum,
            }
            if not sampling.sampler.built_in:
                arguments["sampler"] = sampling.sampler.name
            seconds = estimates.embedding_seconds(matrix, cell.placement.timeout)
            needs.append(
                Work(
                    "embed",
                    EMBEDDING_QUEUE,
                    f"Embedding {cell.placement.number} of {matrix.size:,} bits",
                    arguments,
                    seconds,
                )
            )
        at_schedule = f" at {sampling.schedule} µs" if takes_schedule(sampling.sampler) else ""
        return Work(
            "sample",
            SAMPLING_QUEUE,
            f"{count(sampling.reads, 'read')} of {name}{at_schedule}, {sampling.sampler.label}",
            {"cell": key, "qubo": qubo.pk, "placement": placement, "sampling": sampling.document()},
            estimates.sampling_seconds(matrix, sampling),
            tuple(needs),
            sampling.sampler.quantum,
        )


def propose(design: Design, user: Any, extend: bool) -> Proposal:
    """For a request from outside: within its user's rights, and without the server's files."""
    study = Study.objects.filter(name=design.name).first()
    if study and not extend:
        raise InputError(
            "a study of this name exists; choose another name, or extend it from its page"
        )
    _require_rights(user, design, study)
    reads = sum(cell.sampling.reads for cell in design.cells)
    caps.at_most(reads, MOST_REQUESTED_READS, "reads")

    def read(source: Source) -> Scenario:
        return stored_or_catalogued(source.network, design.reading, source.traffic_seed)

    return Proposal(design, read, study)


def add_to_study(study: Study, submission: Submission) -> None:
    study.submissions.add(submission)


def _require_rights(user: Any, design: Design, study: Study | None) -> None:
    if study:
        require_owner_or_curator(user, study)
    raises_budget = study is not None and study.qpu_budget < design.qpu_budget
    if raises_budget or any(cell.sampling.sampler.quantum for cell in design.cells):
        require_permission(user, USE_QPU)
