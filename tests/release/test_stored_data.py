"""What users stored with a release opens whole. Each folder in `stored` is one release's data."""

import json
import sqlite3
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.processes import Site

RELEASES = sorted(Path(__file__).with_name("stored").iterdir())
OPEN_EVERYTHING = """
import copy, json
from qnet_site.startup import setup
setup()
from django.test import Client
from experimentdb.accounts import administrator
from experimentdb.models import Addressed
from experimentdb.schema import tables
from annealing.models import Sample

browser = Client(headers={"host": "localhost"})
browser.force_login(administrator())
for table in tables().values():
    for row in table.objects.all():
        if isinstance(row, Addressed):
            again = copy.copy(row)
            again.prepare()
            assert again.content_hash == row.content_hash, row
        if hasattr(row, "get_absolute_url"):
            assert browser.get(row.get_absolute_url(), follow=True).status_code == 200, row
for sample in Sample.objects.all():
    encoded = sample.submission.qubo.encoded
    assert encoded.decode(sample.unpacked(encoded.qubo.size))[1:] == (sample.cost, sample.broken), sample
print(json.dumps({table._meta.db_table: len(table.objects.to_dataframe()) for table in tables().values()}))
"""


def opened(site):
    return site.finish(site.spawn(sys.executable, "-c", OPEN_EVERYTHING))


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_database_opens_whole(tmp_path, release):
    (tmp_path / "home").mkdir()
    with closing(sqlite3.connect(tmp_path / "home" / "qnet.sqlite3")) as database:
        database.executescript((release / "database.sql").read_text())
        names = [
            name
            for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        ]
        before = {
            name: database.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in names
        }
    with Site(tmp_path) as site:
        after = opened(site)
    kept = {name: rows for name, rows in after.items() if name in before}
    assert kept == {name: before[name] for name in kept}
    assert min(kept.values()) > 0


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_an_archive_opens_whole(tmp_path, release):
    folder = release / "archive"
    with zipfile.ZipFile(tmp_path / "study.zip", "w") as archive:
        for path in folder.rglob("*.*"):
            archive.write(path, path.relative_to(folder))
    submissions = [
        json.loads(row) for row in (folder / "tables" / "submission.jsonl").read_text().splitlines()
    ]
    with Site(tmp_path) as site:
        assert site.run("import", tmp_path / "study.zip", "--json")["reads"] == sum(
            row["reads"] for row in submissions
        )
        assert opened(site)["annealing_sample"] == sum(
            row["distinct_samples"] for row in submissions
        )
