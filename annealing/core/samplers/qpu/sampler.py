"""A D-Wave QPU as a dimod sampler."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import dimod
import numpy as np

from annealing.core.samplers.base import DEFAULT_POINTS, Points, Sampler, State, sample_set
from annealing.core.samplers.qpu.session import QpuSession
from annealing.core.samplers.ticket import MemoryTicket
from annealing.core.settings.chip import QPU_WAIT_SECONDS, Delays


class QpuSampler(QpuSession, Sampler, dimod.Structured):
    """Like Ocean's DWaveSampler, but it checks before sending, and never sends a problem twice.

    Use it in a `with` block.

    Args:
        wait: The most seconds to wait for one answer.
        tick: Called before sending and while waiting. What it raises ends the work.
        **config: What DWaveSampler takes, such as `solver` or `region`.
    """

    quantum = True
    own_parameters = Delays._fields

    def __init__(
        self, wait: float = QPU_WAIT_SECONDS, tick: Callable[[], None] = lambda: None, **config: Any
    ) -> None:
        super().__init__(wait, tick, **config)
        self.require_solver()

    @cached_property
    def nodelist(self) -> list[int]:
        return self.chip.qubits.tolist()

    @cached_property
    def edgelist(self) -> list[tuple[int, int]]:
        return list(map(tuple, self.chip.couplers.tolist()))

    @property
    def properties(self) -> dict[str, Any]:
        return self.definition()["properties"] | super().properties

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        anneal_schedule: Points = DEFAULT_POINTS,
        initial_state: State | None = None,
        reduce_intersample_correlation: bool = False,
        readout_thermalization: float = 0.0,
        **ignored: Any,
    ) -> dimod.SampleSet:
        """Sample in as many problems as the solver's limits require. A seed has no effect."""
        self.remove_unknown_kwargs(**ignored)
        delays = Delays(reduce_intersample_correlation, readout_thermalization).checked()
        qubits = list(bqm.variables)
        ids = []
        answers = []
        for size in self.problems(len(qubits), num_reads, anneal_schedule, initial_state, delays):
            ticket = MemoryTicket()
            self.send(ticket, bqm, size.reads, anneal_schedule, initial_state, delays)
            ids.append(ticket.problem_id)
            answers.append(self.answer(ticket.problem_id))
        spins = np.vstack([answer.of(qubits) for answer in answers])
        return sample_set(bqm, spins, problem_ids=ids, timings=[one.timing for one in answers])
