"""Free candidates: any chain of circuits within the detour limit."""

from dataclasses import replace

import pytest

import qnet as library
from experimentdb.core.errors import InputError
from networks.core.basics.outage import Failures
from networks.core.choices import parse_candidates
from networks.core.display.tables import length_summary
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.operation.changes import moved
from networks.core.operation.control import Policy, step
from networks.core.reading import read_scenario
from networks.core.scenario import Demand, Link, Node, Scenario
from networks.core.solve import solve
from tests.networks.proofs import awkward_scenario, free_optimum, free_routes
from tests.support import line, outside_faults, random_scenario


def ring(nodes, gbps=1, **settings):
    """A ring in which each node sends a little to every other. One way round, it needs `nodes` circuits."""
    names = [f"n{k}" for k in range(nodes)]
    links = tuple(Link(name, names[k - 1], 100) for k, name in enumerate(names))
    demands = tuple(Demand(a, b, gbps) for a in names for b in names if a != b)
    return Scenario("ring", tuple(map(Node, names)), links, demands, **settings)


def hold_against_brute_force(scenario, solver, detour):
    optimum = free_optimum(scenario, detour)
    settings = {"solver": solver, "candidates": f"free:{detour}"}
    result = solve(scenario, time_limit=0.05 if solver == "search" else 20, **settings)
    published_routes_won = any("exceed the detour limit" in reason for reason in result.reasons)
    if published_routes_won:
        assert length_summary(scenario, result.plan)["largest_detour"] > detour
        assert optimum is None or result.plan.cost <= optimum
    elif optimum is None:
        assert result.plan is None
        assert solver == "search" or result.status == "infeasible"
    else:
        if solver == "search" and not (result.plan and result.plan.cost == optimum):
            result = solve(scenario, time_limit=2, **settings)  # Its pace is the machine's.
        assert result.lower_bound <= optimum
        assert result.plan.cost == optimum
        assert solver == "search" or result.status == "optimal"


@pytest.mark.parametrize("solver", ["search", "auto", "highs"])
@pytest.mark.parametrize("seed", range(14))
def test_free_plans_and_bounds_hold_against_brute_force(seed, solver):
    hold_against_brute_force(awkward_scenario(seed, demands=5), solver, (1.5, 2.5, 4.0)[seed % 3])


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["search", "auto", "highs"])
def test_free_plans_and_bounds_hold_on_many_more_networks(solver):
    for seed in range(14, 150):
        detour = (1.5, 2.5, 4.0)[seed % 3]
        hold_against_brute_force(awkward_scenario(seed, demands=5), solver, detour)


@pytest.mark.parametrize("seed", range(8))
def test_the_list_holds_every_chain_on_any_fibres_where_paths_can_fill_up(seed):
    scenario = replace(random_scenario(seed, nodes=5, demands=6), max_circuits=1)
    candidates = build_problem(scenario, None, "free:2").candidates
    listed = [
        tuple(candidates.circuit_paths[leg] for leg in candidates.legs_of(route))
        for route in range(candidates.routes)
    ]
    wanted = [legs for d in scenario.demands for legs in free_routes(scenario, *d.ends, 2)]
    assert sorted(listed) == sorted(wanted)


def test_chains_of_many_circuits_beat_both_lists():
    scenario = ring(8)
    free = solve(scenario, candidates="free:7", time_limit=2)
    assert free.plan.cost == 8
    assert free.status == "optimal"
    assert solve(scenario, candidates="wide:7:3", time_limit=0.2).plan.cost > 8
    assert outside_faults(scenario, free) == []


def test_a_real_network_keeps_within_the_detour_and_gains_on_the_published_routes():
    scenario = read_scenario("topohub:sndlib/nobel-germany", mirror=True, mean=10)
    free = solve(scenario, candidates="free:2", time_limit=1)
    assert free.candidates == "free:2.0"
    assert length_summary(scenario, free.plan)["largest_detour"] <= 2
    assert 0.5 * free.plan.cost < free.lower_bound < free.plan.cost
    assert free.plan.cost < solve(scenario, time_limit=0.3).plan.cost


def test_a_cheaper_published_plan_beyond_the_detour_is_kept_and_named(qnet):
    run = qnet("solve", "grid:3", "--mean", 5, "--candidates", "free", "--max-detour", 1)
    assert "plan of 3 circuits" in run.out
    assert "Note: some routes exceed the detour limit" in run.out


@pytest.mark.parametrize("solver", ["auto", "search"])
def test_a_free_plan_in_force_that_cannot_be_bettered_stays(solver):
    scenario = ring(8)
    plan = solve(scenario, candidates="free:7", time_limit=2).plan
    again = solve(scenario, solver=solver, candidates="free:7", current=plan, time_limit=0.2)
    assert moved(plan, again.plan) == 0


def test_routes_in_force_may_stay_beyond_the_detour():
    scenario = read_scenario("grid:3", mean=5)
    first = solve(scenario, candidates="free:1")
    again = solve(scenario, candidates="free:1", current=first.plan, time_limit=0.1)
    assert again.plan == first.plan
    assert again.reasons[:1] == (
        "some routes exceed the detour limit, as they did in the plan in force",
    )


@pytest.mark.parametrize("solver", ["search", "highs"])
def test_rounding_can_fill_a_path_that_the_true_demands_would_not(solver):
    links = (
        Link("A", "B", 100),
        Link("A", "C", 60),
        Link("B", "C", 60),
        Link("B", "D", 950),
        Link("A", "E", 950),
    )
    demands = (Demand("A", "B", 10), Demand("E", "D", 10))
    scenario = Scenario("tight", tuple(map(Node, "ABCDE")), links, demands, max_circuits=1)
    result = solve(scenario, solver=solver, candidates="free", accuracy=0, time_limit=0.2)
    assert result.plan.cost == 4


def test_dead_ends_count_against_the_size_of_a_list():
    scenario = ring(16)
    links = (*(link._replace(km=20) for link in scenario.links), Link("n0", "spur", 990))
    scenario = replace(
        scenario,
        nodes=(*scenario.nodes, Node("spur")),
        links=links,
        demands=(Demand("n0", "spur", 5),),
    )
    assert solve(scenario, candidates="free", time_limit=0.2).plan.cost == 1


def test_a_free_plan_is_restored_around_a_cut():
    scenario = grid(9)
    plan = solve(scenario, candidates="free", time_limit=0.3).plan
    after = step(scenario, plan, Failures((("N1", "N2"),)), Policy(candidates="free"))
    assert after.unserved == []
    assert outside_faults(after.scenario, after.result) == []


def test_demands_are_shed_where_no_free_plan_carries_all():
    scenario = line(("A", "B", 90), ("A", "C", 90), ("A", "D", 90), transceivers=2)
    assert len(step(scenario, None, Failures(), Policy(candidates="free")).unserved) == 1


def test_a_solver_that_needs_a_list_says_what_to_use_instead():
    with pytest.raises(InputError, match=r"too many to list.*--candidates wide"):
        solve(grid(16), solver="highs", candidates="free")


def test_the_detour_is_part_of_the_name(qnet):
    assert parse_candidates("free") == "free:2.5"
    assert library.solve(grid(3), candidates="free", max_detour=4).candidates == "free:4.0"
    run = qnet("solve", "grid:3", "--candidates", "free", "--max-detour", 3, "--json")
    assert run.json["candidates"] == "free:3.0"
