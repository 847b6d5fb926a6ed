"""The Lagrangian bound and its parts, against brute force."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from networks.core.basics.caps import UNLIMITED
from networks.core.candidates.free import CircuitGraph
from networks.core.choices import Free
from networks.core.generated.grid import grid
from networks.core.model.problem import Problem, build_problem
from networks.core.reading import read_scenario
from networks.core.solve import solve
from networks.core.solvers.bounds import counting_bound, quick_bound
from networks.core.solvers.free.chains import Chains
from networks.core.solvers.lagrangian import knapsacks
from networks.core.solvers.lagrangian.handover import priced_rows, ruled_out
from networks.core.solvers.lagrangian.routes import ChainedRoutes, ListedRoutes
from networks.core.solvers.lagrangian.supply import Supply
from networks.core.solvers.lagrangian.volume import Lagrangian
from tests.networks.proofs import awkward_scenario, costs_of_all_choices, free_optimum, optimum_of
from tests.support import line, random_scenario


def relaxed(problem, steps=300, routes=None, max_circuits=None):
    routes = routes or ListedRoutes(problem)
    lagrangian = Lagrangian(problem, routes, max_circuits or problem.max_circuits, seed=1)
    for _ in range(steps):
        lagrangian.step()
    return lagrangian


def answer_of_one_path(sizes, prices, circuit_price, most, effort):
    numbers = np.arange(most + 1)
    supply = Supply(
        paths=np.array([[0, 0]]),
        first_use=np.array([0, len(sizes)]),
        sizes=np.array(sizes),
        first_mix=np.array([0]),
        end_mix=np.array([most + 1]),
        capacity=100 * numbers,
        cost=numbers,
        circuits=numbers,
        unit=100,
        largest_circuit=100,
        least_cost=1,
        max_circuits=most,
    )
    charges = knapsacks.Charges(np.array([circuit_price]), np.array([0]))
    out = knapsacks.Answers(np.zeros(1, int), np.zeros(1, int), np.zeros(len(sizes)))
    knapsacks.answer(supply, np.array(prices), charges, effort, knapsacks.scratch_for(supply), out)
    return out


@pytest.mark.parametrize("seed", range(5))
def test_a_path_earns_what_brute_force_finds_and_never_less(seed):
    draw = random.Random(seed).randint
    for _ in range(60):
        sizes = [draw(1, 130) for _ in range(draw(1, 8))]
        prices = [max(10 * size + draw(-200, 200), 0) for size in sizes]
        circuit_price = draw(-50, 1_100)
        most = draw(0, 4)
        subsets = np.array(list(product((0, 1), repeat=len(sizes))))
        least = min(
            circuits * circuit_price - (subsets @ prices)[subsets @ sizes <= 100 * circuits].max()
            for circuits in range(most + 1)
        )
        exact = answer_of_one_path(sizes, prices, circuit_price, most, effort=10_000)
        assert exact.values[0] == least
        assert exact.mixes[0] * circuit_price - exact.accepted @ prices == least
        assert exact.accepted @ sizes <= 100 * exact.mixes[0]
        for effort in (0, 3):
            assert answer_of_one_path(sizes, prices, circuit_price, most, effort).values[0] <= least


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_holds_for_long_decimals_and_binding_limits(seed):
    scenario = awkward_scenario(seed)
    problem = build_problem(scenario)
    if (optimum := optimum_of(scenario)) is not None:
        assert relaxed(problem).bound <= optimum
        assert quick_bound(problem, problem.candidates.fewest_legs) <= optimum


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_on_chains_holds_for_every_free_plan(seed):
    scenario = awkward_scenario(seed, demands=4)
    graph = CircuitGraph(scenario, Free())
    chains = Chains(graph)
    problem = Problem(scenario, chains.candidates(chains.near([[]] * 4)))
    if (optimum := free_optimum(scenario, Free.detour)) is not None:
        assert relaxed(problem, 200, ChainedRoutes(graph), UNLIMITED).bound <= optimum
        assert quick_bound(problem, graph.fewest_legs) <= optimum


def test_the_bound_is_usually_the_optimum_of_a_small_network():
    scenarios = [random_scenario(seed, demands=6, limits=False) for seed in range(20)]
    exact = [relaxed(build_problem(one)).bound == optimum_of(one) for one in scenarios]
    assert sum(exact) >= 18


def test_a_limit_on_transceivers_raises_the_bound():
    # Hop by hop takes 3 circuits, but B has too few transceivers to pass the traffic on.
    demands = (("A", "B", 10), ("B", "C", 10), ("A", "C", 10), ("C", "B", 10), ("C", "A", 10))
    scenario = line(*demands, ("B", "A", 10))
    nodes = tuple(n._replace(transceivers=2 if n.name == "B" else None) for n in scenario.nodes)
    limited = replace(scenario, nodes=nodes)
    assert relaxed(build_problem(limited), 1_000).bound > relaxed(build_problem(scenario)).bound


@pytest.mark.parametrize("seed", range(12))
def test_what_highs_is_handed_removes_no_best_plan(seed):
    scenario = awkward_scenario(seed)
    problem = build_problem(scenario)
    routes = ListedRoutes(problem)
    lagrangian = relaxed(problem, routes=routes)
    rows = priced_rows(problem, lagrangian)
    for choice, cost in costs_of_all_choices(scenario).items():
        if cost is not None:
            assert (rows.matrix @ problem.variables(np.array(choice)) >= rows.least).all()
            assert not ruled_out(routes, lagrangian, cost)[list(choice)].any()


def test_prices_rule_routes_out_once_the_gap_is_small():
    problem = build_problem(grid(6))
    routes = ListedRoutes(problem)
    lagrangian = relaxed(problem, 1_000, routes)
    assert ruled_out(routes, lagrangian, lagrangian.bound).any()


def test_fifty_nodes_get_a_bound_far_above_the_count():
    problem = build_problem(read_scenario("topohub:sndlib/germany50", mirror=True, mean=20))
    assert relaxed(problem).bound > 1.9 * counting_bound(problem)


def test_demands_of_a_million_circuits_get_a_true_bound():
    scenario = line(("A", "C", 1e8 + 60), ("A", "B", 1e8 + 30), ("B", "C", 1e8 + 30))
    assert 3e6 <= relaxed(build_problem(scenario), 3).bound <= optimum_of(scenario)
    assert solve(scenario, time_limit=5).status == "optimal"
