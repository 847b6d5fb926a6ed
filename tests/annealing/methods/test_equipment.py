"""Duplex circuits, modes and protection in QUBOs, decompositions, the database and the site."""

import io
from dataclasses import replace

import dimod
import numpy as np
import pandas as pd
import pytest

import qnet as library
from annealing.core.methods.decomposition import Decomposer, direct_cost
from annealing.core.methods.tiles.search import TiledSearch
from annealing.core.settings.anneal import AnnealOptions, SamplingOptions
from annealing.core.settings.samplers import SamplerEntry
from annealing.models import Decomposition, Sample, Submission
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.model.repair import repair
from networks.core.solve import solve
from networks.models import ControlLoop, Plan, Scenario
from networks.services.scenarios import store_scenario
from qubo.core.encode import encode
from qubo.core.registry import Formulation
from tests.networks.equipment import MODES, equipped_scenario, square
from tests.support import ground_state, line, outside_faults, shared, text_of

SMALL = line(
    ("A", "B", 190), ("B", "A", 40), ("A", "C", 90), duplex=True, modes=MODES, max_circuits=2
)
GRID = replace(grid(6), duplex=True, modes=MODES, protected=(("N1", "N6"), ("N6", "N1")))


@pytest.mark.parametrize(
    "scenario",
    [
        line(("A", "B", 390), ("B", "A", 40), duplex=True, modes=MODES, max_circuits=2),
        line(("A", "B", 240), ("B", "A", 10), duplex=True),
        line(("A", "B", 450), modes=MODES, transceivers=2),
        replace(square(("A", "B", 140), modes=MODES[:2], protected=(("A", "B"),)), max_circuits=1),
    ],
)
def test_the_lowest_energy_of_the_published_qubo_is_the_optimum(scenario):
    encoded = encode(scenario, Formulation(encoding="published", accuracy=1, penalty=None))
    bits = ground_state(encoded.qubo)
    decoded = encoded.decode(bits)
    optimum = solve(scenario, accuracy=1, solver="highs").plan.cost
    assert decoded.broken[0] == 0
    assert decoded.cost[0] == optimum
    assert encoded.qubo.energies(bits)[0] == pytest.approx(optimum)


def test_the_compact_encoding_says_what_to_use_instead():
    with pytest.raises(library.InputError, match="compact encoding cannot hold duplex circuits"):
        library.encode(SMALL, encoding="compact")


@pytest.mark.parametrize("seed", range(1, 16))
def test_a_repaired_sample_costs_what_its_routes_do(seed):
    problem = build_problem(equipped_scenario(seed, demands=5), accuracy=2)
    selected = np.random.default_rng(seed).random((20, problem.candidates.routes)) < 0.2
    for choice, grains, fits in zip(*repair(problem, selected), strict=True):
        circuits = problem.mixes_for(problem.path_units(choice), rank=0)
        assert grains == problem.grains(circuits)
        assert fits == problem.fits(circuits)


@pytest.mark.parametrize("tiled", [False, True])
def test_a_decomposition_improves_on_direct_routes_and_counts_their_true_cost(tiled):
    problem = build_problem(GRID)
    draw = np.random.default_rng(1)
    loop = TiledSearch(problem, 1, None, 8, 16) if tiled else Decomposer(problem, 1)
    list(loop.rounds(lambda qubo, _: (draw.random((40, qubo.size)) < 0.15).astype(np.uint8), 40))
    assert solve(GRID).lower_bound <= loop.lowest_cost < direct_cost(problem)
    assert loop.lowest_cost == problem.cost(problem.circuits(loop.best))


@pytest.mark.django_db
def test_anneal_plans_polska_with_equipment_and_stores_its_costs(qnet, admin_client):
    file = shared("scenarios/polska-equipment.json")
    run = qnet("anneal", file, "--sampler", "sa", "--calls", 3, "--reads", 8, "--json")
    assert outside_faults(library.read(file), run.json) == []
    assert run.json["cost"] < run.json["experiment"]["controls"]["direct"]
    row = Decomposition.objects.get()
    assert row.plan.cost == run.json["cost"]
    assert f"{row.plan.cost:g}" in text_of(admin_client.get(row.get_absolute_url()))


@pytest.mark.django_db
def test_samples_keep_their_fractional_costs_in_pages_and_exports(qnet, write, admin_client):
    run = qnet(
        "anneal",
        write(scenario_document(SMALL)),
        "--sampler",
        "sa",
        "--accuracy",
        1,
        "--reads",
        300,
        "--json",
    )
    assert run.json["experiment"]["encoding"] == "published"
    submission = Submission.objects.get()
    fractional = [cost for cost in submission.reads_by_cost if "." in cost]
    assert fractional
    assert Sample.objects.filter(feasible=True, cost=float(fractional[0])).exists()
    assert (
        admin_client.get(f"{submission.get_absolute_url()}?cost={fractional[0]}").status_code == 200
    )
    assert admin_client.get("/results/").status_code == 200
    listed = admin_client.get(f"/api/v1/samples/?cost={fractional[0]}").json()["results"]
    assert {sample["cost"] for sample in listed} == {float(fractional[0])}
    parquet = b"".join(admin_client.get("/api/v1/samples.parquet").streaming_content)
    assert float(fractional[0]) in set(pd.read_parquet(io.BytesIO(parquet)).cost)
    assert qnet("rerun", submission.pk).status == 0


@pytest.mark.django_db
def test_a_stored_scenario_and_plan_keep_their_equipment(qnet, write, admin_client):
    plan = qnet(
        "solve", write(scenario_document(GRID)), "--time-limit", 0.1, "--save", "--json"
    ).json
    assert Scenario.objects.get().core == GRID
    assert store_scenario(grid(6)).content_hash != Scenario.objects.first().content_hash
    row = Plan.objects.get()
    assert row.cost == plan["cost"]
    assert row.circuit_count == sum(circuit["count"] for circuit in plan["circuits"])
    assert "Backup" in text_of(admin_client.get(row.get_absolute_url()))
    assert "400G" in text_of(admin_client.get(row.scenario.get_absolute_url()))
    assert admin_client.get(f"/api/v1/plans/{row.pk}/").json()["circuits"] == plan["circuits"]


@pytest.mark.django_db
def test_the_api_gives_whole_costs_without_decimals_and_keeps_its_defaults(
    admin_client, drain, inline_workers
):
    admin_client.post("/api/v1/plans/", {"scenario": store_scenario(grid(3)).pk})
    drain()
    page = admin_client.get("/api/v1/plans/")
    assert '"cost":6,' in page.text
    assert page.json()["results"][0]["candidates"] == "published"


@pytest.mark.django_db
def test_a_control_loop_keeps_protection_and_counts_transceivers(qnet, write):
    run = qnet(
        "control",
        write(scenario_document(GRID)),
        "--steps",
        3,
        "--fail",
        "N1",
        "N2",
        "--fail-at",
        2,
        "--json",
    )
    first, _, last = ControlLoop.objects.get().steps.order_by("number")
    assert first.plan.scenario.core.protected == GRID.protected
    assert last.plan.scenario.core.outage.unprotected == GRID.protected
    assert run.json["peak_circuits"] == max(plan.circuit_count for plan in Plan.objects.all())


@pytest.mark.django_db
def test_each_matrix_says_what_is_protected_and_a_step_names_lost_backups(admin_client):
    scenario = store_scenario(square(("A", "C", 10), protected=(("A", "C"),)))
    loop = admin_client.post("/api/v1/loops/", {"scenario": scenario.pk, "time_limit": 0.02}).json()

    def step(**request):
        return admin_client.post(
            f"/api/v1/loops/{loop['id']}/step/", request, "application/json"
        ).json()

    demands = [
        {"source": "A", "target": "C", "gbps": 5},
        {"source": "B", "target": "D", "gbps": 5, "protected": True},
    ]
    assert ["to_backup" in move for move in step(demands=demands)["move"]] == [False, True]
    cut = step(fail_links=[["A", "B"]])
    assert cut["unprotected"] == [["B", "D"]]
    assert admin_client.get(f"/api/v1/plans/{cut['plan']}/").json()["unprotected"] == [["B", "D"]]
    assert step(mend_links=[["A", "B"]])["unprotected"] == []
    assert ControlLoop.objects.get().steps.latest("number").plan.scenario.core.protected == (
        ("B", "D"),
    )


def test_a_paid_sampler_is_not_called_in_rounds_unasked():
    paid = SamplerEntry("paid", "paid", dimod.RandomSampler, quantum=True)
    options = AnnealOptions(sampler=paid, sampling=SamplingOptions())
    duplex = replace(grid(6), duplex=True)
    assert not options.suited_to(duplex).decompose
    assert options.suited_to(duplex).encoding == "published"
    assert replace(options, calls=3).suited_to(duplex).decompose
