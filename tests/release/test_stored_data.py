"""What users stored with a release opens whole, and its submissions rerun to the same samples.

Each folder in `stored` is one set of a release's data.
"""

import json
import sys

import pytest

from tests.processes import Site
from tests.release.stored_data import STORED, packed_archive, restore_database

pytestmark = pytest.mark.slow
RELEASES = sorted(folder.name for folder in STORED.iterdir())
OUR_TABLES = ("annealing_", "experimentdb_", "networks_", "qubo_")
OPEN_EVERYTHING = """
import copy, json
from qnet_site.startup import setup
setup()
from django.test import Client
from experimentdb.accounts import administrator
from experimentdb.models import ContentAddressed
from experimentdb.schema import tables
from annealing.models import Sample, Submission
from annealing.services.submissions import repeats

browser = Client(headers={"host": "localhost"})
browser.force_login(administrator())
for table in tables().values():
    for row in table.objects.all():
        if isinstance(row, ContentAddressed):
            again = copy.copy(row)
            again.prepare()
            assert again.content_hash == row.content_hash, row
        if hasattr(row, "get_absolute_url"):
            assert browser.get(row.get_absolute_url(), follow=True).status_code == 200, row
for sample in Sample.objects.all():
    encoded = sample.submission.qubo.encoded
    assert encoded.decode(sample.unpacked(encoded.qubo.size))[1:] == (sample.cost, sample.broken), sample
classical = Submission.objects.filter(quantum=False)
assert classical
for submission in classical:
    assert repeats(submission), submission
print(json.dumps({table._meta.db_table: len(table.objects.to_dataframe()) for table in tables().values()}))
"""


def opened(site):
    return site.finish(site.spawn(sys.executable, "-c", OPEN_EVERYTHING))


@pytest.mark.parametrize("release", RELEASES)
def test_a_database_opens_whole(tmp_path, release):
    before = restore_database(release, tmp_path)
    stored = {name: rows for name, rows in before.items() if name.startswith(OUR_TABLES)}
    with Site(tmp_path) as site:
        opened(site)
        after = {name: site.value(f"SELECT count(*) FROM {name}") for name in stored}
    assert stored["annealing_sample"] > 0
    assert after == stored


@pytest.mark.parametrize("release", RELEASES)
def test_an_archive_opens_whole(tmp_path, release):
    lines = (STORED / release / "archive" / "tables" / "submission.jsonl").read_text().splitlines()
    submissions = [json.loads(line) for line in lines]
    with Site(tmp_path) as site:
        study = site.run("import", packed_archive(release, tmp_path), "--json")
        rows = opened(site)
    assert study["reads"] == sum(row["reads"] for row in submissions)
    assert rows["annealing_sample"] == sum(row["distinct_samples"] for row in submissions)
