"""The paper's reference solver, where it is installed."""

from contextlib import ExitStack
from dataclasses import dataclass
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.errors import InputError
from networks.core.model.problem import Problem
from networks.core.model.program import IntegerProgram
from networks.core.solvers.exact import Inequality, Solution, solve_exactly, whole_bound
from networks.core.solvers.interface import Outcome
from networks.core.solvers.watch import Watch

if TYPE_CHECKING:
    from cplex import Cplex
    from cplex.callbacks import Context


def solve_with_cplex(
    problem: Problem, deadline: float, seed: int, start: Ints | None, watch: Watch
) -> Outcome:
    try:
        import cplex
    except ImportError:
        raise InputError(
            "CPLEX is not installed: install qnet with its extra, as in pip install '.[cplex]'"
        ) from None
    with ExitStack() as models:

        def loaded(program: IntegerProgram) -> LoadedInCplex:
            model = models.enter_context(cplex.Cplex())
            reporter = _Reporter(watch, reports=program is problem.relaxation)
            model.set_callback(reporter, cplex.callbacks.Context.id.global_progress)
            return LoadedInCplex(model, program, seed)

        try:
            return solve_exactly(problem, deadline, loaded(problem.relaxation), start, loaded)
        except cplex.exceptions.CplexSolverError as error:
            variables = len(problem.relaxation.cost)
            raise InputError(
                f"CPLEX refused the {variables:,} variables: {str(error).strip()}"
            ) from None


@dataclass(frozen=True)
class _Reporter:
    """CPLEX calls `invoke` as it goes on. Only the relaxation's bound holds, so only that reports."""

    watch: Watch
    reports: bool

    def invoke(self, context: "Context") -> None:
        if self.reports:
            has_plan = context.get_int_info(context.info.feasible)
            cost = round(context.get_double_info(context.info.best_solution)) if has_plan else None
            self.watch.note(cost, whole_bound(context.get_double_info(context.info.best_bound)))
        if self.watch.look():
            context.abort()


class LoadedInCplex:
    """A program inside CPLEX. Its `solve` ignores a solution to start from."""

    def __init__(self, model: "Cplex", program: IntegerProgram, seed: int) -> None:
        self._model = model
        model.set_log_stream(None)
        model.set_results_stream(None)
        model.set_warning_stream(None)
        model.set_error_stream(None)
        matrix, rhs = program.scaled()
        model.variables.add(
            obj=program.cost.tolist(),
            ub=program.upper.astype(float).tolist(),
            types="I" * len(program.cost),
        )
        senses = "".join("E" if equal else "L" for equal in program.equal)
        model.linear_constraints.add(rhs=rhs.tolist(), senses=senses)
        entries = matrix.tocoo()
        model.linear_constraints.set_coefficients(
            zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
        )
        model.parameters.randomseed.set(seed % 2_000_000_000)
        model.parameters.mip.tolerances.mipgap.set(0)
        model.parameters.mip.tolerances.integrality.set(0)
        model.parameters.simplex.tolerances.feasibility.set(1e-9)

    def solve(self, deadline: float, start: Ints | None = None) -> Solution:
        self._model.parameters.timelimit.set(max(deadline - perf_counter(), 0.01))
        self._model.solve()
        solution = self._model.solution
        infeasible = (solution.status.MIP_infeasible, solution.status.MIP_infeasible_or_unbounded)
        if solution.get_status() in infeasible:
            return Solution(None, None)
        bound = whole_bound(solution.MIP.get_best_objective())
        if not solution.is_primal_feasible():
            return Solution(None, bound)
        was_stopped = solution.get_status() == solution.status.MIP_abort_feasible
        return Solution(np.rint(solution.get_values()).astype(np.int64), bound, was_stopped)

    def add_row(self, row: Inequality) -> None:
        terms = [row.columns.tolist(), row.values.tolist()]
        self._model.linear_constraints.add(lin_expr=[terms], senses="L", rhs=[float(row.most)])
