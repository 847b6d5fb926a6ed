"""Studies that sweep decompositions."""

import json
import zipfile

import pytest
from scipy import stats

from annealing.core.analysis.leads import Outcome, lead_of, median_cost
from annealing.core.methods.controls import Controls
from annealing.models import Decomposition, QpuProblem, Round, Study
from experimentdb.models import Job
from experimentdb.services.curation import publish
from tests.annealing.qpu_support import words
from tests.support import text_of

pytestmark = pytest.mark.django_db
SWEEP = """name = "tiles"
network = "grid:8"
traffic_seed = 1
sampler = "sa"
schedule = 1
reads = 8
calls = [1, 2]
seed = [1, 2]
"""


@pytest.fixture
def run_study(qnet, write, inline_workers):
    return lambda text, *options: qnet("study", write(text, "study.toml"), *options)


def test_the_lead_is_over_the_control_that_is_best_on_average_with_students_interval():
    costs, random, descent = [10, 12, 11, 9], [12, 12, 14, 10], [9, 20, 20, 20]
    outcomes = [
        Outcome(seed, costs[seed], Controls(30, random[seed], descent[seed])) for seed in range(4)
    ]
    lead = lead_of(outcomes)
    interval = stats.ttest_rel(random, costs).confidence_interval()
    assert (lead.circuits - lead.margin, lead.circuits + lead.margin) == pytest.approx(interval)
    assert lead_of(outcomes * 3) == lead
    assert lead_of(outcomes[:1]) == (-1, None)
    assert lead_of([Outcome(seed, 9, Controls(30, 10, 10)) for seed in range(3)]).margin > 1
    assert lead_of([*outcomes, Outcome(5, None, Controls(30, 12, 12))]) is None


def test_a_run_without_a_plan_counts_as_the_worst():
    assert median_cost([5, None, 7]) == 7
    assert median_cost([5, None, None]) is None


def test_a_study_runs_each_decomposition_once_and_as_qnet_anneal_does(run_study, qnet):
    first = run_study(SWEEP, "--json")
    settings = first.json["decompositions"]
    assert [one["rounds"] for one in settings] == [1, 2]
    assert [len(one["ids"]) for one in settings] == [2, 2]
    assert "nothing to add" in words(run_study(SWEEP))
    more = run_study(SWEEP.replace("seed = [1, 2]", "seed = [1, 2, 3]"))
    assert "2 decompositions" in words(more)
    assert "Steepest descent" in more.out
    assert Decomposition.objects.count() == 6

    in_study = Decomposition.objects.get(requested_rounds=2, sampling__seed=1)
    alone = qnet(
        "anneal", "grid:8", "--sampler=sa", "--schedule=1", "--reads=8", "--calls=2", "--json"
    )
    again = Decomposition.objects.get(pk=alone.json["experiment"]["decomposition"])
    reads = [bytes(row.rounds.get(number=2).reads) for row in (in_study, again)]
    assert reads[0] == reads[1]


def test_a_job_that_is_run_again_stores_nothing_twice(run_study):
    run_study(SWEEP)
    Job.objects.filter(kind="decompose").update(state="failed")
    assert run_study(SWEEP).status == 0
    assert Decomposition.objects.count() == 4


def test_whole_qubos_tiles_and_single_rounds_stand_in_one_study(run_study, admin_client):
    text = """network = "grid:5"
encoding = "published"
sampler = "sa"
schedule = 1
reads = 8
[[cells]]
decompose = [false, true]
calls = 2
tile_bits = [6, 12]
[[cells]]
rounds = 3
"""
    run = run_study(text, "--json")
    assert run.json["submissions"] == 1
    assert {one["tile_bits"] for one in run.json["decompositions"]} == {6, 12, None}
    page = text_of(admin_client.get(Study.objects.get().get_absolute_url()))
    assert "Bits per tile" in page
    assert "samples as CSV" in page


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("calls = 0", "calls: must be a whole number from 1 to 10,000"),
        ("tile_bits = 61", "tile_bits: must be a whole number from 2 to 60"),
        ("calls = 3\nrounds = 3", "give each a [[cells]] table"),
        ("calls = 3\nspin_reversals = 4", "too few for one round"),
    ],
)
def test_a_bad_sweep_is_refused(run_study, lines, message):
    run = run_study(f'network = "grid:8"\n{lines}')
    assert run.status == 2
    assert message in words(run)
    assert not Study.objects.exists()


def test_settings_of_whole_qubos_are_named_as_unused(run_study):
    assert "no use for accuracy" in words(run_study(SWEEP + "accuracy = 3", "--dry-run"))


def test_a_qpu_study_goes_on_once_its_budget_is_raised(run_study, dwave):
    text = 'network = "grid:8"\nsampler = "qpu"\nreads = 4\ncalls = 4\ntile_bits = 4\n'
    assert run_study(text + "qpu_budget = 0.05").status == 1
    assert 0 < QpuProblem.objects.count() < 4
    assert not Decomposition.objects.exists()
    assert run_study(text + "qpu_budget = 1").status == 0
    assert Decomposition.objects.get().rounds_run == 4
    assert len(dwave.problems) == 4


def test_the_form_starts_such_a_study(admin_client, drain):
    fields = {"name": "typed", "network": "grid:8", "sampler": "sa", "calls": "1, 2", "reads": 4}
    admin_client.post("/studies/new/", fields | {"qpu_budget": 1, "launch": ""})
    drain()
    assert Study.objects.get().decompositions.count() == 2


def test_visitors_see_a_studys_decompositions_once_it_is_published(run_study, client):
    run_study(SWEEP)
    assert client.get("/api/v1/decompositions/").json()["results"] == []
    publish(Study.objects.all(), "CC0-1.0", "")
    study = Study.objects.get()
    listed = client.get(f"/api/v1/decompositions/?study={study.pk}").json()["results"]
    assert len(listed) == 4
    detail = client.get(f"/api/v1/decompositions/{listed[-1]['id']}/").json()
    assert detail["rounds"][-1]["cost"] == detail["cost"]
    page = text_of(client.get(study.get_absolute_url()))
    assert "beside their controls" in page
    assert "no samples" not in page


def _forget_the_study():
    Study.objects.all().delete()
    Round.objects.all().delete()
    Decomposition.objects.all().delete()
    Job.objects.all().delete()


def test_decompositions_come_through_an_archive(run_study, qnet, tmp_path):
    before = run_study(SWEEP, "--json").json["decompositions"]
    reads = list(map(bytes, Round.objects.order_by("pk").values_list("reads", flat=True)))
    qnet("archive", "tiles", "-o", tmp_path / "a.zip")
    _forget_the_study()
    for _ in range(2):
        assert qnet("import", tmp_path / "a.zip").status == 0
    assert list(map(bytes, Round.objects.order_by("pk").values_list("reads", flat=True))) == reads
    again = run_study(SWEEP, "--json")
    assert "nothing to add" in words(again)
    assert [one | {"ids": 0} for one in again.json["decompositions"]] == [
        one | {"ids": 0} for one in before
    ]


def test_an_archive_with_a_weakened_control_is_refused(run_study, qnet, tmp_path):
    run_study(SWEEP)
    qnet("archive", "tiles", "-o", tmp_path / "a.zip")
    _forget_the_study()
    with (
        zipfile.ZipFile(tmp_path / "a.zip") as old,
        zipfile.ZipFile(tmp_path / "b.zip", "w") as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode()
            if name == "tables/decomposition.jsonl":
                text = "\n".join(
                    json.dumps(json.loads(row) | {"control_cost": 999}) for row in text.splitlines()
                )
            new.writestr(name, text)
    assert "do not lead to the decomposition's control_cost" in words(
        qnet("import", tmp_path / "b.zip")
    )
    assert not Decomposition.objects.exists()


def test_a_network_without_a_plan_is_named_and_takes_no_calls(run_study):
    run = run_study(SWEEP + "transceivers = 1")
    assert run.status == 0
    assert "has no plan" in words(run)
    assert not Decomposition.objects.exists()
