"""An installed qnet, used from outside the checkout, so that each dependency does some real work.

.ci/wheel and .ci/lowest run this file, with the path of their `qnet` in QNET_TEST_COMMAND.
`make test` does not collect it.
"""

import io
import json
import os
import re
import subprocess
from pathlib import Path
from urllib.request import HTTPCookieProcessor, Request, build_opener

import openpyxl
import pandas
import pytest
import typer

from qnet.cli import app
from tests.processes import Site, postgresql_database, redis_prefix
from tests.settings import TEST_REDIS_URL
from tests.stand_in import Fate

QNET = Path(os.environ["QNET_TEST_COMMAND"])
COMMANDS = list(typer.main.get_command(app).commands)
STUDY = """name = "smoke"
network = "grid:4"
encoding = "compact"
accuracy = 2
sampler = ["emulator", "sa"]
reads = 20
"""
STUDY_READS = 40
ANNEAL_ON_QPU = ("anneal", "grid:4", "--accuracy", 2, "--sampler", "qpu", "--reads", 20)
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">
<node id="A"/><node id="B"/><edge source="A" target="B"/></graph></graphml>"""
READ_DATAFRAME = """
from qnet_site.startup import setup
setup()
from annealing.models import Sample
print(Sample.objects.to_dataframe("occurrences").occurrences.sum())
"""


class InstalledSite(Site):
    def __init__(self, folder, **environment):
        super().__init__(folder, **environment)
        self.working_folder = folder
        (folder / "study.toml").write_text(STUDY)

    def start(self, *arguments, **environment):
        return self.spawn(QNET, *arguments, **environment)

    def command(self, *arguments, status=0):
        """Run qnet to its end, check how it ended, and give its `stdout` and `stderr`."""
        ended = subprocess.run(
            [QNET, *map(str, arguments)],
            env=self.environment,
            cwd=self.working_folder,
            text=True,
            capture_output=True,
            timeout=300,
        )
        assert "Traceback" not in ended.stderr, ended.stderr
        assert ended.returncode == status, ended.stderr
        return ended

    def run(self, *arguments):
        return json.loads(self.command(*arguments, "--json").stdout)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with InstalledSite(tmp_path_factory.mktemp("site")) as site:
        yield site


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    """A site that holds the finished study and nothing else."""
    with InstalledSite(tmp_path_factory.mktemp("studied")) as site:
        site.run("study", "study.toml")
        yield site


@pytest.fixture(scope="module")
def fetch(studied):
    """Gives the content at a path of `qnet serve`, for its administrator. A refusal is raised."""
    token = studied.command("user", "admin", "--token").stdout.strip()
    server = studied.start("serve", "--port", 0)
    address, login_link = (re.search(r"http\S+", server.stdout.readline())[0] for _ in range(2))
    browser = build_opener(HTTPCookieProcessor())
    browser.open(login_link).close()

    def get(path):
        request = Request(address + path, headers={"Authorization": f"Token {token}"})
        with browser.open(request) as reply:
            assert "/login/" not in reply.url
            return reply.read()

    return get


def test_the_help_lists_every_command(site):
    listed = site.command("--help").stdout
    assert [command for command in COMMANDS if command not in listed] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_has_help(site, command):
    assert f"Usage: qnet {command}" in site.command(command, "--help").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve"], "Missing argument"),
        (["archive", "smoke"], "Missing option"),
        (["solve", "grid:3", "--colour"], "No such option"),
        (["anneal", "grid:3", "--encoding", "dice"], "Invalid value"),
        (["slove"], "No such command"),
    ],
    ids=str,
)
def test_wrong_usage_is_explained(site, arguments, message):
    explanation = site.command(*arguments, status=2).stderr
    assert "Usage: qnet" in explanation
    assert message in explanation


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_it_solves(site, solver):
    assert site.run("solve", "grid:3", "--solver", solver)["cost"] == 6


def test_it_solves_with_cplex(site):
    if subprocess.run([QNET.with_name("python"), "-c", "import cplex"]).returncode:
        pytest.skip("the extra `cplex` is not installed")
    assert site.run("solve", "grid:3", "--solver", "cplex")["cost"] == 6


def test_it_prints_a_plan_for_a_catalogued_network(site):
    printed = site.command("solve", "topohub:sndlib/nobel-germany", "--wavelengths").stdout
    assert "verified plan" in printed


def test_it_reads_a_workbook(site):
    book = openpyxl.Workbook()
    for row in (["from", "to", "km"], ["A", "B", 100], ["B", "C", 250.5]):
        book.active.append(row)
    book.save(site.folder / "links.xlsx")
    assert site.run("inspect", "links.xlsx")["total_km"] == 350.5


def test_it_reads_xml(site):
    (site.folder / "pair.graphml").write_text(GRAPHML)
    assert site.run("inspect", "pair.graphml", "--link-km", 80)["total_km"] == 80


@pytest.mark.parametrize("kind", ["mps", "bqm"])
def test_it_exports_a_model(site, kind):
    site.command("export", "grid:3", "--format", kind, "-o", f"model.{kind}")
    assert (site.folder / f"model.{kind}").stat().st_size > 0


def test_it_anneals_on_the_emulator(site):
    plan = site.run("anneal", "grid:6", "--accuracy", 3, "--sampler", "emulator")
    assert len(plan["routes"]) == 30


def test_it_anneals_on_the_stand_in_for_a_qpu(dwave, tmp_path):
    with InstalledSite(tmp_path, **dwave.environment) as site:
        plan = site.run(*ANNEAL_ON_QPU)
    assert plan["experiment"]["reads"] == 20
    assert len(dwave.problems) == 1


def test_it_says_why_the_qpu_failed_a_problem(dwave, tmp_path):
    dwave.on_post = [Fate(fails=True)]
    with InstalledSite(tmp_path, **dwave.environment) as site:
        assert "the fridge is warm" in site.command(*ANNEAL_ON_QPU, status=1).stderr


def test_it_controls_a_network(site):
    assert len(site.run("control", "grid:4", "--steps", 2)["steps"]) == 2


def test_the_papers_study_is_bundled(site):
    assert site.run("study", "paper", "--dry-run")["reads"] == 1_591_000


def test_a_study_becomes_a_dataframe(studied):
    script = studied.spawn(QNET.with_name("python"), "-c", READ_DATAFRAME)
    assert studied.finish(script) == STUDY_READS


def test_an_archive_moves_a_study(studied, site):
    studied.command("archive", "smoke", "-o", site.folder / "smoke.zip")
    assert site.run("import", "smoke.zip")["reads"] == STUDY_READS


def test_a_study_runs_on_postgresql_and_redis(tmp_path):
    with (
        postgresql_database() as url,
        redis_prefix() as prefix,
        InstalledSite(
            tmp_path, DATABASE_URL=url, REDIS_URL=TEST_REDIS_URL, QNET_REDIS_PREFIX=prefix
        ) as site,
    ):
        site.start("worker")
        assert site.run("study", "study.toml")["reads"] == STUDY_READS


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("", "smoke"),
        ("healthz", '"broker": true'),
        ("networks/1/", "plotly"),
        ("studies/1/", "smoke"),
        ("results/?sampler=sa", "plotly"),
        ("submissions/1/", "plotly"),
        ("qubos/1/", "plotly"),
        ("embeddings/1/", "plotly"),
        ("samples/1/", "Point at a bit"),
        ("plans/1/spectrum/", "Spectrum by fibre"),
        ("networks/catalogue/", "sndlib/polska"),
        ("manual/", "/manual/tutorial"),
        ("manual/tutorial", "A plan from a spreadsheet"),
        ("manual/license", "MIT"),
        ("admin/annealing/study/", "smoke"),
        ("api/v1/studies/", "smoke"),
        ("api/v1/submissions/?sampler=emulator", "emulator"),
        ("api/v1/submissions/1/sampleset/", "SampleSet"),
        ("api/v1/schema/", "/api/v1/samples.parquet"),
        ("api/v1/schema/", "StatusEnum"),
        ("api/v1/docs/", "swagger-ui"),
        ("static/drf_spectacular_sidecar/swagger-ui-dist/swagger-ui.css", "swagger-ui"),
        ("static/qnet/site.css", "body"),
        ("static/plotly/plotly.min.js", "plotly.js"),
    ],
)
def test_it_serves(fetch, path, expected):
    assert expected in fetch(path).decode()


@pytest.mark.parametrize(
    ("kind", "read"), [("csv", pandas.read_csv), ("parquet", pandas.read_parquet)]
)
def test_it_exports_samples(fetch, kind, read):
    samples = read(io.BytesIO(fetch(f"api/v1/samples.{kind}")))
    assert samples.occurrences.sum() == STUDY_READS


def test_the_library_is_installed(site):
    script = "import qnet; s = qnet.read('grid:3'); p = qnet.solve(s).plan; qnet.plot(s, p); print(p.cost)"
    assert site.finish(site.spawn(QNET.with_name("python"), "-P", "-c", script)) == 6
