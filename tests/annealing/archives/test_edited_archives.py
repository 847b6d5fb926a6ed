"""Archives that have been unpacked, opened in an editor, and zipped again."""

import zipfile

import pytest

from annealing.models import Sample, Study
from tests.release.stored_data import STORED

pytestmark = pytest.mark.django_db
MEMBERS = STORED / "0.1.0" / "archive"


def repacked(path, edit, folder=""):
    with zipfile.ZipFile(path, "w") as archive:
        for member in MEMBERS.rglob("*.*"):
            archive.writestr(f"{folder}{member.relative_to(MEMBERS)}", edit(member))
    return path


def test_a_folder_a_byte_order_mark_and_blank_lines_do_no_harm(qnet, tmp_path):
    file = repacked(tmp_path / "a.zip", lambda member: f"\ufeff{member.read_text()}\n\n", "study/")
    assert qnet("import", file).status == 0
    assert Sample.objects.exists()


def test_samples_with_semicolons_are_refused_with_the_cause(qnet, tmp_path):
    def as_a_spreadsheet_saves(member):
        text = member.read_text()
        return text.replace(",", ";") if member.suffix == ".csv" else text

    run = qnet("import", repacked(tmp_path / "a.zip", as_a_spreadsheet_saves))
    assert "samples/1.csv, line 1: needs the comma-separated columns" in " ".join(run.err.split())
    assert not Study.objects.exists()
