"""Every bound and proof holds for the exact demands, however long their decimals are."""

from dataclasses import replace
from fractions import Fraction
from importlib.util import find_spec

import numpy as np
import pytest

from annealing.core.methods.decomposition import Decomposer
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.operation.changes import NO_PLAN
from networks.core.operation.restoration import shed
from networks.core.solve import solve
from tests.networks.proofs import awkward_scenario, costs_of_all_choices, optimum_of
from tests.support import line, shared

WITHOUT_CPLEX = pytest.mark.skipif(not find_spec("cplex"), reason="the extra `cplex` is missing")
PROVERS = ["auto", "highs", pytest.param("cplex", marks=WITHOUT_CPLEX)]
SOLVERS = ["search", *PROVERS]

FULL_BESIDE_A_THIRD = (("A", "B", 60), ("A", "C", 40), ("B", "C", 60), ("D", "C", 100 / 3))


def hold_against_brute_force(scenario, solver):
    optimum = optimum_of(scenario)
    result = solve(scenario, solver=solver, time_limit=0.03 if solver == "search" else 20)
    if optimum is None:
        assert result.plan is None
        assert solver == "search" or result.status == "infeasible"
    else:
        assert result.lower_bound <= optimum
        if solver == "search" and not (result.plan and result.plan.cost == optimum):
            result = solve(scenario, solver=solver, time_limit=2)  # Its pace is the machine's.
        assert result.plan.cost == optimum
        assert solver == "search" or result.status == "optimal"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(40))
def test_bounds_and_proofs_hold_against_brute_force(seed, solver):
    hold_against_brute_force(awkward_scenario(seed), solver)


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_bounds_and_proofs_hold_on_many_more_networks(solver):
    for seed in range(40, 240):
        hold_against_brute_force(awkward_scenario(seed), solver)


def test_the_long_decimal_scenario_costs_three(qnet):
    run = qnet("solve", shared("scenarios/long-decimal.json"), "--json")
    assert run.json["cost"] == 3
    assert run.json["status"] == "optimal"


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_full_circuit_beside_a_long_decimal_keeps_within_max_circuits(solver):
    scenario = line(*FULL_BESIDE_A_THIRD, km=600, max_circuits=1)
    assert solve(scenario, solver=solver, time_limit=0.3).plan.cost == 3


@pytest.mark.parametrize(
    "pair", [(33.33333333333333, 66.66666666666667), (0.03333333333333333, 0.06666666666666667)]
)
def test_the_search_fills_a_circuit_whose_decimals_cancel(pair):
    rest = float(100 - sum(Fraction(repr(size)) for size in pair))
    demands = [("A", "B", rest), ("A", "C", pair[0]), ("A", "D", pair[1]), ("D", "C", 1e-25)]
    scenario = line(*demands, km=600, max_circuits=1)
    assert solve(scenario, solver="search", time_limit=0.05).plan.cost == 4


@pytest.mark.parametrize("seed", range(10))
def test_the_costs_of_many_choices_are_exact(seed):
    scenario = awkward_scenario(seed)
    unlimited = tuple(node._replace(transceivers=None) for node in scenario.nodes)
    problem = build_problem(replace(scenario, nodes=unlimited, max_circuits=None))
    expected = costs_of_all_choices(problem.scenario)
    assert problem.costs(np.array(list(expected))).tolist() == list(expected.values())


def test_no_demand_is_shed_that_exactly_fits():
    demands = (("A", "B", 33.33333333333333), ("A", "C", 66.66666666666667))
    plan, lost = shed(build_problem(line(*demands, km=600, max_circuits=1)), NO_PLAN)
    assert lost == []
    assert plan.cost == 2


def test_a_decomposition_counts_exactly_full_circuits():
    problem = build_problem(line(*FULL_BESIDE_A_THIRD, km=600, max_circuits=1))
    assert Decomposer(problem, seed=1).start_cost == 3


@pytest.mark.parametrize("solver", PROVERS)
@pytest.mark.parametrize("gbps", [50.0001, 50.00000000000001])
def test_demands_just_over_half_a_circuit_never_share_one(solver, gbps):
    demands = tuple(demand._replace(gbps=gbps) for demand in grid(5).demands)
    result = solve(replace(grid(5), demands=demands, max_circuits=1), solver=solver, time_limit=30)
    assert result.plan.cost == len(demands)
    assert result.status == "optimal"
