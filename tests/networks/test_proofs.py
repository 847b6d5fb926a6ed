"""Every bound and proof holds for the exact demands, however long their decimals are."""

import math
import random
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache
from importlib.util import find_spec
from itertools import pairwise, product
from operator import le

import numpy as np
import pytest

from annealing.core.decomposition import Decomposer
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.operation.changes import NO_PLAN
from networks.core.operation.restoration import shed
from networks.core.solve import solve
from tests.support import line, random_scenario, shared

WITHOUT_CPLEX = pytest.mark.skipif(not find_spec("cplex"), reason="the extra `cplex` is missing")
PROVERS = ["auto", "highs", pytest.param("cplex", marks=WITHOUT_CPLEX)]
SOLVERS = ["search", *PROVERS]

FAMILIES = (
    # Short decimals that fill a circuit, beside a spreadsheet's thirds.
    (60, 40, 60, 40, 50, 25, 75, 100, 100 / 3, 200 / 3),
    # Long decimals that fill a circuit exactly, and their neighbours that overfill it.
    (33.33333333333333, 66.66666666666667, 33.333333333333336, 66.66666666666666, 100, 50),
    # Tails that cancel beyond 64 bits.
    (99.9, 99.9, 0.03333333333333333, 0.06666666666666667, 0.03333333333333334, 0.1),
    # Overloads within the tolerance of a floating-point solver.
    (50, 50.0000001, 49.9999999, 50.0001, 49.9999, 50.00001, 49.99999, 100, 0.0001, 1e-5),
    # Overloads of one step in the model that HiGHS gets.
    (50, 50.001, 49.999, 50.002, 25.001, 24.999, 75, 0.001, 99.999, 100.001),
    # Sizes just over a common grain, whose excess the model for HiGHS enlarges.
    (50.0001, 25.0005, 100 / 3, 200 / 3, 50, 25, 75, 100.00001),
    # Next to nothing, beside full circuits.
    (60, 40, 100, 160, 1e-13, 1e-30, 5e-324, 0),
)
FULL_BESIDE_A_THIRD = (("A", "B", 60), ("A", "C", 40), ("B", "C", 60), ("D", "C", 100 / 3))


def awkward_scenario(seed):
    scenario = random_scenario(seed, nodes=4, demands=6)
    draw = random.Random(seed).choice
    sizes = FAMILIES[seed % len(FAMILIES)]
    return replace(scenario, demands=tuple(d._replace(gbps=draw(sizes)) for d in scenario.demands))


def costs_of_all_choices(scenario):
    """The cost of each choice of routes, with none of qnet's arithmetic; None beyond a limit."""
    candidates = build_problem(scenario).candidates
    shares = [
        Fraction(repr(d.gbps)) / Fraction(repr(scenario.circuit_gbps)) for d in scenario.demands
    ]
    paths_of = [
        [candidates.circuit_paths[path] for path in candidates.legs_of(route)]
        for route in range(candidates.routes)
    ]
    circuits_for = cache(lambda demands: math.ceil(sum(shares[demand] for demand in demands)))
    costs = {}
    for choice in product(*(range(*ends) for ends in pairwise(candidates.first_route.tolist()))):
        users = defaultdict(tuple)
        for demand, route in enumerate(choice):
            for path in paths_of[route]:
                users[path] += (demand,)
        circuits = {path: circuits_for(demands) for path, demands in users.items()}
        costs[choice] = sum(circuits.values()) if within_limits(scenario, circuits) else None
    return costs


def within_limits(scenario, circuits):
    used = [0] * len(scenario.nodes)
    for path, count in circuits.items():
        used[path[0]] += count
        used[path[-1]] += count
    installed = [node.transceivers or math.inf for node in scenario.nodes]
    parallel = max(circuits.values())
    return parallel <= (scenario.max_circuits or math.inf) and all(map(le, used, installed))


@cache
def optimum_in_fractions(scenario):
    costs = costs_of_all_choices(scenario).values()
    return min((cost for cost in costs if cost is not None), default=None)


def hold_against_brute_force(scenario, solver):
    optimum = optimum_in_fractions(scenario)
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
