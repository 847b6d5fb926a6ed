import re

import pytest
from django.db.models import Sum

from annealing.core.design_file import find_design, read_design
from annealing.models import Sample, Study, Submission
from experimentdb.models import Job
from networks.core.formats.nodelink import scenario_document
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
def study(qnet, write, inline_workers):
    write(scenario_document(line(("A", "C", 60), ("B", "C", 30))), "line.json")
    return lambda text, *options: qnet("study", write(text, "study.toml"), "--json", *options)


def test_a_study_does_only_what_is_missing(study):
    first = study(SWEEP)
    assert (first.status, first.json["submissions"], first.json["reads"]) == (0, 16, 240)
    assert "240 reads in 16 submissions, on 2 QUBOs and 2 embeddings; about" in first.err
    assert (
        first.json["feasible_reads"]
        == Sample.objects.filter(feasible=True).aggregate(n=Sum("occurrences"))["n"]
    )
    again = study(SWEEP)
    assert (again.json, "nothing to add" in again.err) == (first.json, True)
    more = study(SWEEP.replace("reads = 30", "reads = 35").replace("[2, 4]", "[8, 2, 4]")).json
    assert (more["id"], more["submissions"], more["reads"]) == (first.json["id"], 32, 420)
    assert (Embedding.objects.count(), Submission.objects.values("seed").distinct().count()) == (
        2,
        32,
    )


def test_a_dry_run_stores_nothing(study):
    assert study(SWEEP, "--dry-run", "--scale", 0.5).json["reads"] == 120
    assert (Study.objects.count(), Qubo.objects.count(), Job.objects.count()) == (0, 0, 0)


def test_every_list_is_an_axis(study):
    text = 'network = "grid:3"\nsampler = ["sa", "random"]\ntraffic_seed = [1, 2]\n'
    text += "chain_strength = [1, 2]\nreads = [5, 7]"
    assert study(text).json["reads"] == 2 * 2 * (5 + 7)
    assert set(Submission.objects.values_list("qubo__scenario__traffic_seed", flat=True)) == {1, 2}


def test_a_stored_submission_can_be_drawn_again(study, qnet):
    study(SWEEP + "noise = 0.05\nspin_reversals = 2\nchain_breaks = 'weighted-random'")
    row = Submission.objects.first()
    assert row.libraries["numba"]
    assert qnet("rerun", row.pk, "--json").json["same_samples"]
    Submission._base_manager.filter(pk=row.pk).update(seed=row.seed + 1)
    assert qnet("rerun", row.pk).status == 1


def test_no_embedding_is_a_stored_result(study):
    run = study('network = "grid:16"\nencoding = "published"\naccuracy = 5')
    assert (run.status, run.json["submissions"]) == (0, 0)
    assert run.json["no_embedding"] == [Embedding.objects.get().reason]
    assert "need at least" in run.err


def test_a_qpu_study_stops_at_its_budget_and_resumes_with_a_larger_one(study, dwave):
    text = 'network = "line.json"\nencoding = "published"\nsampler = "qpu"\nreads = 10\nseed = [1, 2, 3]\nqpu_budget = '
    run = study(text + "0.04")
    assert (run.status, run.json["state"], len(dwave.problems), "budget is 0.04" in run.err) == (
        1,
        "failed",
        2,
        True,
    )
    assert (study(text + "1").json["samplers"][0]["quantum"], len(dwave.problems)) == (True, 3)


def test_the_bundled_study_is_table_one_of_the_paper():
    reads = {}
    for cell in read_design(find_design("paper")).cells:
        key = str(cell.sampling.schedule), cell.formulation.penalty
        reads[key] = reads.get(key, 0) + cell.sampling.reads / 1000
    paused = {(f"100@{at}+20", p): 50 for at in (0.35, 0.5) for p in (1, 2, 4, 8, 16)} | {
        ("100@0.5+20", 4): 60
    }
    ramps = {
        ("1", 1): 600,
        ("1", 4): 170,
        ("1", 1000): 48,
        ("50", 4): 117,
        ("100", 4): 99,
        ("500", 4): 30,
        ("1000", 4): 17,
    }
    assert reads == pytest.approx(paused | ramps)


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
def test_a_bad_study_names_the_file_and_the_cause_and_stores_nothing(study, text, cause):
    run = study(text)
    assert (run.status, Study.objects.count()) == (2, 0)
    assert re.search(f"study.toml.*{cause}", run.err)


def test_reads_that_differ_add_up_whenever_they_are_added(study):
    text = 'network = "line.json"\nsampler = "random"\n'
    assert study(text + "reads = 60").json["reads"] == 60
    assert study(text + "reads = [10, 60]").json["reads"] == 70
    assert study(text + "cells = [{reads = 30}, {reads = 50}]").json["reads"] == 80


def test_a_failed_embedding_is_tried_again_with_more_time(study):
    text = 'network = "grid:3"\nencoding = "published"\nreads = 5\nembedding_timeout = '
    assert study(text + "1e-9").json["reads"] == 0
    assert study(text + "2").json["reads"] == 5


def test_the_form_extends_a_study_by_nothing_unless_it_is_changed(study, client, admin_user):
    pk = study(
        'network = "grid:3"\nsampler = "random"\nmean = 20\ncells = [{reads = 70}]', "--scale", 0.1
    ).json["id"]
    client.force_login(admin_user)
    form = client.get(f"/studies/{pk}/extend/").context["form"]
    assert b"nothing to add" in client.post(f"/studies/{pk}/extend/", form.initial).content
