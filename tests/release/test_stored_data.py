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


def opened(site, *options):
    return site.finish(site.spawn(sys.executable, "-m", "tests.release.open_everything", *options))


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
        rows = opened(site)["rows"]
    assert study["reads"] == sum(row["reads"] for row in submissions)
    assert rows["annealing_sample"] == sum(row["distinct_samples"] for row in submissions)


@pytest.mark.parametrize("change", ["candidates", "dominance", "counting bound"])
@pytest.mark.parametrize("form", ["database", "archive"])
def test_stored_data_outlasts_a_change_of_the_encodings(tmp_path, form, change):
    affected = 0
    for release in RELEASES:
        folder = tmp_path / release
        folder.mkdir()
        options = ["--change", change]
        if form == "database":
            restore_database(release, folder)
        else:
            options += ["--archive", str(packed_archive(release, folder))]
        with Site(folder) as site:
            affected += opened(site, *options)["qubos_that_encode_otherwise"]
    assert affected > 0, "the change must alter some QUBO, or this test shows nothing"
