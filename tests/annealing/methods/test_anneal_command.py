"""`qnet anneal` on the paper's three nodes, and what it stores."""

import pytest
from django.db.models import Sum

from annealing.models import Sample, Submission
from annealing.services import sample_rows
from networks.core.formats.graphs.nodelink import scenario_document
from tests.support import heavy_triangle, line, outside_faults

pytestmark = pytest.mark.django_db
PUBLISHED = ("--encoding", "published", "--accuracy", 1, "--penalty", 4)


@pytest.fixture
def triangle(write):
    """The file of a three-node scenario whose optimum is 7."""
    return write(scenario_document(heavy_triangle()))


def reads_in(samples):
    return samples.aggregate(reads=Sum("occurrences"))["reads"]


def test_logical_annealing_finds_the_optimum_and_stores_every_read(qnet, triangle, client):
    run = qnet("anneal", triangle, *PUBLISHED, "--sampler", "sa", "--json")
    assert run.status == 0
    assert run.json["status"] == "optimal"
    assert run.json["cost"] == 7

    experiment = run.json["experiment"]
    assert experiment["model_cost"] == 7
    assert experiment["quantum"] is False
    assert experiment["logical_qubits"] == 66
    assert experiment["reads"] == 1000
    assert experiment["feasible_reads"] > 300
    assert reads_in(Sample.objects.all()) == experiment["reads"]
    assert reads_in(Sample.objects.filter(feasible=True)) == experiment["feasible_reads"]
    assert outside_faults(heavy_triangle(), run.json) == []


def test_the_embedded_published_qubo_gives_almost_nothing_and_says_what_to_try(qnet, triangle):
    run = qnet("anneal", triangle, *PUBLISHED, "--sampler", "emulator", "--reads", 100)
    assert run.status == 1
    assert "classical emulator" in run.err
    assert "--sampler sa" in run.out
    submission = Submission.objects.get()
    assert submission.reads == 100
    assert submission.feasible_reads == 0
    assert submission.quantum is False
    assert submission.embedding.physical_qubits > 66


def test_the_same_command_twice_stores_one_submission(qnet):
    for seed in (1, 1, 2):
        qnet("anneal", "grid:3", "--sampler", "random", "--reads", 20, "--seed", seed)
    assert Submission.objects.count() == 2


def test_a_failure_while_storing_leaves_no_submission(qnet, monkeypatch):
    def full_disk(*_):
        raise OSError("no space left")

    monkeypatch.setattr(sample_rows, "insert_columns", full_disk)
    run = qnet("anneal", "grid:3", "--sampler", "random")
    assert run.status == 2
    assert "no space left" in run.err
    assert not Submission.objects.exists()


def test_an_infeasible_scenario_is_reported_as_such(qnet, write):
    path = write(scenario_document(line(("A", "B", 250), transceivers=2)))
    run = qnet("anneal", path, "--sampler", "sa", "--reads", 10, "--json")
    assert run.status == 1
    assert run.json["status"] == "infeasible"
    assert "A is short of transceivers" in run.json["reasons"][0]


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--schedule", "100@2+5", "between 0 and 1"),
        ("--reads", 0, "reads"),
        ("--penalty", -1, "penalty"),
        ("--accuracy", 99, "accuracy"),
        ("--chain-strength", "nan", "chain strength"),
    ],
)
def test_a_bad_option_stores_nothing(qnet, option, value, cause):
    run = qnet("anneal", "grid:3", option, value)
    assert run.status == 2
    assert cause in run.err
    assert not Submission.objects.exists()


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        (["--repair", "--calls=3"], None),
        (["--decompose", "--calls=3"], None),
        (["--accuracy=2", "--calls=3"], "--calls"),
        (["--accuracy=2", "--rounds=3"], "--rounds"),
    ],
)
def test_only_calls_and_rounds_that_cannot_be_used_are_warned_of(qnet, options, unused):
    run = qnet("anneal", "grid:4", "--sampler=sa", "--dry-run", *options)
    warned = [line.split()[1] for line in run.err.splitlines() if "has no use" in line]
    assert warned == ([unused] if unused else [])
