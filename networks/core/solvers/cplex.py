"""The paper's reference solver, where it is installed."""

import math
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from experimentdb.core.errors import InputError
from networks.core.problem import Problem
from networks.core.program import IntegerProgram
from networks.core.solvers.highs import Outcome
from networks.core.solvers.overloads import overload_rows

if TYPE_CHECKING:
    from cplex import Cplex


def solve_with_cplex(problem: Problem, deadline: float, seed: int) -> Outcome:
    """Solve the relaxation, and again for as long as exact arithmetic finds an overload."""
    try:
        import cplex
    except ImportError:
        raise InputError(
            "CPLEX is not installed: install qnet with its extra, as in pip install '.[cplex]'"
        ) from None
    with cplex.Cplex() as model:
        _load(model, problem.relaxation, seed)
        try:
            return _solve(model, problem, deadline)
        except cplex.exceptions.CplexSolverError as error:
            variables = len(problem.relaxation.cost)
            raise InputError(
                f"CPLEX refused the {variables:,} variables: {str(error).strip()}"
            ) from None


def _load(model: "Cplex", program: IntegerProgram, seed: int) -> None:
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


def _solve(model: "Cplex", problem: Problem, deadline: float) -> Outcome:
    routes, solution = problem.candidates.routes, model.solution
    infeasible = (solution.status.MIP_infeasible, solution.status.MIP_infeasible_or_unbounded)
    best, bound = None, 0
    while True:
        model.parameters.timelimit.set(max(deadline - perf_counter(), 0.01))
        model.solve()
        if solution.get_status() in infeasible:
            return Outcome(None, None) if best is None else Outcome(best, bound)
        bound = max(bound, math.ceil(solution.MIP.get_best_objective() - 1e-5))
        if not solution.is_primal_feasible():
            return Outcome(best, bound)
        found = np.rint(solution.get_values()).astype(np.int64)
        choice = np.flatnonzero(found[:routes])
        best = problem.better_of(best, choice)
        overloads = overload_rows(problem, choice, found[routes:])
        if not overloads or perf_counter() > deadline:
            return Outcome(best, bound)
        model.linear_constraints.add(
            lin_expr=[[row.columns.tolist(), row.values.tolist()] for row in overloads],
            senses="L" * len(overloads),
            rhs=[float(row.most) for row in overloads],
        )
