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


@pytest.mark.parametrize("seed", range(15))
def test_no_cut_removes_a_plan(seed):
    problem = build_problem(random_scenario(seed, 4, 5, limits=False))
    first, routes = problem.candidates.first_route, problem.candidates.routes
    choices = map(np.array, product(*(range(*pair) for pair in pairwise(first))))
    plans = np.array(
        [np.append(np.isin(range(routes), choice), problem.circuits(choice)) for choice in choices]
    )
    random, separator = np.random.default_rng(seed), Separator(problem, seed)
    cuts = 0
    for _ in range(10):
        rows, least = separator.violated(random.random(plans.shape[1]) * random.random())
        assert (plans @ rows.T >= least - 1e-9).all()
        cuts += len(least)
    assert cuts > 0
    assert max(
        highs.tighten(highs.load(problem.program), separator, perf_counter() + 9)
    ) <= brute_force(problem)


def test_cuts_raise_the_bound():
    problem = build_problem(grid(8))
    first, *_, last = highs.tighten(
        highs.load(problem.program), Separator(problem, 1), perf_counter() + 9
    )
    assert first + 3 < last <= solve(grid(8), solver="highs").plan.cost


@pytest.mark.parametrize("seed", range(12))
def test_auto_proves_the_optimum_of_the_wide_candidates(seed):
    scenario = random_scenario(seed, 4, 4)
    result = solve(scenario, candidates="wide", time_limit=5)
    assert (
        (result.plan and result.plan.cost)
        == result.lower_bound
        == brute_force(build_problem(scenario, None, "wide"))
    )


def test_wide_routes_are_all_the_chains_within_their_limits():
    scenario = grid(7)
    graph = nx.Graph([(a, b, {"weight": km}) for a, b, km in scenario.links])
    km, problem = (
        dict(nx.all_pairs_dijkstra_path_length(graph)),
        build_problem(scenario, None, "wide:1.4:2"),
    )
    for (a, b, _), routes in zip(
        scenario.demands, np.diff(problem.candidates.first_route), strict=True
    ):
        vias = [
            v
            for v in graph
            if v not in (a, b)
            and max(km[a][v], km[v][b]) <= 1000
            and km[a][v] + km[v][b] <= 1.4 * km[a][b]
        ]
        assert routes == len(vias) + (km[a][b] <= 1000)
    result = solve(scenario, candidates="wide:1.4:2", time_limit=0.2)
    assert (
        outside_faults(scenario, result),
        length_summary(scenario, result.plan)["largest_detour"] <= 1.4,
    ) == ([], True)


def test_the_reach_overrides_the_limit_on_circuits_a_route():
    assert solve(line(("A", "D", 10), km=900), candidates="wide:2:1").plan.cost == 3


def test_channels_never_clash_and_a_full_band_is_named(qnet):
    run = qnet("solve", "grid:8", "--time-limit", 0.2, "--wavelengths", "--band", 2, "--json")
    lit = [
        (hop, channel)
        for c in run.json["circuits"]
        for channel in c["channels"]
        for hop in pairwise(c["path"])
    ]
    about = run.json["wavelengths"]
    assert len(lit) == len(set(lit))
    assert all(len(c["channels"]) == c["count"] for c in run.json["circuits"])
    assert (
        about["used"] >= about["busiest_load"] == max(Counter(hop for hop, _ in lit).values()) > 2
    )
    assert set(map(tuple, about["exhausted"])) == {hop for hop, channel in lit if channel >= 2}
    assert "runs out on" in run.err
    assert assign_wavelengths(solve(grid(3)).plan).exhausted == ()


def test_cplex_agrees_with_brute_force():
    pytest.importorskip("cplex", reason="the extra `cplex` is not installed")
    for seed in range(8):
        result = solve(random_scenario(seed), solver="cplex")
        assert (
            (result.plan and result.plan.cost)
            == result.lower_bound
            == brute_force(build_problem(random_scenario(seed)))
        )
