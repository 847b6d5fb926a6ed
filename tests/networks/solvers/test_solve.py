"""The classical solvers, against brute force, proven optima and an independent checker."""

import json

import pytest

from experimentdb.core.errors import InputError
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.reading import read_scenario
from networks.core.solve import solve
from tests.support import brute_force, line, outside_faults, random_scenario, shared

SOLVERS = ["auto", "search", "highs"]


@pytest.mark.parametrize("seed", range(30))
def test_every_solver_finds_the_optimum_of_brute_force(seed):
    scenario = random_scenario(seed)
    optimum = brute_force(build_problem(scenario))
    for solver, seconds in (("highs", 20), ("auto", 20), ("search", 0.2)):
        result = solve(scenario, solver=solver, time_limit=seconds)
        if optimum is None:
            assert result.plan is None
        else:
            assert result.plan.cost == optimum
            assert result.lower_bound <= optimum
        if solver != "search":
            assert result.status == ("optimal" if optimum else "infeasible")


@pytest.mark.parametrize("solver", SOLVERS)
def test_tenths_add_up_exactly(solver):
    scenario = line(("A", "B", 0.1), ("A", "C", 0.2), circuit_gbps=0.3, reach_km=100)
    assert solve(scenario, solver=solver, time_limit=0.1).plan.cost == 2


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("extra", [50.0000001, 50.00000000000001])
def test_an_overload_within_the_tolerance_of_highs_costs_a_circuit(solver, extra):
    scenario = line(("A", "B", 50), ("A", "C", extra), reach_km=100)
    result = solve(scenario, solver=solver, time_limit=0.3)
    assert result.plan.cost == 3
    if solver != "search":
        assert result.status == "optimal"


@pytest.mark.parametrize("solver", SOLVERS)
def test_tiny_and_empty_demands_are_routed(solver):
    result = solve(line(("A", "B", 1e-13), ("C", "D", 0)), solver=solver, time_limit=0.2)
    assert result.plan.cost == 1
    assert len(result.plan.routes) == 2


def test_rounding_costs_circuits_and_both_costs_are_given():
    scenario = line(("A", "B", 55), ("A", "C", 40), reach_km=100)
    result = solve(scenario, accuracy=1)
    assert result.plan.cost == 3
    assert result.lower_bound == 3
    assert result.true_cost == 2


def test_a_node_short_of_transceivers_for_its_own_traffic_is_named():
    result = solve(line(("A", "B", 250), transceivers=2))
    assert result.status == "infeasible"
    assert result.reasons[0] == "A is short of transceivers: its own traffic needs 3, and it has 2"


def test_a_node_short_of_transceivers_for_through_traffic_is_named():
    result = solve(line(("A", "C", 50), transceivers=1, reach_km=100), time_limit=10)
    assert result.status == "infeasible"
    assert "1 more transceiver at B" in result.reasons[0]


def test_too_few_parallel_circuits_are_named():
    scenario = line(("A", "B", 60), ("A", "C", 60), reach_km=100, max_circuits=1)
    result = solve(scenario, time_limit=10)
    assert result.status == "infeasible"
    assert "max_circuits = 1" in result.reasons[0]


@pytest.mark.parametrize(
    "options",
    [{"time_limit": 0}, {"time_limit": float("nan")}, {"accuracy": -1}, {"solver": "hihgs"}],
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(InputError):
        solve(grid(3), **options)


@pytest.mark.parametrize(
    ("name", "accuracy", "optimum"),
    [
        ("grid-3", None, 6),
        ("grid-3-heavy", None, 7),
        ("grid-6", None, 34),
        ("grid-6", 1, 37),
        ("grid-6", 2, 36),
        ("grid-8", 1, 62),
    ],
)
def test_highs_proves_the_known_optima(name, accuracy, optimum):
    scenario = read_scenario(shared(f"scenarios/{name}.json"))
    result = solve(scenario, solver="highs", accuracy=accuracy)
    assert result.status == "optimal"
    assert result.plan.cost == optimum


@pytest.mark.parametrize("name", ["grid-16", "polska-tight", "germany50"])
def test_plans_for_real_networks_pass_the_outside_check(qnet, name):
    path = shared(f"scenarios/{name}.json")
    run = qnet("solve", path, "--json")
    assert run.status == 0
    assert outside_faults(json.loads(path.read_text()), run.json) == []


@pytest.mark.parametrize("size", [3, 6, 8, 12, 16])
def test_the_grid_has_the_benchmarks_topology_and_limits(size):
    benchmark = read_scenario(shared(f"scenarios/grid-{size}.json"))
    generated = grid(size)
    assert generated.nodes == benchmark.nodes
    assert generated.links == benchmark.links
    assert generated.max_circuits == benchmark.max_circuits


def test_the_seed_decides_the_grids_demands():
    assert grid(5, seed=2) == grid(5, seed=2)
    assert grid(5, seed=2) != grid(5, seed=3)
