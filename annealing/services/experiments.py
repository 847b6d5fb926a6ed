"""The runner that stores: QUBOs, embeddings, submissions and decompositions all become rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from time import perf_counter

from django.contrib.auth.models import User
from django.db.models import Min

from annealing.core.anneal.runner import Estimate, ExperimentRunner
from annealing.core.methods.decomposition import complete, round_bits, round_structure
from annealing.core.methods.experiment import Experiment
from annealing.core.methods.rounds import (
    INTERRUPTED,
    DecompositionRun,
    EndRounds,
    Rounds,
    run_rounds,
)
from annealing.core.samplers.qpu.session import QpuSession
from annealing.core.sampling.reads import Reads, copies_in, draw
from annealing.core.settings.anneal import AnnealOptions
from annealing.core.settings.chip import QPU_WAIT_SECONDS
from annealing.core.settings.samplers import SamplerEntry
from annealing.core.settings.sampling import ALL_COPIES, Sampling
from annealing.models import QpuProblem, Submission
from annealing.services.decomposition import RoundKeys, StudyCell, store_decomposition
from annealing.services.qpu import (
    Budget,
    OverBudget,
    draw_on_qpu,
    embedding_of_request,
    keep_solver_of_account,
    keep_solver_of_request,
)
from annealing.services.submissions import (
    Request,
    experiment_of,
    initial_state,
    submit,
    submit_to_qpu,
)
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import InputError
from experimentdb.core.hashing import content_hash
from networks.core.result import Result
from networks.core.scenario import Scenario
from networks.models import Scenario as StoredScenario
from networks.services.plans import reference_plan
from networks.services.scenarios import store_scenario
from qubo.core.embedding.layout import Chains
from qubo.core.encoding import Encoding
from qubo.core.hardware.chip import Chip
from qubo.core.qubo import CouplingGraph, QuboMatrix
from qubo.core.registry import Formulation
from qubo.models import Embedding, Structure
from qubo.services.embeddings import (
    embed,
    find_embedding,
    store_hardware,
    store_tiling,
    stored_tiling,
)
from qubo.services.qubos import store_qubo, store_structure


@dataclass(kw_only=True)
class StoringRunner(ExperimentRunner):
    """Stores all that it runs, and uses what is stored in place of running it again."""

    owner: User | None = None
    budget: Budget = field(default_factory=Budget)
    qpu: QpuSession | None = None
    """Set by `connected`."""
    derived: bool = False
    """Whether new scenarios are those of a control loop's steps."""
    first_payment: datetime | None = None
    """When an earlier run of this anneal first asked a QPU, if one did. Set by `begin`."""

    @contextmanager
    def connected(
        self, sampler: SamplerEntry, wait: float = QPU_WAIT_SECONDS
    ) -> Iterator["StoringRunner"]:
        """This runner, connected to D-Wave's service if the sampler needs it."""
        if not sampler.uses_qpu:
            yield self
            return
        with QpuSession(wait, self.tick or (lambda: None)) as qpu:
            keep_solver_of_account(qpu, self.budget)
            yield replace(self, qpu=qpu)

    def begin(self, scenario: Scenario, options: AnnealOptions) -> None:
        """Open the anneal's QPU account, or go on with the one that an earlier run of it opened."""
        if self.qpu and not self.budget.account:
            named = self.qpu.named_solver
            account = content_hash(
                scenario.fingerprint, options.document(), self.placement.number, named
            )
            self.budget = Budget(self.budget.seconds, account, keeps_solver=named is None)
            keep_solver_of_account(self.qpu, self.budget)
            paid = QpuProblem.objects.filter(account=account)
            self.first_payment = paid.aggregate(first=Min("created"))["first"]

    def chip_for(self, sampler: SamplerEntry) -> Chip:
        return self.qpu.chip if self.qpu else super().chip_for(sampler)

    def known_qubits(self, structure: CouplingGraph, chip: Chip) -> int | None:
        stored = find_embedding(structure, chip, self.placement.number, timeout=0)
        return stored.physical_qubits if stored else None

    def estimate(
        self, structure: CouplingGraph, sampling: Sampling, qubits: int | None = None
    ) -> Estimate:
        return replace(
            super().estimate(structure, sampling, qubits), budget_seconds=self.budget.seconds
        )

    def stored_sample(self, sample_id: int, encoded: Encoding, sampling: Sampling) -> Bits:
        return initial_state(sample_id, encoded, sampling)

    def run(
        self,
        encoded: Encoding,
        formulation: Formulation,
        sampling: Sampling,
        start: Bits | None = None,
    ) -> Experiment:
        qubo = store_qubo(self._stored(encoded.problem.scenario), formulation, self.owner, encoded)
        return experiment_of(self.submit(Request(qubo, sampling, start, self.owner)))

    def submit(self, request: Request) -> Submission:
        """The submission of a stored QUBO. It is drawn unless it is stored."""
        structure = request.qubo.qubo_class.structure
        sampler = request.sampling.sampler
        copies = request.sampling.copies
        if not self.qpu:
            embedding = self.embedding(structure, sampler, copies) if sampler.embedded else None
            return submit(request, embedding, self.tick or (lambda: None))
        if not structure.size:
            raise InputError(
                "every demand has one best route here, so the compact QUBO has no bits and nothing "
                "is sent to the QPU; try --encoding published, a higher --accuracy or a larger network"
            )

        def embed_on_present_graph(begun: Embedding | None) -> Embedding:
            """All problems of a request have the number of copies that its first had."""
            return (
                self.embedding(begun.structure, sampler)
                if begun
                else self.embedding(structure, sampler, copies)
            )

        return submit_to_qpu(
            request, self.qpu, self.placement.number, embed_on_present_graph, self.budget
        )

    def embedding(self, structure: Structure, sampler: SamplerEntry, copies: int = 1) -> Embedding:
        """The structure's embedding on the sampler's graph. That of one copy may be a stored failure."""
        if copies != 1 and structure.size:
            return self._tiling_row(structure.core, sampler, copies)
        chip = self.chip_for(sampler)
        number = self.placement.number
        timeout = self.placement.timeout
        if stored := find_embedding(structure.core, chip, number, timeout):
            return stored
        self.announce_search(structure.size, chip)
        return embed(structure, store_hardware(chip), number, timeout, self.owner, self.tick)

    def reference(self, scenario: Scenario, candidates: str) -> Result:
        return reference_plan(self._stored(scenario), None, candidates, self.owner).result

    def tiling(
        self, tile: CouplingGraph, sampler: SamplerEntry, copies: int = ALL_COPIES
    ) -> Chains:
        stored = stored_tiling(tile, self.chip_for(sampler), self.placement.number, copies or None)
        return stored.chains if stored and stored.chains else super().tiling(tile, sampler, copies)

    def _tiling_row(
        self, tile: CouplingGraph, sampler: SamplerEntry, copies: int = ALL_COPIES
    ) -> Embedding:
        chip = self.chip_for(sampler)
        find_stored = partial(stored_tiling, tile, chip, self.placement.number, copies or None)
        if stored := find_stored():
            return stored
        began = perf_counter()
        chains = super().tiling(tile, sampler, copies)
        seconds = perf_counter() - began
        row = store_tiling(
            tile, chip, chains, copies == ALL_COPIES, self.placement, seconds, self.owner
        )
        return find_stored() or row  # If two processes searched at once, both go on with the first.

    def decompose(
        self, scenario: Scenario, request: Rounds, cell: StudyCell | None = None
    ) -> DecompositionRun:
        """Run and store the rounds. Answers that a QPU gave to this request before are used again.

        For a study's `cell`, rounds that end early are not stored, since it would then never get all.
        """
        row = self._stored(scenario)
        sampler = request.sampling.sampler
        keys = RoundKeys(row.content_hash, request)
        embedding = self._embedding_for_rounds(request, keys) if sampler.embedded else None
        layout = embedding.layout if embedding else None
        if layout and request.tile_bits:
            request = replace(request, tiles=copies_in(layout, request.tile_bits))
        account = self.budget.account or keys.identity(self.qpu.name if self.qpu else None)
        budget = replace(self.budget, account=account)

        def draw_round(
            qubo: QuboMatrix, sampling: Sampling, start: Bits | None, number: int
        ) -> Reads:
            if not (self.qpu and embedding):
                return draw(qubo, layout, sampling, start, self.tick or (lambda: None))
            key = keys.of_round(self.qpu.name, number, qubo)
            on_present_graph = partial(self.embedding, embedding.structure, sampler)
            try:
                reads, _ = draw_on_qpu(
                    self.qpu, key, qubo, on_present_graph, sampling, start, budget, self.owner
                )
            except OverBudget:
                if cell:
                    raise
                raise EndRounds(f"it reached the QPU budget of {budget.seconds:g} s") from None
            return reads

        run = run_rounds(request, draw_round, len(layout.qubits) if layout else None, self.say)
        if cell and run.stopped == INTERRUPTED:
            raise KeyboardInterrupt
        stored = store_decomposition(row, run, embedding, budget.account, self.owner, cell)
        return replace(run, decomposition=stored.pk, page=stored.get_absolute_url())

    def _embedding_for_rounds(self, request: Rounds, keys: RoundKeys) -> Embedding:
        """Rounds that have begun on a QPU keep their solver, and the number of their tiles."""
        sampler = request.sampling.sampler
        if self.qpu and round_bits(request.problem):
            keep_solver_of_request(self.qpu, keys.of_first_round, has_sequels=True)
            if begun := embedding_of_request(keys.of_first_round(self.qpu.name)):
                return begun
        if request.tile_bits:
            return self._tiling_row(complete(request.tile_bits), sampler)
        return self.embedding(store_structure(round_structure(request.problem)), sampler)

    def _stored(self, scenario: Scenario) -> StoredScenario:
        row = store_scenario(scenario, self.owner, derived=self.derived)
        if self.first_payment and self.first_payment < row.created:
            # Up to release 0.2.0 all owners shared one row, and paid requests are known by it.
            return StoredScenario.objects.twins_of(row)[0]
        return row
