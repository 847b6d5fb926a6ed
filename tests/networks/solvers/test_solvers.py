"""Wide candidates, cuts, wavelengths and CPLEX, against independent answers."""

from collections import Counter
from itertools import pairwise, product
from time import perf_counter

import networkx as nx
import numpy as np
import pytest

from networks.core.display.tables import length_summary
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.operation.wavelengths import assign_wavelengths
from networks.core.solve import solve
from networks.core.solvers import highs
from networks.core.solvers.cuts import Separator
from tests.support import brute_force, line, outside_faults, random_scenario


def every_plan(problem):
    """One row per choice of routes: a 0 or 1 for each route, and then the circuits of each path."""
    candidates = problem.candidates
    routes_by_demand = [range(first, end) for first, end in pairwise(candidates.first_route)]
    plans = []
    for choice in map(np.array, product(*routes_by_demand)):
        taken = np.isin(range(candidates.routes), choice)
        plans.append(np.append(taken, problem.circuits(choice)))
    return np.array(plans)


def bounds_from_cuts(problem, separator):
    """The lower bound after each round of cuts."""
    return list(highs.tighten(highs.load(problem.program), separator, perf_counter() + 9))


def assert_is_proven(result, optimum):
    """Both the cost and the bound must be the optimum, which is None where no plan exists."""
    cost = result.plan.cost if result.plan else None
    assert cost == optimum
    assert result.lower_bound == optimum


@pytest.mark.parametrize("seed", range(15))
def test_no_cut_removes_a_plan(seed):
    problem = build_problem(random_scenario(seed, nodes=4, demands=5, limits=False))
    plans = every_plan(problem)
    random = np.random.default_rng(seed)
    separator = Separator(problem, seed)
    cut_count = 0
    for _ in range(10):
        fractional_solution = random.random(plans.shape[1]) * random.random()
        cuts = separator.violated(fractional_solution)
        assert (plans @ cuts.matrix.T >= cuts.least - 1e-9).all()
        cut_count += len(cuts.least)
    assert cut_count > 0
    assert max(bounds_from_cuts(problem, separator)) <= brute_force(problem)


def test_cuts_raise_the_bound():
    problem = build_problem(grid(8))
    first, *_, last = bounds_from_cuts(problem, Separator(problem, seed=1))
    assert last > first + 3
    assert last <= solve(grid(8), solver="highs").plan.cost


@pytest.mark.parametrize("seed", range(12))
def test_auto_proves_the_optimum_of_the_wide_candidates(seed):
    scenario = random_scenario(seed, nodes=4, demands=4)
    result = solve(scenario, candidates="wide", time_limit=5)
    assert_is_proven(result, brute_force(build_problem(scenario, None, "wide")))


def test_wide_routes_are_all_the_chains_within_their_limits():
    scenario = grid(7)
    graph = nx.Graph([(a, b, {"weight": km}) for a, b, km in scenario.links])
    km = dict(nx.all_pairs_dijkstra_path_length(graph))

    def allowed_routes(a, b):
        """Count the routes of one or two circuits, with a detour of at most 1.4."""
        stops = [
            via
            for via in graph
            if via not in (a, b)
            and max(km[a][via], km[via][b]) <= scenario.reach_km
            and km[a][via] + km[via][b] <= 1.4 * km[a][b]
        ]
        direct = 1 if km[a][b] <= scenario.reach_km else 0
        return direct + len(stops)

    candidates = build_problem(scenario, None, "wide:1.4:2").candidates
    routes_per_demand = np.diff(candidates.first_route).tolist()
    assert routes_per_demand == [allowed_routes(*demand.ends) for demand in scenario.demands]


def test_a_plan_on_wide_routes_is_valid_and_keeps_within_the_detour():
    scenario = grid(7)
    result = solve(scenario, candidates="wide:1.4:2", time_limit=0.2)
    assert outside_faults(scenario, result) == []
    assert length_summary(scenario, result.plan)["largest_detour"] <= 1.4


def test_the_reach_overrides_the_limit_on_circuits_per_route():
    assert solve(line(("A", "D", 10), km=900), candidates="wide:2:1").plan.cost == 3


def test_channels_never_clash_and_a_full_band_is_named(qnet):
    band = 2
    run = qnet("solve", "grid:8", "--time-limit", 0.2, "--wavelengths", "--band", band, "--json")
    circuits = run.json["circuits"]
    assert all(len(circuit["channels"]) == circuit["count"] for circuit in circuits)
    lit = [
        (fibre, channel)
        for circuit in circuits
        for channel in circuit["channels"]
        for fibre in pairwise(circuit["path"])
    ]
    assert len(lit) == len(set(lit))

    report = run.json["wavelengths"]
    busiest_load = max(Counter(fibre for fibre, _ in lit).values())
    assert busiest_load > band
    assert report["busiest_load"] == busiest_load
    assert report["used"] >= busiest_load
    beyond_the_band = {fibre for fibre, channel in lit if channel >= band}
    assert set(map(tuple, report["exhausted"])) == beyond_the_band
    assert "runs out on" in run.err


def test_a_small_plan_exhausts_no_fibre():
    assert assign_wavelengths(solve(grid(3)).plan).exhausted == ()


def test_cplex_agrees_with_brute_force():
    pytest.importorskip("cplex", reason="the extra `cplex` is not installed")
    for seed in range(8):
        scenario = random_scenario(seed)
        assert_is_proven(solve(scenario, solver="cplex"), brute_force(build_problem(scenario)))
