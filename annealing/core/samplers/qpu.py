"""A D-Wave QPU. No problem is sent twice."""

import time
from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import dimod
import numpy as np

from annealing.core.samplers import solver_api
from annealing.core.samplers.base import (
    DEFAULT_POINTS,
    Points,
    Sampler,
    State,
    ising_of,
    sample_set,
)
from annealing.core.samplers.qpu_checks import split_reads, timing_parameters
from annealing.core.samplers.ranges import scale_factor
from annealing.core.samplers.ticket import Answer, MemoryTicket, QpuError, Ticket
from annealing.core.settings import QPU_WAIT_SECONDS
from experimentdb.core.errors import InputError
from qubo.core.chip import Chip

SETTLE_SECONDS = 30.0
"""How long a problem whose fate is unknown may take to appear under its label."""
_LONGEST_POLL_SECONDS = 2.0


class QpuSampler(Sampler, dimod.Structured):
    """DWaveSampler, with checks before sending and re-attachment after. Use it in a `with` block.

    Keywords go to DWaveSampler. `wait` is the seconds to wait for one answer, and `tick` is
    called before sending and while waiting: what it raises ends the work.
    """

    quantum = True

    def __init__(
        self, wait: float = QPU_WAIT_SECONDS, tick: Callable[[], None] = lambda: None, **config: Any
    ) -> None:
        self._wait, self._tick = wait, tick
        self._api = solver_api.SolverApi(**config)
        self._dwave = self._api.sampler
        self.name: str = self._dwave.solver.name
        self.graph_id: str = self._dwave.solver.graph_id or ""

    def close(self) -> None:
        self._api.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def nodelist(self) -> list[int]:
        return self._dwave.nodelist

    @property
    def edgelist(self) -> list[tuple[int, int]]:
        return self._dwave.edgelist

    @property
    def properties(self) -> dict[str, Any]:
        return self._dwave.properties | super().properties

    @cached_property
    def chip(self) -> Chip:
        """The working graph."""
        topology = self.properties["topology"]
        graph = self._dwave.to_networkx_graph()
        return Chip.of(self.name, topology["type"], tuple(topology["shape"]), graph)

    def problems(
        self, qubits: int, reads: int, points: Points, start: State | None
    ) -> list[tuple[int, float]]:
        """The reads and the estimated QPU time in µs of each problem that a request needs."""
        parameters = timing_parameters(self.properties, points, start)
        try:
            fixed, one = (
                self._dwave.solver.estimate_qpu_access_time(qubits, num_reads=n, **parameters)
                for n in (0, 1)
            )
        except (KeyError, ValueError, NotImplementedError) as error:
            raise QpuError(f"{self.name} gives no timing data to budget with: {error}") from None
        sizes = split_reads(self.properties, reads, fixed, one - fixed)
        return [(size, float(fixed + size * (one - fixed))) for size in sizes]

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        anneal_schedule: Points = DEFAULT_POINTS,
        initial_state: State | None = None,
        **ignored: Any,
    ) -> dimod.SampleSet:
        """In as many problems as the solver's limits require. A seed has no effect."""
        self.remove_unknown_kwargs(**ignored)
        spins, ids, timings = [], [], []
        for reads, _ in self.problems(
            len(bqm.variables), num_reads, anneal_schedule, initial_state
        ):
            ticket = MemoryTicket()
            self.send(ticket, bqm, reads, anneal_schedule, initial_state)
            answer = self.answer(ticket.problem_id)
            spins.append(answer.of(list(bqm.variables)))
            ids.append(ticket.problem_id)
            timings.append(answer.timing)
        return sample_set(bqm, np.vstack(spins), problem_ids=ids, timings=timings)

    def reattach(self, ticket: Ticket, settle: float | None = None) -> bool:
        """Whether the service has the ticket's problem. If so, the ticket now has its id."""
        settle = SETTLE_SECONDS if settle is None else settle
        while not ticket.problem_id and (age := ticket.seconds_since_sending()) is not None:
            if found := self._api.find(ticket.label):
                ticket.note_id(found)
            elif age >= settle:
                break
            else:
                self._pause(settle - age)
        return bool(ticket.problem_id)

    def send(
        self,
        ticket: Ticket,
        bqm: dimod.BinaryQuadraticModel,
        reads: int,
        points: Points,
        start: State | None,
    ) -> None:
        """Return once the service has the problem. Before every try its label is looked up."""
        if self.reattach(ticket):
            return
        scale = self._scale(bqm)
        model = bqm.spin / scale
        state = start and {qubit: 1 if value > 0 else -1 for qubit, value in start.items()}
        parameters = {"num_reads": reads, **timing_parameters(self.properties, points, state)}
        sent = {
            "solver": self.name,
            "graph_id": self.graph_id,
            "scale": scale,
            "parameters": parameters,
        }
        waits, settle = iter(solver_api.BACKOFF_SECONDS), None
        while True:
            self._tick()
            if ticket.claim(sent):
                try:
                    pending = self._dwave.sample(model, label=ticket.label, **parameters)
                    if (problem_id := pending.wait_id()) is None:
                        pending.resolve()
                except Exception as error:
                    if not solver_api.passing(error) or (settle := next(waits, None)) is None:
                        raise self._api.explained(error) from None
                    if solver_api.status_of(error) in (None, 502, 504):
                        settle = None  # The solver itself has not said no.
                else:
                    ticket.note_id(problem_id)
            if self.reattach(ticket, settle):
                return

    def answer(self, problem_id: str) -> Answer:
        began = time.monotonic()
        while (answer := self._api.answer(problem_id)) is None:
            if (waited := time.monotonic() - began) > self._wait:
                raise QpuError(
                    f"problem {problem_id} has no answer after {self._wait:g} s; "
                    "run this again to fetch it, at no further cost"
                )
            self._pause(waited / 4)
        return answer

    def _pause(self, seconds: float) -> None:
        self._tick()
        time.sleep(min(max(seconds, 0.05), _LONGEST_POLL_SECONDS))

    def _scale(self, bqm: dimod.BinaryQuadraticModel) -> float:
        """Checks the model, and gives the divisor that brings it into the solver's ranges."""
        from dwave.system.coupling_groups import coupling_groups

        model, qubits = ising_of(bqm), np.array(list(bqm.variables))
        if not self.chip.offers(qubits, qubits[model.pairs]):
            raise dimod.BinaryQuadraticModelStructureError(
                f"the model does not fit the graph of {self.name}: embed it first"
            )
        if not (np.isfinite(model.h).all() and np.isfinite(model.j).all()):
            raise InputError("the model has a bias that is not finite")
        sums = None
        if "per_group_coupling_range" in self.properties:
            j = {frozenset(pair): value for pair, value in bqm.spin.quadratic.items()}
            groups = coupling_groups(self._dwave.to_networkx_graph())
            sums = np.array([sum(j.get(frozenset(pair), 0) for pair in group) for group in groups])
        return scale_factor(model, self.properties, sums)
