"""What is sent to a QPU and what is stored of it, with the real client against the stand-in."""

import json
import logging

import pytest
import requests
from django.core import serializers

from annealing.core.samplers import QpuSampler
from annealing.models import QpuProblem, Submission
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from qubo.models import Embedding
from tests.annealing.qpu_support import SCENARIO, assert_stored_once, words
from tests.stand_in import TOKEN, Fate, Solver, refused
from tests.support import line, outside_faults, shared

pytestmark = pytest.mark.django_db


@pytest.fixture
def advantage2(serve_dwave):
    return serve_dwave(Solver.recorded(shared("hardware/advantage2-solver.json.gz")))


def form_of(value):
    """A JSON value with its numbers and texts replaced by their kinds."""
    if isinstance(value, dict):
        return {key: form_of(item) for key, item in value.items()}
    if isinstance(value, list):
        return [form_of(item) for item in value]
    return "text" if isinstance(value, str) else "number"


def recorded_replies():
    return json.loads(shared("hardware/advantage2-replies.json").read_text())


def test_the_stand_in_replies_in_the_recorded_form(advantage2):
    with QpuSampler() as qpu:
        qpu.sample_ising({}, {(0, 1): 1, (0, 12): 1, (1, 12): 1}, num_reads=100)
    [problem] = advantage2.problems
    for recorded in recorded_replies():
        method, path = recorded["request"].split()
        url = advantage2.url + path.replace("0b3410fe-5318-4341-a8cd-912fb2b11c97", problem["id"])
        again = [{key: problem[key] for key in ("solver", "type", "data", "params", "label")}]
        reply = requests.request(
            method, url, headers={"X-Auth-Token": TOKEN}, json=again if method == "POST" else None
        )
        assert reply.headers["Content-Type"] == recorded["content_type"]
        assert form_of(reply.json()) == form_of(recorded["body"])


def test_the_estimate_of_qpu_time_is_that_of_the_recorded_problem(advantage2):
    timing = recorded_replies()[-1]["body"]["answer"]["timing"]
    with QpuSampler() as qpu:
        [size] = qpu.problems(qubits=3, reads=100, points=[[0, 0], [20, 1]], start=None)
    assert size.estimated_us == pytest.approx(timing["qpu_access_time"], rel=0.01)


@pytest.mark.slow
def test_forward_paused_and_reverse_anneals_run_on_the_recorded_advantage2(qnet, advantage2):
    for schedule in ("20", "100@0.35+20", "reverse:20@0.4+5"):
        run = qnet(
            "anneal", "grid:3", "--sampler=qpu", "--reads=100", "--schedule", schedule, "--json"
        )
        assert run.json["experiment"]["reads"] == 100
        assert not run.json["cost"] or outside_faults(grid(3), run.json) == []
        row = QpuProblem.objects.last()
        assert row.solver == "Advantage2_system1.5"
        assert row.estimated_us == pytest.approx(row.access_us, rel=0.1)
    assert len(advantage2.problems) == 3


@pytest.mark.parametrize("dwave", ["pegasus", "zephyr"], indirect=True)
def test_a_run_stores_what_was_used_and_is_not_paid_for_again(on_qpu, dwave, caplog):
    caplog.set_level(1)
    run = on_qpu("--schedule", "100@0.35+20", "--reads", 400)
    assert outside_faults(SCENARIO, run.json) == []
    [sent] = dwave.problems
    row = QpuProblem.objects.get()
    points = [[0, 0], [35, 0.35], [55, 0.35], [120, 1]]
    assert sent["params"] == row.parameters == {"num_reads": 400, "anneal_schedule": points}
    assert row.label == sent["label"]
    assert row.problem_id == sent["id"]
    assert row.solver == "Loopback_system"
    assert row.graph_id == "g1"
    assert row.timing == pytest.approx(sent["timing"])
    assert row.submission.seconds == pytest.approx(sent["timing"]["qpu_access_time"] / 1e6)
    h = sent["bqm"].linear.values()
    j = sent["bqm"].quadratic.values()
    assert max(max(map(abs, h)) / 4, max(j), -min(j) / 2) == pytest.approx(1)
    assert min(j) * row.scale == pytest.approx(-row.submission.chain_strength)

    assert on_qpu("--schedule", "100@0.35+20", "--reads", 400).json["cost"] == run.json["cost"]
    assert_stored_once(dwave, reads=400)
    stored = serializers.serialize("json", [row, row.submission])
    assert TOKEN not in run.out + run.err + caplog.text + stored
    assert not logging.getLogger("dwave.cloud").isEnabledFor(logging.DEBUG)


def test_reads_are_split_to_fit_the_cap_and_among_spin_reversals(on_qpu, dwave):
    on_qpu("--schedule", "2000", "--reads", 1001, "--spin-reversals", 2)
    assert_stored_once(dwave, problems=4, reads=1001)
    assert all(problem.access_us < 1e6 for problem in QpuProblem.objects.all())
    assert dwave.problems[0]["params"] == {"num_reads": 251, "annealing_time": 2000}
    assert dwave.problems[0]["bqm"] == dwave.problems[1]["bqm"] != dwave.problems[2]["bqm"]
    assert Submission.objects.get().feasible_reads > 0


def test_a_reverse_anneal_starts_from_the_chosen_sample_and_its_raw_answer_is_read(on_qpu, dwave):
    on_qpu()
    sample = Submission.objects.get().samples.first()
    run = on_qpu("--schedule", "reverse:20@0.4+5", "--initial-sample", sample.pk)
    sent = dwave.problems[1]
    assert "num_occurrences" not in dwave.answer(sent)
    assert run.json["experiment"]["reads"] == 50
    assert sent["params"]["reinitialize_state"]
    chains = Embedding.objects.get().chains
    [bits] = sample.unpacked(len(chains)).tolist()
    spins_by_chain = [
        {sent["params"]["initial_state"][qubit] for qubit in chain} for chain in chains
    ]
    assert spins_by_chain == [{2 * bit - 1} for bit in bits]


@pytest.mark.parametrize(
    ("option", "parameter", "value"),
    [
        ("--reduce-intersample-correlation", "reduce_intersample_correlation", True),
        ("--readout-thermalization=750", "readout_thermalization", 750),
    ],
)
def test_a_rest_between_reads_is_sent_stored_and_budgeted(on_qpu, dwave, option, parameter, value):
    on_qpu()
    on_qpu(option)
    plain, rested = QpuProblem.objects.order_by("pk")
    assert dwave.problems[1]["params"][parameter] == value
    assert getattr(rested.submission, parameter) == value
    assert rested.estimated_us == pytest.approx(rested.access_us)
    assert rested.estimated_us >= plain.estimated_us + 50 * 750 - 1


@pytest.mark.parametrize("dwave", ["zephyr"], indirect=True)
def test_an_advantage2_takes_no_longer_to_reduce_correlation(on_qpu, dwave):
    on_qpu()
    on_qpu("--reduce-intersample-correlation")
    plain, reduced = QpuProblem.objects.order_by("pk")
    assert dwave.problems[1]["params"]["reduce_intersample_correlation"] is True
    assert reduced.estimated_us == plain.estimated_us
    assert reduced.estimated_us == pytest.approx(reduced.access_us)


def test_the_time_stated_for_an_advantage2_has_no_rest_to_reduce_correlation(qnet):
    command = (
        "anneal",
        "grid:3",
        "--encoding=published",
        "--hardware=zephyr",
        "--reads=20",
        "--json",
    )
    plain = qnet(*command)
    reduced = qnet(*command, "--reduce-intersample-correlation")
    assert reduced.json["experiment"]["qpu_seconds"] == plain.json["experiment"]["qpu_seconds"]
    assert "adds no rest on an Advantage2" in reduced.err


def test_rounding_is_not_blamed_for_a_schedule_that_is_too_steep_anyway(on_qpu, dwave):
    assert "rounded" not in words(on_qpu("--schedule=0.333@0.35+20"))


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--schedule=5000", "0.5 to 2000"),
        ("--schedule=0.1", "0.5 to 2000"),
        ("--schedule=100@0.2/0.1", "no faster than"),
        ("--schedule=100@0.5+0.001", "0.01 µs"),
        (
            "--schedule=0.5@0.35+20",
            "only because its times are rounded to 0.01 µs (0.175 µs to 0.17",
        ),
        ("--readout-thermalization=10001", "0 to 10,000 µs"),
    ],
)
def test_a_setting_beyond_the_solver_is_refused_before_anything_is_sent(
    on_qpu, dwave, option, cause
):
    run = on_qpu(option)
    assert run.status == 2
    assert cause in words(run)
    assert dwave.problems == []
    assert not Embedding.objects.exists()


def test_a_dry_run_bounds_the_time_and_sends_and_stores_nothing(on_qpu, dwave):
    before = on_qpu("--dry-run").json
    assert before["qpu_problems"] == 1
    assert dwave.problems == []
    assert not Embedding.objects.exists()
    on_qpu()
    after = on_qpu("--dry-run").json["qpu_seconds"]
    assert after <= before["qpu_seconds"]
    assert after == pytest.approx(QpuProblem.objects.get().estimated_us / 1e6, abs=1e-6)


def test_it_stops_at_the_budget_and_goes_on_with_a_larger_one(on_qpu, dwave):
    assert "budget is 0.01 s" in words(on_qpu("--budget", 0.01))
    assert not QpuProblem.objects.exists()
    dwave.overrun = 100
    assert on_qpu("--budget", 1, "--spin-reversals", 3).status == 1
    assert len(dwave.problems) == 1
    assert not Submission.objects.exists()
    on_qpu("--budget", 10, "--spin-reversals", 3)
    assert_stored_once(dwave, problems=3)


def test_a_bad_or_missing_token_is_explained(on_qpu, dwave, monkeypatch):
    monkeypatch.setenv("DWAVE_API_TOKEN", "wrong-secret")
    run = on_qpu()
    assert run.status == 1
    assert "refused the token" in words(run)
    assert "wrong-secret" not in run.err
    monkeypatch.delenv("DWAVE_API_TOKEN")
    run = on_qpu()
    assert run.status == 2
    assert "no D-Wave token" in words(run)


def test_a_403_is_shown_in_the_servers_words_and_not_blamed_on_the_token(
    on_qpu, dwave, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(dwave.solver, "refusal_of", lambda _: (403, "Unsupported parameter: x"))
        run = on_qpu()
    assert "403: Unsupported parameter: x" in words(run)
    assert "token" not in run.err
    on_qpu()
    assert_stored_once(dwave)


def test_a_failed_problem_shows_its_cause_and_is_retried_only_when_asked(on_qpu, dwave):
    dwave.on_post = [Fate(fails=True)]
    assert "the fridge is warm" in words(on_qpu())
    assert len(dwave.problems) == 1
    assert "the fridge is warm" in QpuProblem.objects.get().error
    on_qpu()
    assert_stored_once(dwave, problems=2)


def test_a_rejected_problem_shows_its_cause(on_qpu, dwave, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(dwave.solver, "refusal_of", lambda _: (400, "a bias is out of range"))
        assert "a bias is out of range" in words(on_qpu())
    on_qpu()
    assert_stored_once(dwave)


def test_a_service_that_stays_down_is_given_up_on_and_resumed(on_qpu, dwave):
    dwave.on_post = [refused(503)] * 99
    run = on_qpu()
    assert run.status == 1
    assert "cannot be used now" in words(run)
    assert TOKEN not in run.err
    dwave.on_post = []
    on_qpu()
    assert_stored_once(dwave)


def test_a_dropped_problem_does_not_block_its_request(on_qpu, dwave):
    dwave.answering.clear()
    on_qpu("--wait", 0)
    dwave.dropped.add(dwave.problems[0]["id"])
    dwave.answering.set()
    assert "has dropped it (Problem has been removed); running this again pays" in words(on_qpu())
    assert len(dwave.problems) == 1
    on_qpu()
    assert_stored_once(dwave, problems=2)


def test_a_changed_graph_repairs_only_what_is_broken(on_qpu, dwave):
    on_qpu()
    first = Embedding.objects.get()
    unused = set(dwave.solver.properties["qubits"]) - set(first.layout.qubits.tolist())
    dwave.solver.lose([min(unused)])
    on_qpu("--seed", 2)
    carried_over = Submission.objects.last().embedding
    assert carried_over.hardware.qubits == first.hardware.qubits - 1
    assert carried_over.chains == first.chains

    dwave.solver.lose(first.chains[0][:1])
    on_qpu("--seed", 3)
    repaired = Submission.objects.last().embedding
    assert repaired.origin.chains == first.chains
    assert repaired.hardware.qubits == first.hardware.qubits - 2
    changed = sum(old != new for old, new in zip(first.chains, repaired.chains, strict=True))
    assert 0 < changed < len(first.chains) / 2
    on_qpu()
    assert len(dwave.problems) == 3


def test_a_paid_answer_outlives_its_graph_and_the_rest_goes_to_the_new_one(on_qpu, dwave):
    dwave.answering.clear()
    on_qpu("--wait", 0, "--spin-reversals", 2)
    dwave.solver.lose(Embedding.objects.get().chains[0])
    dwave.answering.set()
    on_qpu("--spin-reversals", 2)
    assert_stored_once(dwave, problems=2)
    assert [problem.graph_id for problem in QpuProblem.objects.order_by("part")] == ["g1", "g1x"]


def test_nothing_is_sent_once_the_work_is_withdrawn(dwave):
    def withdrawn():
        raise InterruptedError

    with QpuSampler(tick=withdrawn) as qpu, pytest.raises(InterruptedError):
        qpu.sample_ising({60: 1}, {})
    assert dwave.problems == []


def test_a_qubo_without_bits_is_never_sent(qnet, write, dwave):
    network = write(scenario_document(line(("A", "C", 60))))
    command = ("anneal", network, "--sampler=qpu", "--reads=9")
    assert "has no bits" in words(qnet(*command, "--encoding", "compact"))
    assert dwave.problems == []
    run = qnet(*command)
    assert run.status == 0
    assert "gets the published one" in words(run)
    assert len(dwave.problems) == 1
