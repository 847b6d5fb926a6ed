"""Starting and extending studies."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain

from django.contrib.auth.models import User

from annealing.core.settings.chip import EmulatorModel
from annealing.core.studies.batches import (
    Batch,
    PlannedQubo,
    RemainingWork,
    missing_batches,
    missing_decompositions,
    rehearsed_seconds,
    remaining_work,
)
from annealing.core.studies.cells import WHOLE_QUBO_AXES, DecompositionCell, NetworkSource
from annealing.core.studies.design import Design
from annealing.models import Study, Submission
from annealing.permissions import USE_QPU
from annealing.services.study_jobs import (
    decomposition_keys,
    decomposition_work,
    qubos_so_far,
    reads_by_cell,
    sampling_work,
)
from annealing.services.study_networks import store_networks
from experimentdb.access import Actor, require_owner_or_curator, require_permission
from experimentdb.core.errors import InputError, some
from experimentdb.jobs.services import add_jobs
from experimentdb.locks import locked_transaction
from networks.core.basics import caps
from networks.core.scenario import Scenario
from networks.services.scenarios import stored_or_catalogued
from qubo.core.encode import encode
from qubo.core.stored import fingerprint
from qubo.services.embeddings import store_hardware
from qubo.services.qubos import store_qubo

MOST_QUBOS = 500
MOST_DECOMPOSITIONS = 500
MOST_SUBMISSIONS = 30_000
"""Their ids must fit the 32,766 parameters that SQLite allows per statement by default."""
MOST_REQUESTED_READS = 50_000_000
"""The most reads that one request to the site may ask for."""
_USUAL_COPIES = 12
"""What `copies = "auto"` counts as, before any are embedded."""


class Proposal:
    """A design that is checked, and compared with what its study has so far.

    `study` is None if the design starts a new one. Only `launch` writes.
    """

    def __init__(
        self,
        design: Design,
        read_scenario: Callable[[NetworkSource], Scenario],
        study: Study | None,
    ) -> None:
        if study:
            design = design.with_usual_model(EmulatorModel(study.emulator_model))
        self.design = design
        self._study = study
        qubo_sources = list(dict.fromkeys(cell.qubo_source for cell in design.cells))
        caps.at_most(len(qubo_sources), MOST_QUBOS, "QUBOs", design.name)
        submissions = sum(
            math.ceil(cell.sampling.reads / design.reads_per_submission) for cell in design.cells
        )
        caps.at_most(submissions, MOST_SUBMISSIONS, "submissions", design.name)
        caps.at_most(len(design.decompositions), MOST_DECOMPOSITIONS, "decompositions", design.name)
        sources = dict.fromkeys(cell.source for cell in design.all_cells)
        self._scenarios = {source: read_scenario(source) for source in sources}
        earlier = qubos_so_far(study) if study else {}
        self._qubos = {}
        for qubo_source in qubo_sources:
            scenario = self._scenarios[qubo_source.source]
            encoded = encode(scenario, qubo_source.formulation)
            versions = earlier.get((scenario.fingerprint, qubo_source.formulation), {})
            self._qubos[qubo_source] = PlannedQubo(encoded.qubo, fingerprint(encoded), versions)

    @property
    def warnings(self) -> list[str]:
        warnings = [text for scenario in self._scenarios.values() for text in scenario.warnings]
        for (source, formulation), qubo in self._qubos.items():
            if outdated := [pk for key, pk in qubo.earlier.items() if key != qubo.fingerprint]:
                warnings.append(
                    f"the encoding {formulation.encoding} now gives another QUBO of "
                    f"{self._scenarios[source].name} than QUBO {some(outdated, len(outdated))}, "
                    "whose samples stay in the study and are kept apart"
                )
            if not qubo.matrix.size:
                warnings.append(
                    f"the {formulation.encoding} QUBO of {self._scenarios[source].name} at "
                    f"a = {formulation.accuracy} has no bits, so the classical presolve decides it "
                    "and no sampler is measured on it"
                )
        unused = [key for key in WHOLE_QUBO_AXES if key in self.design.document]
        if unused and not self.design.cells:
            warnings.append(
                f"decompositions work on the true demands, and have no use for {some(unused, len(unused))}"
            )
        if self.estimate.qpu_seconds > self.design.qpu_budget:
            warnings.append(
                f"it may need {self.estimate.qpu_seconds:.3g} s of QPU time, "
                f"and stops at its budget of {self.design.qpu_budget:g} s"
            )
        for solver, seconds in self._rehearsed_seconds.items():
            warnings.append(
                f"this is a classical rehearsal; {solver} itself would need up to {seconds:.3g} s of QPU time"
            )
        return list(dict.fromkeys(warnings))

    @cached_property
    def estimate(self) -> RemainingWork:
        return remaining_work(
            list(self._missing_batches()), self._missing_decompositions().values()
        )

    @cached_property
    def _rehearsed_seconds(self) -> dict[str, float]:
        return rehearsed_seconds(self._missing_batches(), self._missing_decompositions().values())

    def check(self) -> None:
        """Raise InputError if any of its submissions is too large, or is beyond its solver."""
        _ = self.estimate, self._rehearsed_seconds  # Working these out checks each batch.

    def launch(self, owner: User | None = None) -> Study:
        """Store the study and the jobs that it lacks. An owner of None is the command line."""
        _require_rights(owner, self.design, self._study)
        self.check()
        scenarios = store_networks(self._scenarios, self._study)
        qubos = {
            one: store_qubo(scenarios[one.source], one.formulation, owner) for one in self._qubos
        }
        for chip in {cell.placement.definition for cell in self.design.all_cells}:
            if chip:
                store_hardware(chip)
        with locked_transaction("study", self.design.name):
            self._study = _store_study(self.design, owner)
            samplings = (
                sampling_work(batch, qubos[batch.cell.qubo_source])
                for batch in self._missing_batches()
            )
            decompositions = (
                decomposition_work(key, cell, scenarios[cell.source])
                for key, cell in self._missing_decompositions().items()
            )
            add_jobs(self._study, chain(samplings, decompositions), owner)
        return self._study

    def _missing_batches(self) -> Iterator[Batch]:
        timeout = self.design.all_cells[0].placement.timeout  # All cells have the same.
        reads_so_far = reads_by_cell(self._study, timeout) if self._study else {}
        return missing_batches(self.design, self._scenarios, self._qubos, reads_so_far)

    def _missing_decompositions(self) -> dict[str, DecompositionCell]:
        known_keys = decomposition_keys(self._study) if self._study else set()
        return missing_decompositions(self.design, self._scenarios, known_keys)


def propose(design: Design, user: Actor, extend: bool) -> Proposal:
    """Check a design from the site or the API against its user's rights. No file is opened.

    Unless `extend` is set, the design's name must be new.
    """
    study = Study.objects.filter(name=design.name).first()
    if study and not extend:
        raise InputError(
            "a study of this name exists; choose another name, or extend it from its page"
        )
    _require_rights(user, design, study)
    reads = sum(
        cell.sampling.reads * (cell.sampling.copies or _USUAL_COPIES) for cell in design.cells
    )
    reads += sum(cell.sampling.reads * cell.rounds for cell in design.decompositions)
    caps.at_most(reads, MOST_REQUESTED_READS, "reads")

    def read_scenario(source: NetworkSource) -> Scenario:
        return stored_or_catalogued(source.network, design.reading, source.traffic_seed)

    return Proposal(design, read_scenario, study)


def add_to_study(study: Study, submission: Submission) -> None:
    study.submissions.add(submission)


def _store_study(design: Design, owner: User | None) -> Study:
    study, _ = Study.objects.get_or_create(name=design.name, defaults={"owner": owner})
    # Someone else may have taken the name since the rights were first checked.
    require_owner_or_curator(owner, study)
    study.description = design.description or study.description
    study.qpu_budget = design.qpu_budget
    # The last one is what the study is extended from, so one that is used again moves there.
    others = [document for document in study.designs if document != design.document]
    study.designs = [*others, design.document]
    study.save()
    return study


def _require_rights(user: Actor, design: Design, study: Study | None) -> None:
    if study:
        require_owner_or_curator(user, study)
    raises_budget = study is not None and study.qpu_budget < design.qpu_budget
    if raises_budget or any(cell.sampling.sampler.quantum for cell in design.all_cells):
        require_permission(user, USE_QPU)
