"""Importing an archive of a study that is stored already."""

import pytest
from django.db import transaction

from annealing.models import Study, Submission
from experimentdb.services.curation import add_tag, publish
from experimentdb.services.deletion import delete_record

pytestmark = pytest.mark.django_db
STUDY = 'name = "s"\nnetwork = "grid:3"\nencoding = "published"\nsampler = "sa"\nreads = 8\n'


@pytest.fixture
def newer(qnet, write, inline_workers, tmp_path):
    """The archive of a study after it was extended and annotated. The database has it from before."""
    qnet("study", write(f"{STUDY}penalty = [2]", "s.toml"))
    Study.objects.update(authors="Ada", licence="MIT")
    qnet("archive", "s", "-o", tmp_path / "older.zip")
    delete_record(None, Study.objects.get(), with_results=True)
    qnet("import", tmp_path / "older.zip")
    with transaction.atomic():
        Submission.objects.update(excluded="a warm fridge")
        qnet("study", write(f"{STUDY}penalty = [2, 4]", "s.toml"))
        Study.objects.update(authors="Ada; Ben", note="Checked.", licence="CC0-1.0")
        add_tag(Study.objects.all(), "final")
        qnet("archive", "s", "-o", tmp_path / "newer.zip")
        transaction.set_rollback(True)
    return tmp_path / "newer.zip"


def test_what_was_empty_is_filled_and_every_difference_is_told(qnet, newer):
    run = qnet("import", newer)
    study = Study.objects.get()
    assert study.note == "Checked."
    assert study.tags.get().name == "final"
    assert sorted(study.submissions.values_list("excluded", flat=True)) == ["", "a warm fridge"]
    assert study.authors == "Ada"
    assert "from '' to 'a warm fridge'" in run.err
    assert "as 'Ada', where the archive has 'Ada; Ben'; --overwrite" in run.err


def test_overwriting_leaves_no_difference(qnet, newer):
    assert "from 'Ada' to 'Ada; Ben'" in qnet("import", newer, "--overwrite").err
    assert Study.objects.get().authors == "Ada; Ben"
    again = qnet("import", newer)
    assert "Changed" not in again.err
    assert "kept" not in again.err


def test_an_older_archive_lifts_no_exclusion_unasked(qnet, newer):
    qnet("import", newer)
    run = qnet("import", newer.with_name("older.zip"))
    assert "as 'a warm fridge', where the archive has ''" in run.err
    assert Submission.objects.filter(excluded="a warm fridge").exists()


def test_a_public_study_changes_only_when_asked_and_keeps_its_licence(qnet, newer):
    publish(Study.objects.all(), "CC-BY-4.0", "")
    assert "the study is public without 1 submission" in qnet("import", newer).err
    assert Study.objects.get().note == ""
    assert "publishing again changes it" in qnet("import", newer, "--overwrite").err
    assert Study.objects.get().note == "Checked."
    assert Study.objects.get().licence == "CC-BY-4.0"


def test_the_newer_design_has_nothing_left_to_run(qnet, newer):
    for _ in range(2):
        qnet("import", newer)
    study = Study.objects.get()
    assert study.designs[-1]["penalty"] == [2, 4]
    assert list(study.imported_reads.values()) == [8, 8]
    assert qnet("study", newer.with_name("s.toml"), "--dry-run", "--json").json["reads"] == 0
