"""`qnet study`: reading a study file, and running, extending and repeating it."""

import re
from collections import Counter

import pytest
from django.db.models import Sum

from annealing.core.studies.design_file import find_design, read_design
from annealing.models import Sample, Study, Submission
from experimentdb.models import Job
from networks.core.formats.graphs.nodelink import scenario_document
from qubo.models import Embedding, Qubo
from tests.support import line

pytestmark = pytest.mark.django_db
SWEEP = """name = "sweep"
network = "line.json"
encoding = "published"
accuracy = 1
penalty = [2, 4]
schedule = ["1", "2@0.5+1"]
embeddings = 2
reads = 30
reads_per_submission = 20
"""


@pytest.fixture
def run_study(qnet, write, inline_workers):
    """A function that runs the study in a TOML text. The text may name the network line.json."""
    write(scenario_document(line(("A", "C", 60), ("B", "C", 30))), "line.json")
    return lambda text, *options: qnet("study", write(text, "study.toml"), "--json", *options)


def test_a_study_does_only_what_is_missing(run_study):
    first = run_study(SWEEP)
    assert first.status == 0
    assert first.json["submissions"] == 16
    assert first.json["reads"] == 240
    assert "240 reads in 16 submissions, on 2 QUBOs and 2 embeddings; about" in first.err
    feasible = Sample.objects.filter(feasible=True).aggregate(reads=Sum("occurrences"))
    assert first.json["feasible_reads"] == feasible["reads"]

    again = run_study(SWEEP)
    assert again.json == first.json
    assert "nothing to add" in again.err

    extended = run_study(SWEEP.replace("reads = 30", "reads = 35").replace("[2, 4]", "[8, 2, 4]"))
    assert extended.json["id"] == first.json["id"]
    assert extended.json["submissions"] == 32
    assert extended.json["reads"] == 420
    assert Embedding.objects.count() == 2
    assert Submission.objects.values("seed").distinct().count() == 32


def test_a_dry_run_stores_nothing(run_study):
    assert run_study(SWEEP, "--dry-run", "--scale", 0.5).json["reads"] == 120
    assert not Study.objects.exists()
    assert not Qubo.objects.exists()
    assert not Job.objects.exists()


def test_every_list_is_an_axis(run_study):
    text = """
        network = "grid:3"
        sampler = ["sa", "random"]
        traffic_seed = [1, 2]
        chain_strength = [1, 2]
        reads = [5, 7]
    """
    # Neither sampler has chains, so the two chain strengths count as one.
    assert run_study(text).json["reads"] == 2 * 2 * (5 + 7)
    assert set(Submission.objects.values_list("qubo__scenario__traffic_seed", flat=True)) == {1, 2}


def test_a_stored_submission_can_be_drawn_again(run_study, qnet):
    run_study(SWEEP + "noise = 0.05\nspin_reversals = 2\nchain_breaks = 'weighted-random'")
    row = Submission.objects.first()
    assert row.libraries["numba"]
    assert qnet("rerun", row.pk, "--json").json["same_samples"]
    Submission._base_manager.filter(pk=row.pk).update(seed=row.seed + 1)
    assert qnet("rerun", row.pk).status == 1


def test_the_reason_why_there_is_no_embedding_is_stored(run_study):
    run = run_study('network = "grid:16"\nencoding = "published"\naccuracy = 5')
    assert run.status == 0
    assert run.json["submissions"] == 0
    assert run.json["no_embedding"] == [Embedding.objects.get().reason]
    assert "need at least" in run.err


def test_a_qpu_study_stops_at_its_budget_and_resumes_with_a_larger_one(run_study, dwave):
    text = """
        network = "line.json"
        encoding = "published"
        sampler = "qpu"
        reads = 10
        seed = [1, 2, 3]
    """
    stopped = run_study(text + "qpu_budget = 0.04")
    assert stopped.status == 1
    assert stopped.json["state"] == "failed"
    assert "budget is 0.04" in stopped.err
    assert len(dwave.problems) == 2

    resumed = run_study(text + "qpu_budget = 1")
    assert resumed.json["samplers"][0]["quantum"] is True
    assert len(dwave.problems) == 3


def test_the_bundled_study_is_table_one_of_the_paper():
    reads = Counter()
    for cell in read_design(find_design("paper")).cells:
        reads[str(cell.sampling.schedule), cell.formulation.penalty] += cell.sampling.reads

    table_one = {
        ("1", 1): 600_000,
        ("1", 4): 170_000,
        ("1", 1000): 48_000,
        ("50", 4): 117_000,
        ("100", 4): 99_000,
        ("500", 4): 30_000,
        ("1000", 4): 17_000,
    }
    for schedule in ("100@0.35+20", "100@0.5+20"):
        for penalty in (1, 2, 4, 8, 16):
            table_one[schedule, penalty] = 50_000
    table_one["100@0.5+20", 4] = 60_000
    assert reads == table_one


@pytest.mark.parametrize("charset", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_file_is_read_as_people_save_it(write, charset):
    text = SWEEP.replace('"sweep"', '"Würzburg"')
    saved = text.replace("\n", "\r\n").replace("penalty", "Penalty").replace("_per_", "-per-")
    assert read_design(write(saved.encode(charset), "a.toml")) == read_design(write(text, "b.toml"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "names no network"),
        ("network = grid", r"not valid TOML.*line 1"),
        ('network = "grid:3"\npenalti = 4', "did you mean 'penalty'"),
        ('network = "grid:3"\nreads = "many"', "reads: must be a number"),
        ('network = "grid:3"\nreads = 0', "reads must be 1 to"),
        ('network = "grid:3"\naccuracy = []', "accuracy: needs at least one"),
        ('network = "grid:3"\naccuracy = 1.5', "accuracy: must be a whole"),
        ('network = "grid:3"\npenalty = nan', "penalty"),
        ('network = "grid:3"\nsampler = "emulater"', "did you mean 'emulator'"),
        ('network = "grid:3"\nschedule = ["1", "2@3+1"]', "schedule: .*between 0 and 1"),
        ('network = "grid:3"\nembeddings = 99999999', "cells are more than"),
        ('network = "grid:3"\ncells = [{name = "x"}]', r"cells\[0\]: the key 'name'"),
        ("a = " + "[" * 5000, "nest"),
    ],
)
def test_a_bad_study_names_the_file_and_the_cause_and_stores_nothing(run_study, text, cause):
    run = run_study(text)
    assert run.status == 2
    assert not Study.objects.exists()
    assert re.search(f"study.toml.*{cause}", run.err)


def test_reads_that_differ_add_up_whenever_they_are_added(run_study):
    text = 'network = "line.json"\nsampler = "random"\n'
    assert run_study(text + "reads = 60").json["reads"] == 60
    assert run_study(text + "reads = [10, 60]").json["reads"] == 70
    assert run_study(text + "cells = [{reads = 30}, {reads = 50}]").json["reads"] == 80


def test_a_failed_embedding_is_tried_again_with_more_time(run_study):
    text = 'network = "grid:3"\nencoding = "published"\nreads = 5\nembedding_timeout = '
    assert run_study(text + "1e-9").json["reads"] == 0
    assert run_study(text + "2").json["reads"] == 5


def test_the_form_extends_a_study_by_nothing_unless_it_is_changed(run_study, client, admin_user):
    text = 'network = "grid:3"\nsampler = "random"\nmean = 20\ncells = [{reads = 70}]'
    study_id = run_study(text, "--scale", 0.1).json["id"]
    address = f"/studies/{study_id}/extend/"
    client.force_login(admin_user)
    form = client.get(address).context["form"]
    assert b"nothing to add" in client.post(address, form.initial).content
