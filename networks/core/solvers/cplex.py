"""The paper's reference solver, where it is installed."""

import math
from time import perf_counter

import numpy as np

from experimentdb.core.errors import InputError
from networks.core.problem import Problem
from networks.core.solvers.highs import Outcome


def solve_with_cplex(problem: Problem, deadline: float, seed: int) -> Outcome:
    try:
        import cplex
    except ImportError:
        raise InputError(
            "CPLEX is not installed: install qnet with its extra, as in pip install '.[cplex]'"
        ) from None
    program, routes = problem.program, problem.candidates.routes
    matrix, rhs = program.scaled()
    with cplex.Cplex() as model:
        for silence in (
            model.set_log_stream,
            model.set_results_stream,
            model.set_warning_stream,
            model.set_error_stream,
        ):
            silence(None)
        model.variables.add(
            obj=program.cost.tolist(),
            ub=program.upper.astype(float).tolist(),
            types="I" * len(program.cost),
        )
        model.linear_constraints.add(
            rhs=rhs.tolist(), senses="".join("LE"[equal] for equal in program.equal.tolist())
        )
        entries = matrix.tocoo()
        model.linear_constraints.set_coefficients(
            zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
        )
        parameters = model.parameters
        parameters.timelimit.set(max(deadline - perf_counter(), 0.01))
        parameters.randomseed.set(seed % 2_000_000_000)
        parameters.mip.tolerances.mipgap.set(0)
        parameters.mip.tolerances.integrality.set(0)
        parameters.simplex.tolerances.feasibility.set(1e-9)
        try:
            model.solve()
        except cplex.exceptions.CplexSolverError as error:
            raise InputError(
                f"CPLEX refused the {len(program.cost):,} variables: {str(error).strip()}"
            ) from None
        solution = model.solution
        if solution.get_status() in (
            solution.status.MIP_infeasible,
            solution.status.MIP_infeasible_or_unbounded,
        ):
            return Outcome(None, None)
        bound = max(math.ceil(solution.MIP.get_best_objective() - 1e-5), 0)
        if not solution.is_primal_feasible():
            return Outcome(None, bound)
        choice = np.flatnonzero(np.rint(solution.get_values()[:routes]))
    return Outcome(choice if problem.fits(problem.circuits(choice)) else None, bound)
