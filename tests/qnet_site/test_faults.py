"""Real processes, a real PostgreSQL and a Redis of our own, and things going wrong."""

import json
import shutil
import signal
import sqlite3
import time
from contextlib import closing
from urllib.request import urlopen

import pytest
import yaml

from networks.core.formats.nodelink import scenario_document
from tests.processes import Site, delete_redis_keys, free_port, postgresql_database, redis_prefix
from tests.settings import TEST_REDIS_URL
from tests.support import ROOT, line, unavailable

pytestmark = pytest.mark.slow
STUDY = """name = "faults"
network = "line.json"
encoding = "published"
accuracy = 1
penalty = [2, 4]
schedule = "1000"
embeddings = 2
reads = 4096
reads_per_submission = 512
"""
SAMPLES = """SELECT seed, bits, occurrences, energy FROM annealing_sample
JOIN annealing_submission ON annealing_submission.id = submission_id"""
SAMPLING = "FROM experimentdb_job WHERE kind = 'sample' AND state = "
QUICK = {"QNET_WORKER_SILENCE": "3"}


def samples(site):
    return sorted((seed, bytes(bits), *rest) for seed, bits, *rest in site.rows(SAMPLES))


def under_way(site, done):
    site.until(f"SELECT count(*) >= {done} {SAMPLING} 'done'")
    assert site.value(f"SELECT count(*) {SAMPLING} 'done'") < 32


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The study's file, and its samples from one quiet run on SQLite."""
    folder = tmp_path_factory.mktemp("undisturbed")
    (folder / "line.json").write_text(
        json.dumps(scenario_document(line(("A", "C", 60), ("B", "D", 130))))
    )
    (folder / "study.toml").write_text(STUDY)
    with Site(folder) as site:
        assert site.run("study", folder / "study.toml", "--json")["reads"] == 16384
        assert sum(occurrences for _, _, occurrences, _ in samples(site)) == 16384
        return folder / "study.toml", samples(site)


@pytest.fixture
def database():
    with postgresql_database() as url:
        yield url


def test_killing_a_worker_and_then_the_broker_changes_no_sample(tmp_path, database, undisturbed):
    if not shutil.which("redis-server"):
        unavailable("redis-server is not installed, and this test needs one that it may kill")
    port, (file, expected) = free_port(), undisturbed
    broker = (
        "redis-server",
        "--port",
        port,
        "--bind",
        "127.0.0.1",
        "--save",
        "",
        "--dir",
        tmp_path,
    )
    with Site(
        tmp_path, DATABASE_URL=database, REDIS_URL=f"redis://127.0.0.1:{port}", **QUICK
    ) as site:
        first_broker = site.spawn(*broker)
        workers = [
            site.start("worker", "--queues", queues, QNET_HOME=str(tmp_path / queues))
            for queues in ("sampling", "sampling,embedding,solving")
        ]
        study = site.start("study", file, "--json")
        under_way(site, 2)
        busy = site.until(f"SELECT max(worker) {SAMPLING} 'running'")
        site.kill_descendant(int(busy.rpartition(":")[2]))
        site.kill(workers[0])
        under_way(site, 8)
        site.kill(first_broker)
        time.sleep(1)
        site.spawn(*broker)
        assert site.finish(study)["state"] == "done"
        assert samples(site) == expected


def test_the_compose_commands_run_as_plain_processes_and_outlive_an_emptied_broker(
    tmp_path, database, undisturbed
):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert all("healthcheck" in service for service in services.values())
    port, (file, expected) = str(free_port()), undisturbed
    with (
        redis_prefix() as prefix,
        Site(
            tmp_path, DATABASE_URL=database, REDIS_URL=TEST_REDIS_URL, QNET_REDIS_PREFIX=prefix
        ) as site,
    ):
        web = site.start(
            *(
                {"8000": port, "0.0.0.0": "127.0.0.1"}.get(word, word)
                for word in services["web"]["command"]
            )
        )
        worker = site.start(*services["worker"]["command"], QNET_HOME=str(tmp_path / "worker"))
        study = site.start("study", file, "--json")
        under_way(site, 2)
        delete_redis_keys(prefix)
        assert site.finish(study)["state"] == "done"
        assert samples(site) == expected
        assert json.load(urlopen(f"http://127.0.0.1:{port}/healthz")) == {
            "database": True,
            "broker": True,
        }
        assert site.start(*services["worker"]["healthcheck"]["test"][2:]).wait() == 0
        for process in (web, worker):
            process.terminate()
            assert process.wait(15) == 0


def test_ctrl_c_and_a_locked_file_change_no_sample(tmp_path, undisturbed):
    file, expected = undisturbed
    with Site(tmp_path, **QUICK) as site:
        study = site.start("study", file, "--json")
        under_way(site, 2)
        study.send_signal(signal.SIGINT)
        assert (study.wait(20), site.value(f"SELECT count(*) {SAMPLING} 'running'")) == (130, 0)
        study = site.start("study", file, "--json")
        under_way(site, site.value(f"SELECT count(*) {SAMPLING} 'done'") + 1)
        with closing(sqlite3.connect(tmp_path / "home" / "qnet.sqlite3", 30)) as intruder:
            intruder.execute("BEGIN EXCLUSIVE")
            time.sleep(4)
        assert site.finish(study)["state"] == "done"
        assert samples(site) == expected


def test_a_long_embedding_stays_alive_holds_nothing_up_and_can_be_cancelled(tmp_path, write):
    text = 'network = "grid:7"\nencoding = "published"\nsampler = ["emulator", "random"]\nembedding_timeout = 3600'
    file, embedding = write(text, "long.toml"), "FROM experimentdb_job WHERE kind = 'embed'"
    with Site(tmp_path, **QUICK) as site:
        study = site.start("study", file, "--json")
        site.until(f"SELECT count(*) {SAMPLING} 'done'")
        time.sleep(4)
        assert site.rows(f"SELECT state, attempt {embedding}") == [("running", 1)]
        site.run("study", "long", "--cancel", "--json")
        assert site.finish(study)["state"] == "cancelled"
