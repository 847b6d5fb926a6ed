"""Duplex circuits, modes and protection, against brute force and shared/check_plan.py."""

import random
from dataclasses import replace
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import pytest

from experimentdb.core.errors import InputError
from networks.core.basics.caps import UNLIMITED
from networks.core.basics.modes import Mode
from networks.core.candidates.connectivity import unprotectable
from networks.core.candidates.disjoint import disjoint_pairs
from networks.core.candidates.free import CircuitGraph
from networks.core.candidates.paths import Fibres, fibres_of
from networks.core.candidates.stored import check_candidates
from networks.core.choices import Free
from networks.core.formats.writers.program_file import program_file
from networks.core.generated.grid import grid
from networks.core.model.mixes import useful_mixes
from networks.core.model.problem import Problem, build_problem
from networks.core.plan import Circuit, Plan, Route
from networks.core.reading import read_scenario
from networks.core.scenario import Demand, Link, Node, Scenario
from networks.core.solve import solve
from networks.core.solvers import highs
from networks.core.solvers.bounds import quick_bound
from networks.core.solvers.cuts import Separator
from networks.core.solvers.free.chains import Chains
from networks.core.solvers.lagrangian.routes import ChainedRoutes, ListedRoutes
from networks.core.solvers.lagrangian.volume import Lagrangian
from networks.core.verification import faults
from tests.networks.equipment import MODES, equipped_scenario, optimum_over, routes_of, square
from tests.networks.proofs import free_routes
from tests.support import line, outside_faults, random_scenario, shared


def hold_against(optimum, scenario, solver, candidates="published"):
    settings = {"solver": solver, "candidates": candidates}
    result = solve(scenario, time_limit=0.02 if solver == "search" else 20, **settings)
    if optimum is None:
        assert result.plan is None
        assert solver == "search" or result.status == "infeasible"
        return
    if solver == "search" and not (result.plan and result.plan.cost == optimum):
        result = solve(scenario, time_limit=2, **settings)  # Its pace is the machine's.
    assert result.plan.cost == optimum
    assert result.lower_bound <= optimum
    assert solver == "search" or result.status == "optimal"
    assert outside_faults(scenario, result) == []


def hold_all_solvers_against_brute_force(seed):
    scenario = equipped_scenario(seed)
    problem = build_problem(scenario)
    optimum = optimum_over(scenario, routes_of(problem.candidates))
    for solver in ("search", "highs", "auto"):
        hold_against(optimum, scenario, solver)
    if optimum is not None:
        lagrangian = Lagrangian(problem, ListedRoutes(problem), problem.max_circuits, seed)
        for _ in range(120):
            lagrangian.step()
        bound = max(lagrangian.bound, quick_bound(problem, problem.candidates.fewest_legs))
        assert scenario.exact_modes.cost_of(bound) <= optimum


@pytest.mark.parametrize("seed", range(32))
def test_the_search_highs_and_brute_force_agree(seed):
    hold_all_solvers_against_brute_force(seed)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(32, 400, 92))
def test_they_agree_on_hundreds_more(first):
    for seed in range(first, first + 92):
        hold_all_solvers_against_brute_force(seed)


def all_free_routes(scenario, detour):
    """With NetworkX. A protected demand's limit rests on its shortest pair of paths."""
    fibres = Fibres(scenario)
    routes = []
    for demand, protected in zip(scenario.demands, scenario.is_protected, strict=True):
        if not protected:
            routes.append(free_routes(scenario, *demand.ends, detour))
            continue
        source, target = (scenario.index[end] for end in demand.ends)
        ends = sorted((source, target)) if scenario.duplex else (source, target)
        [(_, longer)] = disjoint_pairs(fibres, *ends, 1)
        stretch = fibres.reaches_of(longer) / fibres.reaches_of(fibres.best_path(source, target))
        chains = free_routes(scenario, *demand.ends, detour * stretch * (1 + 1e-12))
        routes.append(
            [a + b for a, b in combinations(chains, 2) if not fibres_of(a) & fibres_of(b)]
        )
    return routes


def hold_free_routes_against_brute_force(seed):
    scenario = equipped_scenario(seed, demands=2 if seed & 4 else 3)
    optimum = optimum_over(scenario, all_free_routes(scenario, 1.6))
    # Where the published routes do better, a solve returns their plan although it exceeds the detour.
    published = optimum_over(scenario, routes_of(build_problem(scenario).candidates))
    least = min((cost for cost in (optimum, published) if cost is not None), default=None)
    for solver in ("search", "auto"):
        hold_against(least, scenario, solver, "free:1.6")
    if optimum is not None:
        assert bound_on_chains(scenario, 1.6) <= optimum


def bound_on_chains(scenario, detour):
    graph = CircuitGraph(scenario, Free(detour))
    chains = Chains(graph)
    problem = Problem(scenario, chains.candidates(chains.near([[] for _ in scenario.demands])))
    lagrangian = Lagrangian(problem, ChainedRoutes(graph), UNLIMITED, 1)
    for _ in range(200):
        lagrangian.step()
    return scenario.exact_modes.cost_of(
        max(lagrangian.bound, quick_bound(problem, graph.fewest_legs))
    )


def test_the_bound_on_chains_keeps_the_dear_mixes_that_merged_paths_need():
    modes = (Mode("100G", 100, 3000, 1), Mode("400G", 400, 3000, 5))
    scenario = square(("A", "C", 400), modes=modes, max_circuits=1, protected=(("A", "C"),))
    scenario = replace(
        scenario, nodes=tuple(node._replace(transceivers=2) for node in scenario.nodes)
    )
    assert bound_on_chains(scenario, 2.5) <= solve(scenario).plan.cost == 10


@pytest.mark.parametrize("seed", range(8))
def test_free_routes_hold_against_brute_force(seed):
    hold_free_routes_against_brute_force(seed)


@pytest.mark.slow
def test_free_routes_hold_on_many_more_networks():
    for seed in range(8, 80):
        hold_free_routes_against_brute_force(seed)


@pytest.mark.parametrize("seed", range(4, 16))
def test_wide_routes_are_valid_and_solved_to_their_optimum(seed):
    scenario = equipped_scenario(seed)
    candidates = build_problem(scenario, None, "wide").candidates
    check_candidates(candidates, scenario)
    hold_against(optimum_over(scenario, routes_of(candidates)), scenario, "auto", "wide")


@pytest.mark.parametrize("seed", range(1, 24))
def test_no_cut_removes_a_plan_and_many_choices_cost_what_each_does(seed):
    problem = build_problem(equipped_scenario(seed))
    draw = np.random.default_rng(seed)
    first = problem.candidates.first_route
    choices = draw.integers(first[:-1], first[1:], (30, len(first) - 1))
    assert problem.costs(choices).tolist() == [
        problem.grains(problem.circuits(one)) for one in choices
    ]
    plans = np.array([problem.variables(choice) for choice in choices])
    for _ in range(4):
        cuts = Separator(problem, seed).violated(draw.random(plans.shape[1]) * draw.random())
        assert (plans @ cuts.matrix.T >= cuts.least - 1e-9).all()


@pytest.mark.parametrize("seed", range(10))
def test_the_useful_mixes_hold_the_cheapest_of_each_size_for_every_load(seed):
    draw = random.Random(seed)
    units = draw.sample(range(1, 9), 3)
    costs = [draw.randint(1, 12) for _ in units]
    mixes = useful_mixes(units, costs, top=20, counted=6)
    every = np.array(list(product(range(21), repeat=3)))
    for load, size in product(range(21), (1, 2, 4, 6, 99)):
        fitting = every[(every @ units >= load) & (every.sum(axis=1) <= size)]
        kept = mixes.cost[(mixes.capacity >= load) & (mixes.size <= size)]
        assert kept.min(initial=10**6) == (fitting @ costs).min(initial=10**6)


def test_a_duplex_circuit_carries_both_directions_and_is_listed_once():
    plan = solve(line(("A", "B", 100), ("B", "A", 70), duplex=True)).plan
    assert plan.circuits == (Circuit(("A", "B"), 1),)
    assert plan.transceivers_used() == {"A": 1, "B": 1}


def test_a_path_mixes_modes_and_each_keeps_within_its_reach():
    near = solve(line(("A", "B", 450), modes=MODES)).plan
    assert [(one.count, one.mode) for one in near.circuits] == [(1, "100G"), (1, "400G")]
    assert near.cost == 3.5
    assert solve(line(("A", "B", 450), km=601, modes=MODES)).plan.cost == 4


def test_a_cost_is_an_exact_decimal():
    result = solve(line(("A", "B", 300), modes=(Mode("thin", 100, 1000, 0.1),)))
    assert repr(result.plan.cost) == repr(result.lower_bound) == "0.3"


def test_prices_in_money_are_proven_like_small_ones():
    modes = (Mode("100G", 100, 3000, 12_345.67), Mode("400G", 400, 600, 30_001.01))
    result = solve(replace(grid(4), modes=modes, duplex=True), time_limit=20)
    assert result.status == "optimal"
    assert (
        result.plan.cost
        == solve(replace(grid(4), modes=modes, duplex=True), solver="highs").plan.cost
    )


def test_a_pair_is_found_where_the_shortest_path_blocks_every_other():
    # The shortest path S-A-B-T uses one link of each of the only two disjoint paths.
    km = {"SA": 1, "AB": 1, "BT": 1, "AT": 10, "SB": 10}
    links = tuple(Link(*ends, length) for ends, length in km.items())
    scenario = Scenario(
        "trap", tuple(map(Node, "SABT")), links, (Demand("S", "T", 10),), protected=(("S", "T"),)
    )
    [route] = solve(scenario).plan.routes
    assert {*route.circuits, *route.backup} == {("S", "A", "T"), ("S", "B", "T")}


@pytest.mark.parametrize("seed", range(25))
def test_the_first_pair_is_the_shortest_of_all_and_exists_unless_a_fibre_is_unavoidable(seed):
    scenario = random_scenario(seed, nodes=6, demands=8)
    scenario = replace(scenario, protected=[demand.ends for demand in scenario.demands])
    graph = nx.Graph([(a, b, {"km": km}) for a, b, km in scenario.links])
    exposed = unprotectable(scenario)
    for ends in scenario.protected:
        paths = list(nx.all_simple_paths(graph, *ends))
        lengths = [
            nx.path_weight(graph, a, "km") + nx.path_weight(graph, b, "km")
            for a, b in combinations(paths, 2)
            if not fibres_of([a]) & fibres_of([b])
        ]
        if not lengths:
            assert all(frozenset(exposed[ends]) in fibres_of([path]) for path in paths)
            continue
        assert ends not in exposed
        pair = disjoint_pairs(Fibres(scenario), *map(scenario.index.get, ends), 2)[0]
        named = [[scenario.nodes[node].name for node in path] for path in pair]
        assert sum(graph.edges[hop]["km"] for path in named for hop in pairwise(path)) == min(
            lengths
        )


def test_a_demand_that_cannot_be_protected_is_named_with_its_fibre():
    scenario = square(("A", "C", 10), protected=(("A", "C"),))
    too_long = tuple(
        link._replace(km=2000) if link.ends == ("A", "D") else link for link in scenario.links
    )
    with pytest.raises(
        InputError, match=r"from 'A' to 'C' cannot be protected.* between 'A' and 'B'"
    ):
        solve(replace(scenario, links=too_long))


def test_the_verifier_knows_each_new_fault():
    scenario = square(("A", "C", 150), km=400, modes=MODES, protected=(("A", "C"),))
    plan = solve(scenario).plan
    circuit, *others = plan.circuits
    [route] = plan.routes

    def fault_of(circuit=circuit, route=route):
        return faults(scenario, Plan((circuit, *others), (route,)))[0]

    assert "unknown mode '800G'" in fault_of(circuit._replace(mode="800G"))
    assert "has no mode" in fault_of(Circuit(circuit.path, 1))
    assert "another cost" in fault_of(circuit._replace(unit_cost=0.1))
    assert "beyond the reach" in fault_of(circuit._replace(mode="400G", unit_cost=2.5))
    assert "carries more" in fault_of(circuit._replace(mode="100G", unit_cost=1))
    assert "has no backup" in fault_of(route=Route("A", "C", route.circuits))
    assert "shares a fibre" in fault_of(route=route._replace(backup=route.circuits))
    assert "does not join" in fault_of(route=route._replace(backup=(("A", "D"),)))


def test_circuits_and_routes_of_the_papers_model_unpack_as_before():
    plan = solve(line(("A", "B", 10))).plan
    [(path, count)] = plan.circuits
    [(source, target, legs)] = plan.routes
    assert (count, legs) == (1, (path,)) == (plan.cost, ((source, target),))


def test_the_exported_program_has_the_plans_cost_as_its_optimum(tmp_path):
    scenario = square(
        ("A", "C", 450),
        ("C", "A", 90),
        modes=MODES,
        duplex=True,
        max_circuits=2,
        protected=(("C", "A"),),
    )
    (tmp_path / "model.mps").write_bytes(program_file(build_problem(scenario).program, "mps"))
    solver = highs.highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(tmp_path / "model.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(solve(scenario).plan.cost)


@pytest.mark.parametrize("candidates", ["published", "free"])
@pytest.mark.parametrize("name", ["polska-equipment", "germany50-equipment"])
def test_plans_for_real_networks_pass_the_outside_check(name, candidates):
    scenario = read_scenario(shared(f"scenarios/{name}.json"))
    assert scenario.warnings == ()
    assert outside_faults(scenario, solve(scenario, candidates=candidates, time_limit=0.3)) == []
