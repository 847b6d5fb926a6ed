"""The real client against the stand-in."""

import logging
import sqlite3
import threading

import pytest
from django.core import serializers

from annealing.core.samplers import QpuSampler
from annealing.models import QpuProblem, Submission
from networks.core.formats.nodelink import scenario_document
from qubo.models import Embedding
from tests.processes import Site
from tests.stand_in import TOKEN
from tests.support import line, outside_faults

pytestmark = pytest.mark.django_db
SCENARIO = line(("A", "C", 60), ("B", "D", 130), ("A", "D", 20))
OPTIONS = (
    "--sampler",
    "qpu",
    "--encoding",
    "published",
    "--accuracy",
    1,
    "--penalty",
    4,
    "--reads",
    50,
    "--json",
)


@pytest.fixture
def anneal(qnet, write, dwave):
    return lambda *more: qnet("anneal", write(scenario_document(SCENARIO)), *OPTIONS, *more)


def stored_once(dwave, problems=1, reads=50):
    submission = Submission.objects.get()
    return (len(dwave.problems), submission.reads, submission.quantum) == (problems, reads, True)


@pytest.mark.parametrize("dwave", ["pegasus", "zephyr"], indirect=True)
def test_a_run_stores_what_was_used_and_is_not_paid_for_again(anneal, dwave, caplog):
    caplog.set_level(1)
    run = anneal("--schedule", "100@0.35+20", "--reads", 400)
    assert (run.status, outside_faults(SCENARIO, run.json)) == (0, [])
    [sent], row = dwave.problems, QpuProblem.objects.get()
    assert (
        sent["params"]
        == row.parameters
        == {"num_reads": 400, "anneal_schedule": [[0, 0], [35, 0.35], [55, 0.35], [120, 1]]}
    )
    assert (row.label, row.problem_id, row.solver, row.graph_id) == (
        sent["label"],
        "id-0",
        "Loopback_system",
        "g1",
    )
    assert (row.timing["qpu_programming_time"], row.submission.seconds) == (15000, 0.075)
    h, j = sent["bqm"].linear.values(), sent["bqm"].quadratic.values()
    assert max(max(map(abs, h)) / 4, max(j), -min(j) / 2) == pytest.approx(1)
    assert min(j) * row.scale == pytest.approx(-row.submission.chain_strength)
    assert anneal("--schedule", "100@0.35+20", "--reads", 400).json["cost"] == run.json["cost"]
    assert stored_once(dwave, reads=400)
    assert TOKEN not in run.out + run.err + caplog.text + serializers.serialize(
        "json", [row, row.submission]
    )
    assert not logging.getLogger("dwave.cloud").isEnabledFor(logging.DEBUG)


def test_reads_are_split_to_fit_the_cap_and_among_spin_reversals(anneal, dwave):
    anneal("--schedule", "2000", "--reads", 1001, "--spin-reversals", 2)
    assert stored_once(dwave, problems=4, reads=1001)
    assert [problem.estimated_us < 1e6 for problem in QpuProblem.objects.all()] == [True] * 4
    assert dwave.problems[0]["params"] == {"num_reads": 251, "annealing_time": 2000}
    assert dwave.problems[0]["bqm"] == dwave.problems[1]["bqm"] != dwave.problems[2]["bqm"]
    assert Submission.objects.get().feasible_reads > 0


def test_a_reverse_anneal_sends_the_chosen_sample_on_its_chains(anneal, dwave):
    anneal()
    sample = Submission.objects.get().samples.first()
    anneal("--schedule", "reverse:20@0.4+5", "--initial-sample", sample.pk)
    params, chains = dwave.problems[1]["params"], Embedding.objects.get().chains
    assert params["reinitialize_state"]
    bits = sample.unpacked(len(chains))[0].tolist()
    assert [{params["initial_state"][q] for q in chain} for chain in chains] == [
        {2 * bit - 1} for bit in bits
    ]


@pytest.mark.parametrize(
    ("schedule", "cause"),
    [
        ("5000", "0.5 to 2000"),
        ("0.1", "0.5 to 2000"),
        ("100@0.2/0.1", "at most 2 a µs"),
        ("100@0.5+0.001", "0.01 µs"),
    ],
)
def test_a_schedule_beyond_the_solver_is_refused_before_anything_is_sent(
    anneal, dwave, schedule, cause
):
    run = anneal("--schedule", schedule)
    assert (run.status, cause in run.err, dwave.problems, Embedding.objects.count()) == (
        2,
        True,
        [],
        0,
    )


def test_a_dry_run_bounds_the_time_and_sends_and_stores_nothing(anneal, dwave):
    before = anneal("--dry-run").json
    assert (dwave.problems, Embedding.objects.count(), before["qpu_problems"]) == ([], 0, 1)
    anneal()
    after = anneal("--dry-run").json["qpu_seconds"]
    assert (
        before["qpu_seconds"]
        >= after
        == pytest.approx(QpuProblem.objects.get().estimated_us / 1e6, abs=1e-6)
    )


def test_it_stops_at_the_budget_and_goes_on_with_a_larger_one(anneal, dwave):
    assert "budget is 0.01 s" in anneal("--budget", 0.01).err
    assert (dwave.problems, QpuProblem.objects.count()) == ([], 0)
    dwave.overrun = 100
    run = anneal("--budget", 1, "--spin-reversals", 3)
    assert (run.status, len(dwave.problems), Submission.objects.count()) == (1, 1, 0)
    anneal("--budget", 10, "--spin-reversals", 3)
    assert stored_once(dwave, problems=3)


def test_a_slow_answer_is_waited_for_or_fetched_later(anneal, dwave):
    dwave.answering.clear()
    run = anneal("--wait", 0.2)
    assert (run.status, "run this again" in run.err, QpuProblem.objects.get().problem_id) == (
        1,
        True,
        "id-0",
    )
    threading.Timer(1, dwave.answering.set).start()
    anneal()
    assert stored_once(dwave)


@pytest.mark.parametrize(
    "fates",
    [["lose"], [429, 429], [500], [503, "lose"], [("accept", 500)], [("accept", 504)], [502]],
    ids=str,
)
def test_trouble_on_the_way_leads_to_one_problem(anneal, dwave, fates):
    dwave.on_post, dwave.on_get = list(fates), [429, 503]
    anneal()
    assert dwave.on_post == []
    assert dwave.on_get == []
    assert stored_once(dwave)


def test_a_service_that_stays_down_is_given_up_on_and_resumed(anneal, dwave):
    dwave.on_post = [503] * 99
    run = anneal()
    assert (run.status, "cannot be used now" in run.err, TOKEN in run.err) == (1, True, False)
    dwave.on_post = []
    anneal()
    assert stored_once(dwave)


def test_a_bad_or_missing_token_is_explained(anneal, dwave, monkeypatch):
    monkeypatch.setenv("DWAVE_API_TOKEN", "wrong-secret")
    run = anneal()
    assert (run.status, "refused the token" in run.err, "wrong-secret" in run.err) == (
        1,
        True,
        False,
    )
    monkeypatch.delenv("DWAVE_API_TOKEN")
    run = anneal()
    assert (run.status, "no D-Wave token" in run.err, dwave.problems) == (2, True, [])


@pytest.mark.parametrize(
    ("fate", "cause", "seen"), [("fail", "the fridge is warm", 1), ("reject", "out of range", 0)]
)
def test_a_failed_problem_shows_its_cause_and_is_retried_only_when_asked(
    anneal, dwave, fate, cause, seen
):
    dwave.on_post = [fate]
    run = anneal()
    assert (run.status, cause in run.err, len(dwave.problems)) == (1, True, seen)
    assert cause in QpuProblem.objects.get().error
    anneal()
    assert stored_once(dwave, problems=seen + 1)


def test_a_changed_graph_repairs_only_what_is_broken(anneal, dwave):
    anneal()
    first = Embedding.objects.get()
    dwave.lose([next(q for q in dwave.graph if q not in first.layout.qubits)])
    anneal("--seed", 2)
    carried_over = Submission.objects.last().embedding
    assert carried_over.hardware.qubits == first.hardware.qubits - 1
    assert carried_over.chains == first.chains
    dwave.lose(first.chains[0][:1])
    anneal("--seed", 3)
    repaired = Submission.objects.last().embedding
    assert (repaired.origin.chains, repaired.hardware.qubits) == (
        first.chains,
        first.hardware.qubits - 2,
    )
    assert (
        0
        < sum(a != b for a, b in zip(first.chains, repaired.chains, strict=True))
        < len(first.chains) / 2
    )
    anneal()
    assert len(dwave.problems) == 3


def test_a_paid_answer_outlives_its_graph_and_the_rest_goes_to_the_new_one(anneal, dwave):
    dwave.answering.clear()
    anneal("--wait", 0, "--spin-reversals", 2)
    dwave.lose(Embedding.objects.get().chains[0])
    dwave.answering.set()
    anneal("--spin-reversals", 2)
    assert stored_once(dwave, problems=2)
    assert [problem.graph_id for problem in QpuProblem.objects.order_by("part")] == ["g1", "g1x"]


@pytest.mark.slow
@pytest.mark.parametrize("fate", ["hang", None], ids=["before the id", "after the id"])
def test_a_process_killed_between_submission_and_answer_pays_and_stores_once(
    dwave, write, tmp_path, fate
):
    command = ("anneal", write(scenario_document(SCENARIO)), *OPTIONS)
    dwave.on_post = [fate]
    dwave.answering.clear()
    with Site(tmp_path) as site:
        doomed = site.start(*command)
        assert dwave.arrived.wait(60)
        if not fate:
            site.until("SELECT count(*) FROM annealing_qpuproblem WHERE problem_id != ''")
        doomed.kill()
        doomed.wait()
        dwave.answering.set()
        assert site.run(*command)["experiment"]["reads"] == 50
        assert site.value("SELECT sum(occurrences) FROM annealing_sample") == 50
    assert len(dwave.problems) == 1
    assert TOKEN not in "".join(sqlite3.connect(tmp_path / "home" / "qnet.sqlite3").iterdump())


def test_nothing_is_sent_once_the_work_is_withdrawn(dwave):
    def withdrawn():
        raise InterruptedError

    with QpuSampler(tick=withdrawn) as qpu, pytest.raises(InterruptedError):
        qpu.sample_ising({60: 1}, {})
    assert dwave.problems == []


def test_a_qubo_without_bits_is_never_sent(qnet, write, dwave):
    command = (
        "anneal",
        write(scenario_document(line(("A", "C", 60)))),
        "--sampler",
        "qpu",
        "--reads",
        9,
    )
    assert ("has no bits" in qnet(*command, "--encoding", "compact").err, dwave.problems) == (
        True,
        [],
    )
    run = qnet(*command)
    assert (run.status, "gets the published one" in run.err, len(dwave.problems)) == (0, True, 1)
