"""Running the rounds of a decomposition, and the same rounds with each control in the sampler's place."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from statistics import mean
from typing import NamedTuple

import numpy as np

from annealing.core.methods.controls import DENSITIES, Controls, random_reads, steepest_descent
from annealing.core.methods.decomposition import Decomposer, RoundResult, direct_cost, least_cost
from annealing.core.methods.tiles.search import LOGICAL_BITS, TiledSearch
from annealing.core.sampling.qpu_time import QpuUse, on_advantage2
from annealing.core.sampling.reads import Reads
from annealing.core.sampling.timing import Stopwatch
from annealing.core.settings.sampling import PRESOLVE_LABEL, ChainBreaks, Sampling
from experimentdb.core.amounts import Amount
from experimentdb.core.arrays import Bits, Ints
from experimentdb.core.hashing import derived_seed
from experimentdb.core.machine import cores
from networks.core.model.problem import Problem
from networks.core.numbered_routes import plan_for
from networks.core.result import Result
from qubo.core.qubo import QuboMatrix

INTERRUPTED = "it was interrupted"
DIRECT_LABEL = "direct routes"
IN_FORCE_LABEL = "routes in force"
_ROUNDS_BETWEEN_REPORTS = 250
_CALLS_BETWEEN_REPORTS = 10
_ROUND_DENSITY = 0.1
"""A round of one QUBO takes a read whole or not at all, so only sparse random bits do well."""

DrawRound = Callable[[QuboMatrix, Sampling, Bits | None, int], Reads]
"""Takes a round's QUBO, its sampling, the start of a reverse anneal and its number. Gives its reads."""
DrawControl = Callable[[QuboMatrix, int, np.random.Generator], Bits]
"""Takes a round's QUBO and the number of reads. Gives what a control has in their place."""


class _Call(NamedTuple):
    """What one round took of the sampler."""

    reads: int
    chain_break_fraction: float
    use: QpuUse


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
    tile_bits: int = 0
    """If set, each round fills the chip with tiles of this size. Otherwise it is one small QUBO."""
    tiles: int = 0
    """Their number. A runner sets this to the number that fit the sampler's chip, if it has one."""
    reference: Result | None = None
    """The classical solver's result. It is shown beside the rounds, and has no part in them."""

    def __post_init__(self) -> None:
        if self.tile_bits and not self.tiles:
            object.__setattr__(self, "tiles", LOGICAL_BITS // self.tile_bits)
        if self.tile_bits and self.sampling.chain_breaks is ChainBreaks.DISCARD:
            # Nearly every read has a broken chain in some tile.
            sampling = replace(self.sampling, chain_breaks=ChainBreaks.MAJORITY)
            object.__setattr__(self, "sampling", sampling)

    def decomposer(self) -> Decomposer | TiledSearch:
        if self.tile_bits:
            return TiledSearch(
                self.problem, self.sampling.seed, self.start, self.tiles, self.tile_bits
            )
        return Decomposer(self.problem, self.sampling.seed, self.start)


class ControlRun(NamedTuple):
    """The same rounds with something classical in the sampler's place."""

    costs: list[Amount | None]
    """After each round."""
    lowest_cost: Amount | None


@dataclass(frozen=True, eq=False, kw_only=True)
class DecompositionRun:
    request: Rounds
    bits: int
    """The moves that each round offers."""
    physical_qubits: int | None
    rounds: list[RoundResult]
    """Their reads are packed, eight bits per byte."""
    uses: list[QpuUse]
    """For each round: measured on a QPU, and otherwise estimated for an Advantage2."""
    reads: int
    """Those drawn in all rounds."""
    chain_break_fraction: float | None
    """The mean over all rounds; None without any."""
    random: ControlRun
    random_density: float
    """The share of ones among the random bits."""
    descent: ControlRun
    direct_cost: Amount | None
    start_cost: Amount | None
    stopped: str
    """Why it ended early; empty if it did not."""
    seconds: float
    result: Result | None
    """None if no round met the limits."""
    decomposition: int | None = None
    """The id of the stored row."""
    page: str = ""

    @property
    def sampling(self) -> Sampling:
        return self.request.sampling

    @property
    def tiles(self) -> int:
        """0 unless the rounds were tiled."""
        return self.request.tiles

    @property
    def controls(self) -> Controls:
        return Controls(self.direct_cost, self.random.lowest_cost, self.descent.lowest_cost)


def rounds_within(calls: int, sampling: Sampling) -> int:
    """Return the rounds of tiles that these calls pay for. Each spin reversal is a call of its own."""
    return calls // on_advantage2(LOGICAL_BITS, sampling).calls


class _Control:
    """A control's own decomposition, which keeps pace with the sampler's."""

    def __init__(self, request: Rounds, draw: DrawControl) -> None:
        random = np.random.default_rng([request.sampling.seed, 1])
        reads = request.sampling.reads
        self._loop = request.decomposer()
        self._outcomes = self._loop.rounds(lambda qubo, _: draw(qubo, reads, random), request.most)
        self._costs: list[Amount | None] = []

    def run_up_to(self, rounds: int) -> ControlRun:
        self._costs += [one.cost for one in islice(self._outcomes, rounds - len(self._costs))]
        return ControlRun(self._costs, self._loop.lowest_cost)


def run_rounds(
    request: Rounds, draw_round: DrawRound, physical_qubits: int | None, say: Callable[[str], None]
) -> DecompositionRun:
    sampling = request.sampling
    if not sampling.sampler.embedded:  # Any other was made when its graph was asked for.
        _ = sampling.sampler.instance  # Making it must not count towards the first round.
    loop = request.decomposer()
    densities = DENSITIES if request.tile_bits else (_ROUND_DENSITY,)
    draws: list[DrawControl] = [
        steepest_descent,
        *(partial(random_reads, density=density) for density in densities),
    ]
    controls = [_Control(request, draw) for draw in draws]
    calls: list[_Call] = []

    def sample(qubo: QuboMatrix, number: int) -> Bits:
        seeded = replace(sampling, seed=derived_seed(sampling.seed, number))
        no_moves = np.zeros(qubo.size, np.uint8) if sampling.schedule.reverse else None
        drawn = draw_round(qubo, seeded, no_moves, number)
        use = QpuUse(drawn.qpu_problems, drawn.seconds)
        if not use.calls:
            use = on_advantage2(physical_qubits or qubo.size, sampling)
        calls.append(_Call(len(drawn.bits), float(drawn.chain_breaks.mean()), use))
        return drawn.kept(sampling.chain_breaks).bits

    done, seconds, stopped = _run_in_step(
        request, loop, loop.rounds(sample, request.most), controls, say
    )
    del calls[len(done) :]
    descent, *guesses = (control.run_up_to(len(done)) for control in controls)
    costs = [math.inf if one.lowest_cost is None else one.lowest_cost for one in guesses]
    best_guess = costs.index(min(costs))
    return DecompositionRun(
        request=request,
        bits=loop.bits,
        physical_qubits=physical_qubits,
        rounds=done,
        uses=[call.use for call in calls],
        reads=sum(call.reads for call in calls),
        chain_break_fraction=mean(call.chain_break_fraction for call in calls) if calls else None,
        random=guesses[best_guess],
        random_density=densities[best_guess],
        descent=descent,
        direct_cost=direct_cost(request.problem),
        start_cost=loop.start_cost,
        stopped=stopped,
        seconds=seconds,
        result=_best_result(request, loop, seconds),
    )


def _run_in_step(
    request: Rounds,
    loop: Decomposer | TiledSearch,
    outcomes: Iterator[RoundResult],
    controls: list[_Control],
    say: Callable[[str], None],
) -> tuple[list[RoundResult], float, str]:
    """Return the sampler's rounds, their seconds, and why they ended early, if they did.

    The controls follow after each round, so that whatever ends the rounds leaves them little to do.
    """
    bound = least_cost(request.problem)
    between_reports = _CALLS_BETWEEN_REPORTS if request.tile_bits else _ROUNDS_BETWEEN_REPORTS
    done: list[RoundResult] = []
    stopwatch = Stopwatch()
    with ThreadPoolExecutor(cores()) as pool:
        try:
            # No call is spent on tiles once the plan is known to be optimal.
            while not (request.tile_bits and loop.lowest_cost == bound):
                with stopwatch.running():
                    outcome = next(outcomes, None)
                if not outcome:
                    break
                done.append(outcome._replace(reads=np.packbits(outcome.reads, axis=1)))
                list(pool.map(partial(_Control.run_up_to, rounds=len(done)), controls))
                if len(done) % between_reports == 0 and len(done) < request.most:
                    say(f"round {len(done):,} of {request.most:,}: {outcome.cost or 'no plan yet'}")
                if stopwatch.seconds > request.time_limit:
                    raise EndRounds(f"it reached the time limit of {request.time_limit:g} s")
        except EndRounds as reason:
            return done, stopwatch.seconds, str(reason)
        except KeyboardInterrupt:
            return done, stopwatch.seconds, INTERRUPTED
    return done, stopwatch.seconds, ""


def _best_result(request: Rounds, loop: Decomposer | TiledSearch, seconds: float) -> Result | None:
    if loop.best is None:
        return None
    problem = request.problem
    proven = request.reference.lower_bound if request.reference else None
    bound = max(least_cost(problem), proven or 0)
    plan = plan_for(problem, loop.best)
    return Result(plan, bound, seconds, _credit(request, loop), candidates=problem.candidate_set)


def _credit(request: Rounds, loop: Decomposer | TiledSearch) -> str:
    """Name what found the best plan. A sampler is named only if it improved on the start."""
    if loop.lowest_cost != loop.start_cost:
        return f"{request.sampling.sampler.label}, {'tiled' if request.tile_bits else 'decomposed'}"
    if not (loop.bits or request.tile_bits):
        return PRESOLVE_LABEL
    return DIRECT_LABEL if request.start is None else IN_FORCE_LABEL
