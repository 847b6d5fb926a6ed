"""The exact reference: HiGHS on the integer program."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from time import perf_counter

import highspy
import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Ints, Mask
from experimentdb.core.errors import QnetError, count
from networks.core.model.problem import Problem
from networks.core.model.program import IntegerProgram, block_slices
from networks.core.solvers.cuts import Rows, Separator
from networks.core.solvers.exact import Inequality, Solution, solve_exactly, whole_bound
from networks.core.solvers.interface import Outcome
from networks.core.solvers.watch import Watch

_MOST_ROUNDS = 40
_INFEASIBLE = (
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
)


def load(program: IntegerProgram, seed: int = 0) -> highspy.Highs:
    """A silent solver that holds the program and runs until the gap is closed."""
    matrix, rhs = program.scaled()
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = program.cost
    lp.col_lower_ = program.lower
    lp.col_upper_ = program.upper
    lp.row_lower_ = np.where(program.equal, rhs, -np.inf)
    lp.row_upper_ = rhs
    lp.integrality_ = [highspy.HighsVarType.kInteger] * matrix.shape[1]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = matrix.indptr
    lp.a_matrix_.index_ = matrix.indices
    lp.a_matrix_.value_ = matrix.data
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("random_seed", seed)
    if solver.passModel(lp) == highspy.HighsStatus.kError:
        raise QnetError("HiGHS refused the integer program")
    return solver


def run(solver: highspy.Highs, deadline: float) -> Ints | None:
    """The best solution that HiGHS finds before the deadline."""
    solver.setOptionValue("time_limit", max(deadline - perf_counter(), 0.01))
    solver.run()
    if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return np.rint(solver.getSolution().col_value).astype(np.int64)


def add_cuts(solver: highspy.Highs, cuts: Rows) -> None:
    matrix, least = cuts
    solver.addRows(
        len(least),
        least,
        np.full(len(least), np.inf),
        matrix.nnz,
        matrix.indptr[:-1].astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data.astype(float),
    )


def forbid(solver: highspy.Highs, routes: Mask) -> None:
    columns = np.flatnonzero(routes).astype(np.int32)
    solver.changeColsBounds(len(columns), columns, *np.zeros((2, len(columns))))


def tighten(solver: highspy.Highs, separator: Separator, deadline: float) -> Iterator[int]:
    """Add rounds of cuts to the linear relaxation, and yield its lower bound after each round.

    At the end, the cuts that did not shape the last solution (the idle ones) are removed again.
    """
    own_rows = solver.getNumRow()
    idle_cuts = np.zeros(0, np.int32)
    solver.setOptionValue("solve_relaxation", True)
    for _ in range(_MOST_ROUNDS):
        # For a relaxation HiGHS holds the limit against the time of all its runs together.
        solver.setOptionValue(
            "time_limit", solver.getRunTime() + max(deadline - perf_counter(), 0.001)
        )
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        solution = solver.getSolution()
        idle = np.abs(solution.row_dual[own_rows:]) < 1e-9
        idle_cuts = own_rows + np.flatnonzero(idle).astype(np.int32)
        yield whole_bound(solver.getInfo().objective_function_value * (1 - 1e-7) - 1e-4)
        cuts = separator.violated(np.array(solution.col_value))
        if not len(cuts.least) or perf_counter() > deadline:
            break
        add_cuts(solver, cuts)
    solver.deleteRows(len(idle_cuts), idle_cuts)
    solver.clearSolver()
    solver.setOptionValue("solve_relaxation", False)


def leave_plans_to_others(solver: highspy.Highs) -> None:
    """Switch off HiGHS's heuristics, so that all its time goes into the bound."""
    solver.setOptionValue("mip_heuristic_effort", 0.0)
    for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
        solver.setOptionValue(f"mip_heuristic_run_{heuristic}", False)


class LoadedInHighs:
    """A program inside HiGHS.

    `should_stop` is called now and then with HiGHS's best cost, if it has one, and its bound.
    """

    def __init__(
        self, solver: highspy.Highs, should_stop: Callable[[int | None, int], bool]
    ) -> None:
        self._solver = solver

        def interrupt_if_asked(event: "highspy.HighsCallbackEvent") -> None:
            best = event.data_out.mip_primal_bound
            cost = round(best) if math.isfinite(best) else None
            if should_stop(cost, whole_bound(event.data_out.mip_dual_bound)):
                event.interrupt()

        solver.cbMipInterrupt.subscribe(interrupt_if_asked)

    def solve(self, deadline: float, start: Ints | None = None) -> Solution:
        solver = self._solver
        if start is not None:
            solver.setSolution(
                len(start), np.arange(len(start), dtype=np.int32), start.astype(float)
            )
        found = run(solver, deadline)
        if solver.getModelStatus() in _INFEASIBLE:
            return Solution(None, None)
        was_stopped = solver.getModelStatus() == highspy.HighsModelStatus.kInterrupt
        return Solution(found, whole_bound(solver.getInfo().mip_dual_bound), was_stopped)

    def add_row(self, row: Inequality) -> None:
        columns = row.columns.astype(np.int32)
        self._solver.addRow(-np.inf, row.most, len(columns), columns, row.values)


def solve_with_highs(
    problem: Problem, deadline: float, seed: int, start: Ints | None, watch: Watch | None = None
) -> Outcome:
    watch = watch or Watch()

    def report(cost: int | None, bound: int) -> bool:
        watch.note(cost, bound)
        return watch.look()

    def loaded(program: IntegerProgram) -> LoadedInHighs:
        return LoadedInHighs(load(program, seed), lambda *_: watch.look())

    relaxation = LoadedInHighs(load(problem.relaxation, seed), report)
    return solve_exactly(problem, deadline, relaxation, start, loaded)


def _with_spare_transceivers(problem: Problem) -> IntegerProgram:
    """The program in which nodes may add transceivers, and only those added cost anything."""
    program = problem.relaxation
    rows = block_slices(program.row_blocks)["transceivers"]
    spare = -sparse.eye_array(len(program.rhs), dtype=np.int64, format="csc")[:, rows]
    added = spare.shape[1]
    return replace(
        program,
        cost=np.repeat([0.0, 1.0], [len(program.cost), added]),
        lower=np.append(program.lower, np.zeros(added, np.int64)),
        upper=np.append(program.upper, np.full(added, problem.most_circuits.sum())),
        matrix=sparse.hstack([program.matrix, spare], format="csr"),
        variable_blocks=(),
    )


def missing_transceivers(problem: Problem, deadline: float) -> str:
    """Say why a problem is infeasible: if possible, where more transceivers would mend it."""
    solver = load(_with_spare_transceivers(problem))
    found = run(solver, deadline)
    if solver.getModelStatus() in _INFEASIBLE:
        return f"the demands do not fit on max_circuits = {problem.max_circuits} circuits a path"
    if found is not None:
        units = problem.path_units(np.flatnonzero(found[: problem.candidates.routes]))
        circuits = problem.mixes_for(units, rank=0)
        lacking = problem.transceivers_used(circuits) - problem.transceivers
        short = [
            f"{count(int(lack), 'more transceiver')} at {node.name}"
            for node, lack in zip(problem.scenario.nodes, lacking, strict=True)
            if lack > 0
        ]
        if short and problem.bundles.parallel(circuits).max() <= problem.max_circuits:
            return f"nodes are short of transceivers: a plan exists with {', '.join(short)}"
    return "no choice of routes keeps within the limits on transceivers and circuits"
