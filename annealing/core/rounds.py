"""Running the rounds of a decomposition, and the same loop on random bits as its control."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from time import perf_counter

import numpy as np

from annealing.core.decomposition import Decomposer, RoundResult, random_bits
from annealing.core.sampling import Reads
from annealing.core.settings import PRESOLVE_LABEL, Sampling
from experimentdb.core.arrays import Bits, Ints
from experimentdb.core.hashing import derived_seed
from networks.core.model.problem import Problem
from networks.core.plan import plan_for
from networks.core.result import Result
from networks.core.solvers.bounds import counting_bound
from qubo.core.qubo import QuboMatrix

INTERRUPTED = "it was interrupted"
_ROUNDS_BETWEEN_REPORTS = 250

DrawRound = Callable[[QuboMatrix, Sampling, Bits | None, int], Reads]
"""Takes a round's QUBO, its sampling, the start of a reverse anneal and its number. Gives its reads."""


class EndRounds(Exception):
    """Ends a decomposition early, and keeps what it has found. The message is the reason."""


@dataclass(frozen=True, eq=False)
class Rounds:
    """What to decompose, and for how long."""

    problem: Problem
    sampling: Sampling
    most: int
    """The most rounds that are run."""
    time_limit: float
    """In seconds."""
    start: Ints | None = None
    """The routes in force, with -1 for a demand that has none."""

    def decomposer(self) -> Decomposer:
        return Decomposer(self.problem, self.sampling.seed, self.start)


@dataclass(frozen=True, eq=False, kw_only=True)
class DecompositionRun:
    sampling: Sampling
    bits: int
    """The moves that each round offers."""
    physical_qubits: int | None
    rounds: list[RoundResult]
    """Their reads are packed, eight bits per byte."""
    reads: int
    """Those drawn in all rounds."""
    control_costs: list[int | None]
    """The cost after each round of the same loop on random bits."""
    control_cost: int | None
    start_cost: int | None
    stopped: str
    """Why it ended early; empty if it did not."""
    seconds: float
    result: Result | None
    """None if no round met the limits."""
    decomposition: int | None = None
    """The id of the stored row."""
    page: str = ""


def run_rounds(
    request: Rounds, draw_round: DrawRound, physical_qubits: int | None, say: Callable[[str], None]
) -> DecompositionRun:
    sampling = request.sampling
    loop = request.decomposer()
    reads_per_round: list[int] = []

    def sample(qubo: QuboMatrix, number: int) -> Bits:
        seeded = replace(sampling, seed=derived_seed(sampling.seed, number))
        no_moves = np.zeros(qubo.size, np.uint8) if sampling.schedule.reverse else None
        drawn = draw_round(qubo, seeded, no_moves, number)
        reads_per_round.append(len(drawn.bits))
        return drawn.kept(sampling.chain_breaks).bits

    began = perf_counter()
    done: list[RoundResult] = []
    stopped = ""
    try:
        for one in loop.rounds(sample, request.most):
            done.append(one._replace(reads=np.packbits(one.reads, axis=1)))
            if len(done) % _ROUNDS_BETWEEN_REPORTS == 0:
                say(f"round {len(done):,} of {request.most:,}: {one.cost or 'no plan yet'}")
            if perf_counter() - began > request.time_limit:
                raise EndRounds(f"it reached the time limit of {request.time_limit:g} s")
    except EndRounds as reason:
        stopped = str(reason)
    except KeyboardInterrupt:
        stopped = INTERRUPTED
    seconds = perf_counter() - began

    control = request.decomposer()
    guessed = control.rounds(random_bits(sampling.reads, sampling.seed), request.most)
    control_costs = [one.cost for one in islice(guessed, len(done))]
    return DecompositionRun(
        sampling=sampling,
        bits=loop.bits,
        physical_qubits=physical_qubits,
        rounds=done,
        reads=sum(reads_per_round[: len(done)]),
        control_costs=control_costs,
        control_cost=control.lowest_cost,
        start_cost=loop.start_cost,
        stopped=stopped,
        seconds=seconds,
        result=_best_result(loop, sampling, seconds),
    )


def _best_result(loop: Decomposer, sampling: Sampling, seconds: float) -> Result | None:
    if loop.best is None:
        return None
    return Result(
        plan_for(loop.problem, loop.best),
        counting_bound(loop.problem),
        seconds,
        f"{sampling.sampler.label}, decomposed" if loop.bits else PRESOLVE_LABEL,
        candidates=loop.problem.candidate_set,
    )
