"""The REST API, as a script with a token uses it."""

import io
import json
import re
import zipfile

import dimod
import pandas
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.db.models import F
from django.test import Client
from django.test.utils import CaptureQueriesContext

from annealing.models import Sample, Submission
from experimentdb.services.accounts import new_token
from networks.core.formats.graphs.nodelink import scenario_document
from tests.processes import Site
from tests.support import line, outside_faults

pytestmark = pytest.mark.django_db


@pytest.fixture
def api(people):
    """A client that sends the token of `people.user`."""
    return Client(
        enforce_csrf_checks=True, headers={"Authorization": f"Token {new_token(people.user)}"}
    )


def post(api, route, body):
    return api.post(f"/api/v1/{route}/", body, "application/json")


def download(api, route):
    return b"".join(api.get(f"/api/v1/{route}").streaming_content)


def test_a_script_uploads_solves_and_studies(api, inline_workers, drain):
    scenario = line(("A", "D", 60), ("B", "D", 30))
    upload = SimpleUploadedFile("net.json", json.dumps(scenario_document(scenario)).encode())
    scenario_id = api.post("/api/v1/scenarios/", {"file": upload}).json()["id"]
    assert post(api, "scenarios", scenario_document(scenario)).json()["id"] == scenario_id

    job_url = post(api, "plans", {"scenario": scenario_id, "time_limit": 0.2})["Location"]
    design = {"name": "s", "network": f"scenario:{scenario_id}", "sampler": "sa", "reads": 9}
    study_id = post(api, "studies", design).json()["id"]
    drain()

    plan_id = api.get(job_url).json()["result"]["plan"]
    plan = api.get(f"/api/v1/plans/{plan_id}/").json()
    assert plan["cost"] == 2
    assert outside_faults(scenario, plan) == []
    assert api.get(f"/api/v1/studies/{study_id}/").json()["progress"]["state"] == "done"
    jobs = api.get(f"/api/v1/jobs/?study={study_id}").json()["results"]
    assert {job["state"] for job in jobs} == {"done"}


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("scenarios", {"network": "README.md"}, "must start with"),
        ("scenarios", {"network": "grid:3", "reech": 1}, "did you mean"),
        ("scenarios", {"network": "grid:3", "reach": 1}, "--reach 300"),
        ("scenarios", [], "JSON object"),
        ("plans", {"scenario": 10**30}, "valid choice"),
        ("studies", {"name": "s", "network": "README.md"}, "none of grid:N"),
        (
            "studies",
            {"name": "s", "network": "grid:3", "demands": "README.md"},
            "files cannot be named",
        ),
        (
            "studies",
            {"name": "s", "network": "grid:3", "reads": 10**7, "embeddings": 9},
            "more than the limit",
        ),
        ("studies", {"network": "grid:3"}, "the name is missing"),
    ],
)
def test_a_bad_request_says_why(api, route, body, cause):
    response = post(api, route, body)
    assert response.status_code == 400
    assert cause in response.content.decode()


@pytest.mark.parametrize(
    "query",
    [
        "cursor=x",
        "cursor=WzEsIFtdXQ==",
        "ordering=bits",
        "limit=0",
        "penalty=x",
        "schedule=x",
        "penalti=1",
        "sampler=%00",
        "quantum=yes",
        "penalty=1&penalty=2",
    ],
)
def test_a_bad_query_is_refused(api, query):
    assert api.get(f"/api/v1/submissions/?{query}").status_code == 400


@pytest.mark.parametrize(
    ("query", "order"),
    [
        ("submissions/?ordering=best_raw_cost", [F("best_raw_cost").asc(nulls_last=True), "pk"]),
        ("submissions/?ordering=-created", ["-created", "-pk"]),
        ("submissions/?ordering=-best_raw_cost", [F("best_raw_cost").desc(nulls_last=True), "-pk"]),
        ("samples/?", ["submission", "pk"]),
    ],
)
def test_cursor_pages_give_every_row_once_through_ties_and_nulls(api, make_study, query, order):
    make_study("ours", reads=6)
    url = f"/api/v1/{query}&limit=3"
    seen = []
    while url:
        page = api.get(url).json()
        seen += [row["id"] for row in page["results"]]
        url = page["next"]
    rows = (Sample if "samples" in query else Submission).objects.order_by(*order)
    assert seen == list(rows.values_list("pk", flat=True))


def test_samples_load_in_pandas_and_dimod(api, make_study, monkeypatch):
    stored = make_study("ours")
    monkeypatch.setattr("annealing.exports._PORTION", 7)  # Each download then has several parts.
    query = "penalty=8&schedule=20"
    from_csv = pandas.read_csv(io.BytesIO(download(api, f"samples.csv?{query}")))
    assert from_csv.occurrences.sum() == 80
    assert set(from_csv.sampler) == {"sa", "emulator"}
    assert not from_csv.quantum.any()

    from_parquet = pandas.read_parquet(io.BytesIO(download(api, f"samples.parquet?{query}")))
    bits_in_csv = [bytes.fromhex(bits.removeprefix("0x")) for bits in from_csv.bits]
    assert list(from_parquet.bits) == bits_in_csv
    assert list(from_parquet.feasible) == list(from_csv.feasible)

    sampleset = api.get(f"/api/v1/submissions/{stored.submission.pk}/sampleset/").json()
    samples = dimod.SampleSet.from_serializable(sampleset)
    bqm = dimod.BQM.from_serializable(api.get(f"/api/v1/qubos/{stored.qubo.pk}/").json()["bqm"])
    dimod.testing.assert_sampleset_energies(samples, bqm)
    assert samples.record.num_occurrences.sum() == 40
    assert samples.info["sampler"] == "classical emulator"


LISTS = (
    "/",
    "/networks/",
    "/studies/",
    "/results/",
    "/submissions/",
    "/jobs/",
    "/api/v1/scenarios/",
    "/api/v1/plans/",
    "/api/v1/qubos/",
    "/api/v1/qubo-classes/",
    "/api/v1/embeddings/",
    "/api/v1/studies/",
    "/api/v1/submissions/",
    "/api/v1/samples/",
    "/api/v1/jobs/",
    "/admin/annealing/sample/",
    "/admin/annealing/submission/",
    "/admin/qubo/embedding/",
    "/admin/qubo/qubo/",
    "/admin/networks/plan/",
)


def test_query_counts_do_not_grow_with_the_rows(client, people, make_study):
    client.force_login(people.curator)

    def query_count(url):
        client.get(url)  # The first request may fill caches.
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        return len(queries)

    make_study("one", penalty=4, schedule=20)
    before = {url: query_count(url) for url in LISTS}
    make_study("two", gbps=130)
    assert {url: query_count(url) for url in LISTS} == before


def members(path):
    """The text of each file in a zip file, by its name."""
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def rows_without_ids(path):
    """An archive's table rows without their ids, which differ between installations."""
    ids = {"id", "topology", "traffic", "scenario", "structure", "qubo_class", "hardware"}
    ids |= {"qubo", "embedding", "reference", "plan", "repaired_plan"}
    tables = [text for name, text in members(path).items() if name.endswith("jsonl")]
    rows = [json.loads(row) for table in tables for row in table.splitlines()]
    return [{key: value for key, value in row.items() if key not in ids} for row in rows]


def sample_files(path):
    return [text for name, text in members(path).items() if name.endswith("csv")]


def copy_with_false_bits(original, copy):
    """Copy an archive, and set the first eight bits of every sample in its last file."""
    files = members(original)
    last = list(files)[-1]
    files[last] = re.sub(r"\n0x..", "\n0xff", files[last])
    with zipfile.ZipFile(copy, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)


@pytest.mark.slow
def test_an_archive_moves_a_study_unchanged_and_a_doctored_one_stores_nothing(
    api, make_study, tmp_path
):
    study = make_study("ours").study
    original = tmp_path / "study.zip"
    doctored = tmp_path / "doctored.zip"
    exported_again = tmp_path / "again.zip"
    original.write_bytes(download(api, f"studies/{study.pk}/archive/"))
    copy_with_false_bits(original, doctored)

    with Site(tmp_path) as elsewhere:
        assert elsewhere.start("import", doctored).wait() == 2
        assert "doctored.zip, samples/" in elsewhere.log.read_text()
        assert elsewhere.value("SELECT count(*) FROM networks_topology") == 0
        for _ in range(2):
            assert elsewhere.run("import", original, "--json")["reads"] == 320
        assert elsewhere.start("archive", "ours", "-o", exported_again).wait() == 0

    assert rows_without_ids(original)
    assert sample_files(original)
    assert rows_without_ids(exported_again) == rows_without_ids(original)
    assert sample_files(exported_again) == sample_files(original)
    archived_study = json.loads(members(original)["tables/study.jsonl"])
    assert sum(archived_study["imported_reads"].values()) == 320
