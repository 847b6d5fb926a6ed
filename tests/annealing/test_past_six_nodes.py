"""The compact encoding, repair and decomposition, as a user meets them."""

import json

import numpy as np
import pytest

from annealing.core.decomposition import Decomposer
from annealing.models import Decomposition, Submission
from networks.core.formats.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.model.repair import repair
from networks.core.reading import read_scenario
from tests.support import brute_force, heavy_triangle, line, outside_faults, random_scenario, shared

pytestmark = pytest.mark.django_db


def test_sixteen_nodes_by_default_give_raw_samples_that_beat_the_control(qnet):
    run = qnet("anneal", "grid:16", "--json")
    experiment = run.json["experiment"]
    assert "compact encoding at a = 1, automatic penalty, with repair" in run.err
    assert experiment["feasible_reads"] > 100
    assert (
        experiment["reference_cost"] <= experiment["model_cost"] <= experiment["reference_cost"] + 3
    )
    row = Submission.objects.get()
    ours, control = (
        sum(int(c) * n for c, n in by.items()) / 1000
        for by in (row.repaired_by_cost, row.random_repaired_by_cost)
    )
    assert ours < control - 2
    assert outside_faults(grid(16), run.json) == []


def test_a_qubo_without_bits_says_that_the_sampler_did_nothing(qnet, write, client, admin_user):
    run = qnet("anneal", write(scenario_document(heavy_triangle())), "--accuracy", 5, "--json")
    assert run.json["cost"] == 7
    assert run.json["solver"].startswith("classical presolve")
    assert run.json["experiment"]["presolved"] is True
    assert run.json["experiment"]["feasible_reads"] == 0
    assert "no bits" in run.err
    assert "reads feasible" not in run.err
    client.force_login(admin_user)
    row = Submission.objects.get()
    urls = [one.get_absolute_url() for one in (row, row.qubo, row.embedding, row.samples.get())]
    assert {
        client.get(url).status_code for url in [*urls, f"/api/v1/submissions/{row.pk}/sampleset/"]
    } == {200}


@pytest.mark.slow
def test_limits_that_bind_come_back(qnet, write):
    again = 0
    for seed in range(40):
        scenario = random_scenario(seed, 4, 6)
        run = qnet(
            "anneal",
            write(scenario_document(scenario)),
            "--sampler",
            "sa",
            "--accuracy",
            2,
            "--reads",
            200,
            "--json",
        )
        assert run.json["experiment"]["model_cost"] == brute_force(build_problem(scenario, 2)), seed
        again += "sampling again" in run.err
    assert again


def test_repair_is_apart_from_the_raw_result(qnet):
    options = (
        "anneal",
        "grid:4",
        "--encoding",
        "published",
        "--sampler",
        "random",
        "--reads",
        50,
        "--json",
    )
    raw, repaired = qnet(*options), qnet(*options, "--repair")
    assert (raw.status, repaired.status, repaired.json["experiment"]["best_raw_cost"]) == (
        1,
        0,
        None,
    )
    assert outside_faults(grid(4), repaired.json) == []
    row = Submission.objects.get()
    assert (
        min(filter(None, row.samples.values_list("repaired_cost", flat=True)))
        == row.best_repaired_cost
    )
    assert "not proven to hold the capacity rows" in raw.err


def test_repair_keeps_valid_choices_and_knows_what_fits():
    fitted = np.concatenate([checked_repairs(seed) for seed in range(20)])
    assert fitted.any()
    assert not fitted.all()


def checked_repairs(seed):
    """Repairs random selections of routes, and gives which of them then fit."""
    problem = build_problem(random_scenario(seed, 5, 7), 3)
    selected = np.random.default_rng(seed).random((30, problem.candidates.routes)) < 0.3
    mended = repair(problem, selected)
    for choice, cost, fits in zip(*mended, strict=True):
        assert (problem.candidates.route_demand[choice] == range(7)).all()
        assert (cost, fits) == (
            problem.circuits(choice).sum(),
            problem.fits(problem.circuits(choice)),
        )
        assert (
            not fits
            or (
                repair(problem, np.isin(range(selected.shape[1]), choice)[None]).choices == choice
            ).all()
        )
    return mended.fits


def test_what_does_not_fit_is_refused_with_what_would(qnet):
    run = qnet("anneal", "grid:16", "--accuracy", 5, "--json")
    assert (run.status, run.json["status"], Submission.objects.count()) == (1, "unknown", 0)
    assert "--accuracy 1, or --decompose" in run.err


def test_a_decomposition_improves_within_the_limits_and_stores_its_rounds(qnet):
    run = qnet(
        "anneal", "grid:8", "--decompose", "--rounds", 60, "--embedding-timeout", 2, "--json"
    )
    row = Decomposition.objects.get()
    costs = list(row.rounds.order_by("number").values_list("cost", flat=True))
    assert (len(costs), min(costs), outside_faults(grid(8), run.json)) == (60, run.json["cost"], [])
    assert run.json["cost"] < row.start_cost


def test_the_control_of_a_decomposition_is_the_same_loop_on_random_bits(qnet):
    qnet("anneal", "grid:8", "--decompose", "--rounds", 40, "--sampler", "sa", "--reads", 16)
    loop, coins = Decomposer(build_problem(grid(8)), seed=1), np.random.default_rng(1)
    guessed = loop.rounds(lambda qubo, _: coins.integers(0, 2, (16, qubo.size), np.uint8), 40)
    expected = [one.cost for one in guessed]
    row = Decomposition.objects.get()
    rounds = list(row.rounds.order_by("number"))
    assert [one.control_cost for one in rounds] == expected
    assert [one.cost for one in rounds] != expected
    assert row.control_cost == min(expected) < row.start_cost


QUICKLY = ("--rounds", 5, "--embedding-timeout", 5, "--json")


def test_a_network_that_does_not_fit_goes_on_by_decomposition(qnet):
    run = qnet("anneal", "topohub:sndlib/polska", "--mirror", "--mean", 30, *QUICKLY)
    assert run.status == 0
    assert "does not fit" in run.err
    assert "Going on by decomposition" in run.err
    assert run.json["solver"] == "classical emulator, decomposed"
    polska = read_scenario("topohub:sndlib/polska", mirror=True, mean=30)
    assert outside_faults(polska, run.json) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["polska", "nobel-germany", "germany50"])
def test_plain_anneal_gives_a_verified_plan_for_real_networks(qnet, name):
    path = shared(f"scenarios/{name}.json")
    run = qnet("anneal", path, *QUICKLY)
    assert run.status == 0
    assert outside_faults(json.loads(path.read_text()), run.json) == []


@pytest.mark.parametrize(
    "chosen", [("--encoding", "compact"), ("--accuracy", 1), ("--penalty", "auto")]
)
def test_a_qubo_that_was_chosen_is_not_replaced_by_decomposition(qnet, chosen):
    run = qnet("anneal", "topohub:sndlib/polska", "--mirror", "--mean", 30, *chosen, *QUICKLY)
    assert run.status == 1
    assert not Decomposition.objects.exists()


def test_decomposition_takes_over_where_rounding_leaves_no_plan(qnet, write):
    scenario = line(("A", "B", 55), ("A", "C", 40), km=600, max_circuits=1)
    run = qnet("anneal", write(scenario_document(scenario)), "--sampler", "sa", *QUICKLY)
    assert run.json["cost"] == 2
    assert "Going on by decomposition" in run.err


def test_a_dry_run_estimates_the_decomposition_that_would_follow(qnet, dwave):
    run = qnet(
        "anneal", "topohub:sndlib/polska", "--sampler", "qpu", "--mean", 30, "--dry-run", *QUICKLY
    )
    assert run.json["qpu_problems"] == 5
    assert dwave.problems == []


def test_a_decomposition_stops_at_the_qpu_budget_and_never_pays_a_round_twice(qnet, dwave):
    options = (
        "anneal",
        "grid:4",
        "--decompose",
        "--sampler",
        "qpu",
        "--reads",
        5,
        "--rounds",
        6,
        "--json",
    )
    assert qnet(*options, "--dry-run").json["qpu_problems"] == 6
    short = qnet(*options, "--budget", 0.05)
    assert (short.status, short.json["experiment"]["rounds"], "QPU budget" in short.err) == (
        0,
        3,
        True,
    )
    assert (qnet(*options).json["experiment"]["rounds"], len(dwave.problems)) == (6, 6)
