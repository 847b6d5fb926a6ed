"""The compact encoding, repair and decomposition, as a user meets them."""

import json

import numpy as np
import pytest

from annealing.core.methods.decomposition import Decomposer
from annealing.models import Decomposition, Submission
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.model.repair import repair
from networks.core.reading import read_scenario
from tests.support import brute_force, heavy_triangle, line, outside_faults, random_scenario, shared

pytestmark = pytest.mark.django_db
POLSKA = ("topohub:sndlib/polska", "--mirror", "--mean", 30)
QUICKLY = ("--rounds", 5, "--embedding-timeout", 5, "--json")


def test_sixteen_nodes_as_one_qubo_give_raw_samples_that_beat_the_control(qnet):
    def mean_cost(reads_by_cost):
        return sum(int(cost) * reads for cost, reads in reads_by_cost.items()) / 1000

    run = qnet("anneal", "grid:16", "--accuracy=1", "--json")
    experiment = run.json["experiment"]
    assert "compact encoding at a = 1, automatic penalty, with repair" in run.err
    assert experiment["feasible_reads"] > 100
    assert 0 <= experiment["model_cost"] - experiment["reference_cost"] <= 3
    submission = Submission.objects.get()
    control = mean_cost(submission.random_repaired_by_cost)
    assert mean_cost(submission.repaired_by_cost) < control - 2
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
    submission = Submission.objects.get()
    for row in (submission, submission.qubo, submission.embedding, submission.samples.get()):
        assert client.get(row.get_absolute_url()).status_code == 200, row
    assert client.get(f"/api/v1/submissions/{submission.pk}/sampleset/").status_code == 200


@pytest.mark.slow
def test_limits_that_samples_break_are_added_until_the_optimum_is_found(qnet, write):
    options = ("--sampler", "sa", "--accuracy", 2, "--reads", 200, "--json")
    sampled_again = 0
    for seed in range(40):
        scenario = random_scenario(seed, nodes=4, demands=6)
        run = qnet("anneal", write(scenario_document(scenario)), *options)
        optimum = brute_force(build_problem(scenario, accuracy=2))
        assert run.json["experiment"]["model_cost"] == optimum, seed
        sampled_again += "sampling again" in run.err
    assert sampled_again > 0


def test_repair_gives_a_plan_without_changing_the_raw_result(qnet):
    options = ("--encoding", "published", "--sampler", "random", "--reads", 50, "--json")
    raw = qnet("anneal", "grid:4", *options)
    assert raw.status == 1
    assert "not proven to hold the capacity rows" in raw.err

    repaired = qnet("anneal", "grid:4", *options, "--repair")
    assert repaired.status == 0
    assert repaired.json["experiment"]["best_raw_cost"] is None
    assert outside_faults(grid(4), repaired.json) == []

    submission = Submission.objects.get()
    repaired_costs = submission.samples.values_list("repaired_cost", flat=True)
    assert min(filter(None, repaired_costs)) == submission.best_repaired_cost


def test_repair_keeps_valid_choices_and_knows_what_fits():
    fitted = np.concatenate([checked_repairs(seed) for seed in range(20)])
    assert fitted.any()
    assert not fitted.all()


def checked_repairs(seed):
    """Repair random selections of routes, check each result, and return which fit the limits."""
    problem = build_problem(random_scenario(seed, nodes=5, demands=7), accuracy=3)
    routes = problem.candidates.routes
    selected = np.random.default_rng(seed).random((30, routes)) < 0.3
    repaired = repair(problem, selected)
    for choice, cost, fits in zip(repaired.choices, repaired.cost, repaired.fits, strict=True):
        assert (problem.candidates.route_demand[choice] == range(7)).all()
        circuits = problem.circuits(choice)
        assert cost == circuits.sum()
        assert fits == problem.fits(circuits)
        if fits:
            valid_selection = np.isin(range(routes), choice)[None]
            assert (repair(problem, valid_selection).choices == choice).all()
    return repaired.fits


def test_a_qubo_that_does_not_fit_is_refused_with_options_that_would_fit(qnet):
    run = qnet("anneal", "grid:16", "--accuracy", 5, "--json")
    assert run.status == 1
    assert run.json["status"] == "unknown"
    assert not Submission.objects.exists()
    assert "--accuracy 1, or --decompose" in run.err


def test_a_decomposition_improves_within_the_limits_and_stores_its_rounds(qnet):
    options = ("--decompose", "--rounds", 60, "--embedding-timeout", 2, "--json")
    plan = qnet("anneal", "grid:8", *options).json
    decomposition = Decomposition.objects.get()
    costs = list(decomposition.rounds.values_list("cost", flat=True))
    assert len(costs) == 60
    assert plan["cost"] == min(costs)
    assert plan["cost"] < decomposition.start_cost
    assert outside_faults(grid(8), plan) == []


def test_the_control_of_a_decomposition_is_the_same_loop_on_random_bits(qnet):
    coins = np.random.default_rng([1, 1])

    def guess(qubo, _):
        return (coins.random((16, qubo.size), np.float32) < 0.1).astype(np.uint8)

    decomposer = Decomposer(build_problem(grid(8)), seed=1)
    guessed_costs = [one.cost for one in decomposer.rounds(guess, 40)]

    qnet("anneal", "grid:8", "--decompose", "--rounds", 40, "--sampler", "sa", "--reads", 16)
    decomposition = Decomposition.objects.get()
    rounds = list(decomposition.rounds.order_by("number"))
    assert [one.control_cost for one in rounds] == guessed_costs
    assert [one.cost for one in rounds] != guessed_costs
    assert decomposition.control_cost == min(guessed_costs)
    assert decomposition.control_cost < decomposition.start_cost


def test_a_network_that_does_not_fit_goes_on_by_decomposition(qnet):
    run = qnet("anneal", *POLSKA, *QUICKLY)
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
    run = qnet("anneal", *POLSKA, *chosen, *QUICKLY)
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
    def decompose(*more):
        options = ("--decompose", "--sampler", "qpu", "--reads", 5, "--rounds", 6, "--json")
        return qnet("anneal", "grid:4", *options, *more)

    assert decompose("--dry-run").json["qpu_problems"] == 6

    stopped = decompose("--budget", 0.05)
    assert stopped.status == 0
    assert stopped.json["experiment"]["rounds"] == 3
    assert "QPU budget" in stopped.err

    resumed = decompose()
    assert resumed.json["experiment"]["rounds"] == 6
    assert len(dwave.problems) == 6
