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
from experimentdb.accounts import new_token
from networks.core.formats.nodelink import scenario_document
from tests.processes import Site
from tests.support import line, outside_faults

pytestmark = pytest.mark.django_db


@pytest.fixture
def api(people):
    return Client(
        enforce_csrf_checks=True, headers={"Authorization": f"Token {new_token(people.user)}"}
    )


def post(api, route, body):
    return api.post(f"/api/v1/{route}/", body, "application/json")


def test_a_script_uploads_solves_and_studies(api, inline_workers, drain):
    scenario = line(("A", "D", 60), ("B", "D", 30))
    upload = SimpleUploadedFile("net.json", json.dumps(scenario_document(scenario)).encode())
    pk = api.post("/api/v1/scenarios/", {"file": upload}).json()["id"]
    assert post(api, "scenarios", scenario_document(scenario)).json()["id"] == pk
    job = post(api, "plans", {"scenario": pk, "time_limit": 0.2})
    study = post(
        api, "studies", {"name": "s", "network": f"scenario:{pk}", "sampler": "sa", "reads": 9}
    ).json()
    drain()
    plan = api.get(f"/api/v1/plans/{api.get(job['Location']).json()['result']['plan']}/").json()
    assert (plan["cost"], outside_faults(scenario, plan)) == (2, [])
    assert api.get(f"/api/v1/studies/{study['id']}/").json()["progress"]["state"] == "done"
    assert {
        job["state"] for job in api.get(f"/api/v1/jobs/?study={study['id']}").json()["results"]
    } == {"done"}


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
    assert (response.status_code, cause in response.content.decode()) == (400, True)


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
    url, seen = f"/api/v1/{query}&limit=3", []
    while url:
        page = api.get(url).json()
        url, seen = page["next"], seen + [row["id"] for row in page["results"]]
    rows = (Sample if "samples" in query else Submission).objects.order_by(*order)
    assert seen == list(rows.values_list("pk", flat=True))


def test_samples_load_in_pandas_and_dimod(api, make_study, monkeypatch):
    world = make_study("ours")
    monkeypatch.setattr("annealing.exports._PORTION", 7)
    text, binary = (
        io.BytesIO(
            b"".join(api.get(f"/api/v1/samples.{kind}?penalty=8&schedule=20").streaming_content)
        )
        for kind in ("csv", "parquet")
    )
    frame, parquet = pandas.read_csv(text), pandas.read_parquet(binary)
    assert (frame.occurrences.sum(), set(frame.sampler), frame.quantum.any()) == (
        80,
        {"sa", "emulator"},
        False,
    )
    assert list(parquet.bits) == [bytes.fromhex(bits[2:]) for bits in frame.bits]
    assert list(parquet.feasible) == list(frame.feasible)
    samples = dimod.SampleSet.from_serializable(
        api.get(f"/api/v1/submissions/{world.submission.pk}/sampleset/").json()
    )
    bqm = dimod.BQM.from_serializable(api.get(f"/api/v1/qubos/{world.qubo.pk}/").json()["bqm"])
    dimod.testing.assert_sampleset_energies(samples, bqm)
    assert (samples.record.num_occurrences.sum(), samples.info["sampler"]) == (
        40,
        "classical emulator",
    )


def test_query_counts_do_not_grow_with_the_rows(client, people, make_study):
    routes = (
        "scenarios",
        "plans",
        "qubos",
        "qubo-classes",
        "embeddings",
        "studies",
        "submissions",
        "samples",
        "jobs",
    )
    urls = [
        "/",
        "/networks/",
        "/studies/",
        "/results/",
        "/submissions/",
        "/jobs/",
        *(f"/api/v1/{r}/" for r in routes),
    ]
    urls += [
        f"/admin/{table}/"
        for table in (
            "annealing/sample",
            "annealing/submission",
            "qubo/embedding",
            "qubo/qubo",
            "networks/plan",
        )
    ]
    client.force_login(people.curator)

    def queries(url):
        client.get(url)
        with CaptureQueriesContext(connection) as made:
            assert client.get(url).status_code == 200
        return len(made)

    make_study("one", penalty=4, schedule=20)
    before = {url: queries(url) for url in urls}
    make_study("two", 130)
    assert {url: queries(url) for url in urls} == before


@pytest.mark.slow
def test_an_archive_moves_a_study_unchanged_and_a_doctored_one_stores_nothing(
    api, make_study, tmp_path
):
    world = make_study("ours")
    original = tmp_path / "study.zip"
    original.write_bytes(
        b"".join(api.get(f"/api/v1/studies/{world.study.pk}/archive/").streaming_content)
    )

    def members(path):
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name).decode() for name in archive.namelist()}

    def essence(path):
        """All but the ids, which belong to an installation."""
        found = members(path)
        keys = {"id", "topology", "traffic", "scenario", "structure", "qubo_class", "hardware"}
        keys |= {"qubo", "embedding", "reference", "plan", "repaired_plan"}
        rows = [
            json.loads(row)
            for name in found
            if name.endswith("jsonl")
            for row in found[name].splitlines()
        ]
        return [{k: v for k, v in row.items() if k not in keys} for row in rows], [
            found[n] for n in found if n.endswith("csv")
        ]

    with zipfile.ZipFile(tmp_path / "doctored.zip", "w") as archive:
        for name, text in members(original).items():
            last = name == list(members(original))[-1]
            archive.writestr(name, re.sub(r"\n0x..", "\n0xff", text) if last else text)
    with Site(tmp_path) as elsewhere:
        assert elsewhere.start("import", tmp_path / "doctored.zip").wait() == 2
        assert "doctored.zip, samples/" in elsewhere.log.read_text()
        assert elsewhere.value("SELECT count(*) FROM networks_topology") == 0
        for _ in range(2):
            assert elsewhere.run("import", original, "--json")["reads"] == 320
        assert elsewhere.start("archive", "ours", "-o", tmp_path / "again.zip").wait() == 0
    assert all(essence(original))
    assert essence(tmp_path / "again.zip") == essence(original)
    assert (
        sum(json.loads(members(original)["tables/study.jsonl"])["imported_reads"].values()) == 320
    )
