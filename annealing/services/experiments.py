"""The runner that stores: QUBOs, embeddings, submissions and decompositions all become rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from django.contrib.auth.models import User

from annealing.core.decomposition import round_structure
from annealing.core.experiment import Experiment
from annealing.core.options import AnnealOptions
from annealing.core.registry import SamplerEntry
from annealing.core.rounds import DecompositionRun, EndRounds, Rounds, run_rounds
from annealing.core.runner import Estimate, ExperimentRunner
from annealing.core.samplers.qpu_session import QpuSession
from annealing.core.sampling import Reads, draw
from annealing.core.settings import QPU_WAIT_SECONDS, Sampling
from annealing.models import Submission
from annealing.services.decomposition import store_decomposition
from annealing.services.qpu import (
    Budget,
    OverBudget,
    draw_on_qpu,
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
from networks.core.scenario import Scenario
from networks.models import Scenario as StoredScenario
from networks.services.scenarios import store_scenario
from qubo.core.chip import Chip
from qubo.core.choices import Formulation
from qubo.core.encoding import Encoding
from qubo.core.qubo import CouplingGraph, QuboMatrix
from qubo.models import Embedding, Structure
from qubo.services.embeddings import embed, find_embedding, store_hardware
from qubo.services.qubos import store_qubo, store_structure


@dataclass(kw_only=True)
class StoringRunner(ExperimentRunner):
    """Stores all that it runs, and uses what is stored in place of running it again."""

    owner: User | None = None
    budget: Budget = field(default_factory=Budget)
    qpu: QpuSession | None = None
    """Set by `connected`."""
    tick: Callable[[], None] | None = None
    """Called now and then; what it raises ends the work."""
    derived: bool = False
    """Whether new scenarios are those of a control loop's steps."""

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

    def chip_for(self, sampler: SamplerEntry) -> Chip:
        return self.qpu.chip if self.qpu else super().chip_for(sampler)

    def known_qubits(self, structure: CouplingGraph, chip: Chip) -> int | None:
        stored = find_embedding(structure, chip, self.placement.number, timeout=0)
        return stored.physical_qubits if stored else None

    def estimate(self, structure: CouplingGraph, sampling: Sampling) -> Estimate:
        return replace(super().estimate(structure, sampling), budget_seconds=self.budget.seconds)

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
        if not self.qpu:
            embedding = self.embedding(structure, sampler) if sampler.embedded else None
            return submit(request, embedding, self.tick or (lambda: None))
        if not structure.size:
            raise InputError(
                "every demand has one best route here, so the compact QUBO has no bits and nothing "
                "is sent to the QPU; try --encoding published, a higher --accuracy or a larger network"
            )
        number = self.placement.number
        return submit_to_qpu(
            request, self.qpu, number, lambda: self.embedding(structure, sampler), self.budget
        )

    def embedding(self, structure: Structure, sampler: SamplerEntry) -> Embedding:
        """The structure's embedding on the sampler's graph. It may be a stored failure."""
        chip = self.chip_for(sampler)
        number = self.placement.number
        timeout = self.placement.timeout
        if stored := find_embedding(structure.core, chip, number, timeout):
            return stored
        self.announce_search(structure.size, chip)
        return embed(structure, store_hardware(chip), number, timeout, self.owner, self.tick)

    def decompose(self, scenario: Scenario, request: Rounds) -> DecompositionRun:
        """Run and store the rounds. Answers that a QPU gave to this request before are used again."""
        row = self._stored(scenario)
        sampler = request.sampling.sampler

        def identity_on(solver: str | None) -> str:
            legs = request.problem.candidates.legs
            return content_hash(
                row.content_hash, legs, request.sampling.document(), request.most, solver
            )

        def round_key(solver: str, number: int, qubo: QuboMatrix) -> str:
            return content_hash(identity_on(solver), number, qubo.triangular.data)

        structure = round_structure(request.problem)
        if self.qpu and structure.size:
            first_qubo = request.decomposer().first_qubo()
            keep_solver_of_request(
                self.qpu, lambda solver: round_key(solver, 0, first_qubo), has_sequels=True
            )
        embedding = (
            self.embedding(store_structure(structure), sampler) if sampler.embedded else None
        )
        layout = embedding.layout if embedding else None
        identity = identity_on(self.qpu.name if self.qpu else None)
        budget = replace(self.budget, account=self.budget.account or identity)

        def draw_round(
            qubo: QuboMatrix, sampling: Sampling, start: Bits | None, number: int
        ) -> Reads:
            if not (self.qpu and embedding):
                return draw(qubo, layout, sampling, start)
            key = round_key(self.qpu.name, number, qubo)
            try:
                reads, _ = draw_on_qpu(
                    self.qpu, key, qubo, lambda: embedding, sampling, start, budget, self.owner
                )
            except OverBudget:
                raise EndRounds(f"it reached the QPU budget of {budget.seconds:g} s") from None
            return reads

        run = run_rounds(request, draw_round, len(layout.qubits) if layout else None, self.say)
        stored = store_decomposition(
            row, request.problem.candidates, run, embedding, budget.account, self.owner
        )
        return replace(run, decomposition=stored.pk, page=stored.get_absolute_url())

    def _stored(self, scenario: Scenario) -> StoredScenario:
        return store_scenario(scenario, self.owner, derived=self.derived)
