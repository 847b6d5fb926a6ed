"""Sending problems to one QPU and fetching their answers, so that none is paid for twice.

The service cannot tell a repeated problem from a new one. So every problem has a ticket with a
unique label. After a try whose fate is unknown, the label is looked for, and the problem is sent
again only if it has not appeared in SETTLE_SECONDS.
"""

import time
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import dimod

from annealing.core.samplers.base import Points, State
from annealing.core.samplers.qpu import solver_api
from annealing.core.samplers.qpu.checks import ProblemSize, problem_sizes, solver_parameters
from annealing.core.samplers.ranges import fitted_to
from annealing.core.samplers.ticket import Answer, ProblemFailed, QpuError, SolverAway, Ticket
from annealing.core.settings.chip import NO_DELAYS, QPU_WAIT_SECONDS, Delays
from networks.core.formats.draft import Draft
from qubo.core.hardware.chip import Chip
from qubo.core.hardware.solver_definition import chip_of_definition

if TYPE_CHECKING:
    from dwave.cloud.solver import StructuredSolver

SETTLE_SECONDS = 30.0
"""How long after a failed try its problem may take to appear under its label."""
_LONGEST_PAUSE_SECONDS = 1.0


class QpuSession:
    """A connection to D-Wave's service. Use it in a `with` block.

    The solver is looked up only when it is needed, so answers can be fetched while it is away.
    `wait` is the seconds to wait for one answer. `tick` is called before sending and while waiting,
    and what it raises ends the work. Other keywords override Ocean's configuration.
    """

    def __init__(
        self, wait: float = QPU_WAIT_SECONDS, tick: Callable[[], None] = lambda: None, **config: Any
    ) -> None:
        self._wait = wait
        self._tick = tick
        self._api = solver_api.SolverApi(**config)
        self._kept: Chip | None = None
        self._found: StructuredSolver | None = None

    def close(self) -> None:
        self._api.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def named_solver(self) -> str | None:
        """The solver that the user's configuration names, if any."""
        return self._api.named_solver

    @property
    def leaves_choice_to_ocean(self) -> bool:
        return not (self._kept or self.named_solver)

    def keep(self, last_seen: Chip) -> None:
        """Use this solver whichever Ocean would choose. Its chip stands in for it while it is away."""
        if self._found and self._found.name != last_seen.name:
            self._found = None
        if not self._found:
            self.__dict__.pop("chip", None)
        self._kept = last_seen

    @property
    def _solver(self) -> "StructuredSolver":
        if self._found is None:
            try:
                self._found = self._api.solver(self._kept.name if self._kept else None)
            except SolverAway:
                if self._kept is None:
                    raise
                raise SolverAway(
                    f"this work began on {self._kept.name} and stays there, but that solver is away: "
                    "it is offline, or no longer offered. Nothing was sent elsewhere, and answers so "
                    "far are kept. Run this again when it is back, or begin anew on another solver "
                    "with another seed or study name"
                ) from None
            self.__dict__.pop("chip", None)
        return self._found

    def require_solver(self) -> None:
        """Raise SolverAway unless problems can be sent."""
        _ = self._solver

    @property
    def name(self) -> str:
        return self._kept.name if self._kept else self._solver.name

    @property
    def graph_id(self) -> str:
        return self._solver.graph_id or ""

    def definition(self) -> dict[str, Any]:
        """Return the solver's definition in the form that D-Wave's API gives it."""
        solver = self._solver
        return {"identity": solver.identity.dict(), "properties": solver.properties}

    @cached_property
    def chip(self) -> Chip:
        """The working graph, with the solver's limits."""
        try:
            return chip_of_definition(self.definition(), Draft(f"the definition of {self.name}"))
        except SolverAway:
            if self._kept is None:
                raise
            return self._kept

    def problems(
        self,
        qubits: int,
        reads: int,
        points: Points,
        start: State | None,
        delays: Delays = NO_DELAYS,
    ) -> list[ProblemSize]:
        """Return the size of each problem that these reads need."""
        parameters = solver_parameters(self.chip.properties, points, start, delays)
        return problem_sizes(self.chip, qubits, reads, parameters)

    def reattach(self, ticket: Ticket) -> bool:
        """Whether the service has the ticket's problem. If so, the ticket now has its id."""
        while not ticket.problem_id and (seconds_left := ticket.seconds_in_doubt()) is not None:
            if found := self._api.find(ticket.label):
                ticket.note_id(found)
            elif seconds_left <= 0:  # The doubt had ended before this search began.
                break
            else:
                self._pause(seconds_left)
        return bool(ticket.problem_id)

    def send(
        self,
        ticket: Ticket,
        bqm: dimod.BinaryQuadraticModel,
        reads: int,
        points: Points,
        start: State | None,
        delays: Delays = NO_DELAYS,
    ) -> None:
        """Return once the service has the problem. Before every try its label is looked up."""
        if self.reattach(ticket):
            return
        self.require_solver()
        _, scale = fitted_to(self.chip, self.chip.properties, bqm)
        spins = start and {qubit: 1 if value > 0 else -1 for qubit, value in start.items()}
        parameters = {"num_reads": reads}
        parameters |= solver_parameters(self.chip.properties, points, spins, delays)
        problem = self._problem(bqm.spin / scale, parameters, ticket.label)
        sent = {
            "solver": self.name,
            "graph_id": self.graph_id,
            "scale": scale,
            "parameters": parameters,
        }

        waits = iter(solver_api.BACKOFF_SECONDS)
        while not ticket.problem_id:
            self._tick()
            # If this process dies in the middle of the try, its failure is never noted.
            if ticket.claim(sent, self._api.longest_post_seconds + SETTLE_SECONDS):
                self._try_once(ticket, problem, next(waits, None))
            self.reattach(ticket)

    def _try_once(self, ticket: Ticket, problem: dict[str, Any], backoff: float | None) -> None:
        """Raise if the try fails and no other should follow, as when `backoff` is None."""
        try:
            problem_id = self._api.post(problem)
        except Exception as error:  # Even a reply that cannot be parsed may follow an acceptance.
            was_refused = solver_api.was_refused(error)
            may_retry = backoff is not None and (solver_api.is_transient(error) or not was_refused)
            wait = backoff if backoff and may_retry else 0
            ticket.note_failure(wait if was_refused else max(wait, SETTLE_SECONDS))
            if not may_retry:
                raise self._api.explained(error) from None
        else:
            ticket.note_id(problem_id)

    def _problem(
        self, model: dimod.BinaryQuadraticModel, parameters: dict[str, Any], label: str
    ) -> dict[str, Any]:
        """Return the problem as the API takes it."""
        from dwave.cloud.coders import encode_problem_as_qp

        solver = self._solver
        return {
            "solver": solver.identity.dict(),
            "type": "ising",
            "data": encode_problem_as_qp(solver, dict(model.linear), dict(model.quadratic)),
            "params": solver.reformat_parameters("ising", parameters, solver.properties),
            "label": label,
        }

    def has_failed(self, problem_id: str) -> bool:
        """Whether the service says now that no answer will come."""
        try:
            self._api.answer(problem_id)
        except ProblemFailed:
            return True
        return False

    def answer(self, problem_id: str) -> Answer:
        began = time.monotonic()
        while (answer := self._api.answer(problem_id)) is None:
            waited = time.monotonic() - began
            if waited >= self._wait:
                raise QpuError(
                    f"problem {problem_id} has no answer after {self._wait:g} s; "
                    "run this again to fetch it, without paying for it twice"
                )
            self._pause(min(waited / 4, self._wait - waited))
        return answer

    def _pause(self, seconds: float) -> None:
        self._tick()
        time.sleep(min(max(seconds, 0.05), _LONGEST_PAUSE_SECONDS))
