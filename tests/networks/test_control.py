from collections import Counter
from dataclasses import replace

import pytest

from annealing.models import Decomposition, Submission
from networks.core.formats.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.core.model.outage import Failures
from networks.core.operation.changes import moved
from networks.core.operation.control import Policy, step
from networks.core.result import Result
from networks.core.solve import solve
from networks.models import ControlStep
from qubo.models import Embedding, QuboClass
from tests.support import line, outside_faults, shared

pytestmark = pytest.mark.django_db


def scaled(scenario, factor):
    return replace(
        scenario,
        demands=tuple(d._replace(gbps=round(d.gbps * factor, 1)) for d in scenario.demands),
    )


def test_carrying_out_the_changes_gives_each_verified_plan(qnet):
    run = qnet(
        "control", "grid:6", "--steps", 6, "--fail", "N2", "N3", "--fail-at", 4, "--json"
    ).json
    circuits, routes = Counter(), {}
    for told, row in zip(run["steps"], ControlStep.objects.order_by("number"), strict=True):
        circuits.update({tuple(c["path"]): c["count"] for c in told["set_up"]})
        for move in told["move"]:
            assert routes.get((move["source"], move["target"])) == move["from"]
            routes[move["source"], move["target"]] = move["to"]
        circuits.subtract({tuple(c["path"]): c["count"] for c in told["tear_down"]})
        plan = {
            "status": "feasible",
            "cost": told["cost"],
            "lower_bound": 0,
            "circuits": [{"path": list(path), "count": n} for path, n in (+circuits).items()],
            "routes": [
                {"source": a, "target": b, "circuits": legs} for (a, b), legs in routes.items()
            ],
        }
        assert outside_faults(row.plan.scenario.core, plan) == []
        assert len(row.plan.scenario.core.links) == len(grid(6).links) - (row.number >= 4)
    costs = [told["cost"] for told in run["steps"]]
    assert run["transceiver_hours_saved"] == sum(2 * 4 * (max(costs) - cost) for cost in costs) > 0


def test_a_small_change_moves_little_and_dear_moves_move_less():
    current = solve(grid(10), time_limit=0.3).plan
    assert (
        moved(current, step(scaled(grid(10), 1.01), current, Failures(), Policy()).result.plan) < 15
    )
    free, dear = (
        step(scaled(grid(10), 0.6), current, Failures(), Policy(move_cost=c)).result.plan
        for c in (0, 5)
    )
    assert moved(current, dear) == 0
    assert moved(current, free) > 0
    assert free.cost < dear.cost


def test_only_a_verified_and_better_result_replaces_a_plan_that_fits():
    current = solve(grid(4)).plan
    broken, dearer = (
        replace(current, circuits=current.circuits[1:]),
        solve(scaled(grid(4), 1.6)).plan,
    )
    for offered in (broken, dearer, None):
        taken = step(
            grid(4), current, Failures(), Policy(), lambda *_, plan=offered: Result(plan, 0, 0, "x")
        )
        assert (taken.replaced, taken.result.plan, taken.result.solver) == (
            False,
            current,
            "kept from before",
        )


def test_demands_that_cannot_be_carried_are_named_and_the_rest_served(qnet, write):
    file = write(scenario_document(line(("A", "B", 10), ("A", "D", 10), ("C", "D", 10))))
    before = write(qnet("solve", file, "--json").json, "plan.json")
    run = qnet("solve", file, "--from", before, "--fail", "C", "B", "--json")
    assert (
        run.status,
        [(d["source"], d["target"]) for d in run.json["unserved"]],
        len(run.json["routes"]),
    ) == (0, [("A", "D")], 2)
    assert {"source": "A", "target": "D", "to": None}.items() <= run.json["changes"]["move"][
        -1
    ].items()
    assert qnet("solve", file, "--fail-node", "A", "--fail-node", "C", "--json").json["cost"] == 0
    assert (
        len(qnet("solve", file, "--fail", "A", "B", "--fail", "B", "C", "--json").json["unserved"])
        == 2
    )
    assert (
        qnet("solve", file, "--fail", "A").status,
        qnet("solve", file, "--fail-node", "A", "--fail-node", "C").status,
    ) == (2, 1)
    assert "no link between 'A' and 'C'" in qnet("solve", file, "--fail", "A", "C").err
    assert qnet("solve", file, "--from", file).status == 2
    crowded = step(
        line(("A", "B", 90), ("A", "C", 80), ("C", "D", 5), transceivers=1),
        None,
        Failures(),
        Policy(),
    )
    assert ([one[:2] for one in crowded.unserved], crowded.result.plan.cost) == ([("A", "C")], 2)


@pytest.mark.slow
def test_the_abilene_matrices_replay(qnet):
    first = next(shared("files").rglob("demandMatrix-abilene*"))
    network = next(path for path in shared("files").rglob("abilene.txt"))
    run = qnet(
        "control",
        network,
        "--replay",
        first.parent,
        "--reach",
        3000,
        "--mean",
        30,
        "--time-limit",
        0.02,
        "--json",
    )
    assert (len(run.json["steps"]), any(told["unserved"] for told in run.json["steps"])) == (
        48,
        False,
    )


@pytest.mark.slow
def test_annealers_keep_their_class_and_embedding(qnet):
    options = (
        "--steps",
        3,
        "--solver",
        "emulator",
        "--reads",
        30,
        "--embedding-timeout",
        10,
        "--json",
    )
    assert len(qnet("control", "grid:3", "--encoding", "published", *options).json["steps"]) == 3
    assert (Submission.objects.count(), QuboClass.objects.count(), Embedding.objects.count()) == (
        3,
        1,
        1,
    )
    qnet("control", "grid:4", *options)
    assert (Decomposition.objects.count(), Embedding.objects.count()) == (3, 2)


def test_the_api_and_the_page_step_a_loop(admin_client, inline_workers, drain):
    def post(route, body):
        return admin_client.post(f"/api/v1/{route}/", body, "application/json")

    pk = post("loops", {"scenario": post("scenarios", {"network": "grid:4"}).json()["id"]}).json()[
        "id"
    ]
    demands = [{"source": "N1", "target": "N2", "gbps": 150}]
    assert post(f"loops/{pk}/step", {"demands": demands}).json()["set_up"] == [
        {"path": ["N1", "N2"], "count": 2}
    ]
    assert post(f"loops/{pk}/step", {"cuts": [["N2", "N1"]]}).json()["tear_down"] == [
        {"path": ["N1", "N2"], "count": 2}
    ]
    for bad in ({"demands": demands * 2}, {"failed_nodes": ["X"]}, {"demand": []}):
        assert post(f"loops/{pk}/step", bad).status_code == 400
    admin_client.post(f"/loops/{pk}/step/", {"fail": "", "what": '["N2"]'})
    drain()
    assert b"its node has failed" in admin_client.get(f"/loops/{pk}/").content


def test_a_sampler_without_a_plan_gives_way_to_the_classical_solver():
    taken = step(grid(4), None, Failures(), Policy("sa"), lambda *_: Result(None, 0, 0, "sa"))
    assert (taken.unserved, taken.result.solver) == ([], "auto")


def test_an_exact_solver_counts_its_moves_too():
    current = solve(grid(4)).plan
    assert (
        moved(
            current,
            solve(scaled(grid(4), 0.5), solver="highs", current=current, move_cost=100).plan,
        )
        == 0
    )
