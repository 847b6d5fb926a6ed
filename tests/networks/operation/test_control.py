"""The control loop: its steps and changes, after new traffic and after failures."""

from collections import Counter
from dataclasses import replace

import pytest

from annealing.models import Decomposition, Submission
from networks.core.basics.outage import Failures
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.core.operation.changes import moved
from networks.core.operation.control import Policy, step
from networks.core.result import Result
from networks.core.solve import solve
from networks.models import ControlStep
from qubo.models import Embedding, QuboClass
from tests.support import line, outside_faults, shared

pytestmark = pytest.mark.django_db


def scaled(scenario, factor):
    """The scenario with every demand multiplied by the factor."""
    demands = tuple(d._replace(gbps=round(d.gbps * factor, 1)) for d in scenario.demands)
    return replace(scenario, demands=demands)


def next_plan(scenario, current, **policy):
    """The plan after one step without failures."""
    return step(scenario, current, Failures(), Policy(**policy)).result.plan


def counts_by_path(circuits):
    return {tuple(circuit["path"]): circuit["count"] for circuit in circuits}


def test_carrying_out_the_changes_gives_each_verified_plan(qnet):
    cut = ("--fail", "N2", "N3", "--fail-at", 4)
    loop = qnet("control", "grid:6", "--steps", 6, *cut, "--json").json
    circuits = Counter()
    routes = {}
    for reported, stored in zip(loop["steps"], ControlStep.objects.order_by("number"), strict=True):
        circuits.update(counts_by_path(reported["set_up"]))
        for move in reported["move"]:
            ends = move["source"], move["target"]
            assert routes.get(ends) == move["from"]
            routes[ends] = move["to"]
        circuits.subtract(counts_by_path(reported["tear_down"]))
        plan = {
            "status": "feasible",
            "cost": reported["cost"],
            "lower_bound": 0,
            "circuits": [{"path": list(path), "count": n} for path, n in circuits.items() if n > 0],
            "routes": [
                {"source": a, "target": b, "circuits": legs} for (a, b), legs in routes.items()
            ],
        }
        scenario = stored.plan.scenario.core
        assert outside_faults(scenario, plan) == []
        links_cut = 1 if stored.number >= 4 else 0
        assert len(scenario.links) == len(grid(6).links) - links_cut

    costs = [reported["cost"] for reported in loop["steps"]]
    hours_per_step = 4
    transceivers_off = sum(2 * (max(costs) - cost) for cost in costs)
    assert transceivers_off > 0
    assert loop["transceiver_hours_saved"] == hours_per_step * transceivers_off


@pytest.fixture(scope="module")
def ten_node_plan():
    return solve(grid(10), time_limit=0.3).plan


def test_a_small_change_in_traffic_moves_few_demands(ten_node_plan):
    new = next_plan(scaled(grid(10), 1.01), ten_node_plan)
    assert moved(ten_node_plan, new) < 15


def test_a_high_move_cost_avoids_moves_and_takes_more_circuits(ten_node_plan):
    quiet_hour = scaled(grid(10), 0.6)
    with_free_moves = next_plan(quiet_hour, ten_node_plan, move_cost=0)
    with_costly_moves = next_plan(quiet_hour, ten_node_plan, move_cost=5)
    assert moved(ten_node_plan, with_costly_moves) == 0
    assert moved(ten_node_plan, with_free_moves) > 0
    assert with_free_moves.cost < with_costly_moves.cost


def proposing(plan, solver):
    """A stand-in for a solver, which always comes up with this plan."""
    return lambda *_: Result(plan, lower_bound=0, seconds=0, solver=solver)


def test_only_a_verified_and_better_result_replaces_a_plan_that_fits():
    current = solve(grid(4)).plan
    broken = replace(current, circuits=current.circuits[1:])
    costlier = solve(scaled(grid(4), 1.6)).plan
    for offered in (broken, costlier, None):
        taken = step(grid(4), current, Failures(), Policy(), proposing(offered, "x"))
        assert not taken.replaced
        assert taken.result.plan == current
        assert taken.result.solver == "kept from before"


@pytest.fixture
def line_file(write):
    """The file of A - B - C - D, with a demand on each outer link and one from end to end."""
    return write(scenario_document(line(("A", "B", 10), ("A", "D", 10), ("C", "D", 10))))


def test_demands_that_a_cut_separates_are_named_and_the_rest_served(qnet, write, line_file):
    before = write(qnet("solve", line_file, "--json").json, "plan.json")
    run = qnet("solve", line_file, "--from", before, "--fail", "C", "B", "--json")
    assert run.status == 0
    assert [(lost["source"], lost["target"]) for lost in run.json["unserved"]] == [("A", "D")]
    assert len(run.json["routes"]) == 2
    last_move = run.json["changes"]["move"][-1]
    assert (last_move["source"], last_move["target"]) == ("A", "D")
    assert last_move["to"] is None


def test_several_links_can_be_cut_at_once(qnet, line_file):
    run = qnet("solve", line_file, "--fail", "A", "B", "--fail", "B", "C", "--json")
    assert len(run.json["unserved"]) == 2


def test_failures_that_leave_no_demand_give_an_empty_plan_and_status_1(qnet, line_file):
    failures = ("--fail-node", "A", "--fail-node", "C")
    assert qnet("solve", line_file, *failures, "--json").json["cost"] == 0
    assert qnet("solve", line_file, *failures).status == 1


def test_a_cut_must_name_the_two_ends_of_a_link(qnet, line_file):
    assert qnet("solve", line_file, "--fail", "A").status == 2
    assert "no link between 'A' and 'C'" in qnet("solve", line_file, "--fail", "A", "C").err


def test_a_scenario_file_is_refused_as_the_plan_to_start_from(qnet, line_file):
    assert qnet("solve", line_file, "--from", line_file).status == 2


def test_demands_beyond_the_transceivers_are_named_and_the_rest_served():
    crowded = line(("A", "B", 90), ("A", "C", 80), ("C", "D", 5), transceivers=1)
    taken = step(crowded, None, Failures(), Policy())
    assert [(lost.source, lost.target) for lost in taken.unserved] == [("A", "C")]
    assert taken.result.plan.cost == 2


@pytest.mark.slow
def test_the_abilene_matrices_replay_with_every_demand_served(qnet):
    matrices = next(shared("files").rglob("demandMatrix-abilene*")).parent
    network = next(shared("files").rglob("abilene.txt"))
    options = ("--reach", 3000, "--mean", 30, "--time-limit", 0.02, "--json")
    steps = qnet("control", network, "--replay", matrices, *options).json["steps"]
    assert len(steps) == 48
    assert not any(reported["unserved"] for reported in steps)


@pytest.mark.slow
def test_a_loop_with_a_sampler_keeps_its_qubo_class_and_embedding(qnet):
    emulator = ("--solver", "emulator", "--reads", 30, "--embedding-timeout", 10)
    whole = qnet("control", "grid:3", "--steps", 3, "--encoding", "published", *emulator, "--json")
    assert len(whole.json["steps"]) == 3
    assert Submission.objects.count() == 3
    assert QuboClass.objects.count() == 1
    assert Embedding.objects.count() == 1

    qnet("control", "grid:4", "--steps", 3, *emulator, "--json")
    assert Decomposition.objects.count() == 3
    assert Embedding.objects.count() == 2


def test_the_api_and_the_page_step_a_loop(admin_client, inline_workers, drain):
    def post(route, body):
        return admin_client.post(f"/api/v1/{route}/", body, "application/json")

    scenario_id = post("scenarios", {"network": "grid:4"}).json()["id"]
    loop_id = post("loops", {"scenario": scenario_id}).json()["id"]
    step_route = f"loops/{loop_id}/step"
    demands = [{"source": "N1", "target": "N2", "gbps": 150}]
    direct_circuits = [{"path": ["N1", "N2"], "count": 2}]
    assert post(step_route, {"demands": demands}).json()["set_up"] == direct_circuits
    assert post(step_route, {"cuts": [["N2", "N1"]]}).json()["tear_down"] == direct_circuits
    for bad in ({"demands": demands * 2}, {"failed_nodes": ["X"]}, {"demand": []}):
        assert post(step_route, bad).status_code == 400, bad

    admin_client.post(f"/loops/{loop_id}/step/", {"fail": "", "what": '["N2"]'})
    drain()
    assert b"its node has failed" in admin_client.get(f"/loops/{loop_id}/").content


def test_a_sampler_without_a_plan_gives_way_to_the_classical_solver():
    taken = step(grid(4), None, Failures(), Policy("sa"), proposing(None, "sa"))
    assert taken.unserved == []
    assert taken.result.solver == "auto"


def test_an_exact_solver_counts_its_moves_too():
    current = solve(grid(4)).plan
    new = solve(scaled(grid(4), 0.5), solver="highs", current=current, move_cost=100).plan
    assert moved(current, new) == 0
