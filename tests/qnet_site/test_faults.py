"""Real processes, a real PostgreSQL and a Redis of our own, and things going wrong."""

import json
import resource
import shutil
import signal
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from typing import NamedTuple
from urllib.request import urlopen

import psycopg
import pytest
import redis
import yaml

from networks.core.formats.graphs.nodelink import scenario_document
from tests.processes import (
    Site,
    delete_redis_keys,
    eventually,
    free_port,
    postgresql_database,
    redis_prefix,
)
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
STUDY_READS = 16_384
STUDY_SUBMISSIONS = 32
QUICK_RECOVERY = {"QNET_WORKER_SILENCE": "3"}


def of_sampling_jobs(selection, state):
    """An SQL query over the sampling jobs that are in this state."""
    return f"SELECT {selection} FROM experimentdb_job WHERE kind = 'sample' AND state = '{state}'"


def samples(site):
    """Every stored sample as (seed, bits, occurrences, energy), in a fixed order."""
    return sorted((seed, bytes(bits), *rest) for seed, bits, *rest in site.rows(SAMPLES))


def wait_until_under_way(site, jobs_done):
    """Wait until this many sampling jobs are done, and check that some are still left."""
    site.until(of_sampling_jobs(f"count(*) >= {jobs_done}", "done"))
    assert site.value(of_sampling_jobs("count(*)", "done")) < STUDY_SUBMISSIONS


class UndisturbedRun(NamedTuple):
    study_file: Path
    samples: list


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The study's file, and its samples from one run on SQLite in which nothing goes wrong."""
    folder = tmp_path_factory.mktemp("undisturbed")
    network = scenario_document(line(("A", "C", 60), ("B", "D", 130)))
    (folder / "line.json").write_text(json.dumps(network))
    study_file = folder / "study.toml"
    study_file.write_text(STUDY)
    with Site(folder) as site:
        assert site.run("study", study_file, "--json")["reads"] == STUDY_READS
        assert sum(occurrences for _, _, occurrences, _ in samples(site)) == STUDY_READS
        return UndisturbedRun(study_file, samples(site))


@pytest.fixture
def database():
    with postgresql_database() as url:
        yield url


@pytest.fixture
def own_redis(tmp_path):
    """The command that starts a Redis of the test's own, and its URL."""
    if not shutil.which("redis-server"):
        unavailable("redis-server is not installed, and this test needs one that it may disturb")
    port = free_port()
    without_backup = ("--save", "", "--dir", tmp_path)
    command = ("redis-server", "--port", port, "--bind", "127.0.0.1", *without_backup)
    return command, f"redis://127.0.0.1:{port}"


def test_a_worker_goes_on_where_redis_would_fail_its_acknowledgement(
    tmp_path, database, own_redis, undisturbed
):
    redis_command, redis_url = own_redis
    # Kombu acknowledges with ZREM. Refusing that stands for a restart at that very moment.
    without_zrem = ("--user", "default", "on", "nopass", "~*", "&*", "+@all", "-zrem")
    with Site(tmp_path, DATABASE_URL=database, REDIS_URL=redis_url) as site:
        site.spawn(*redis_command, *without_zrem)
        site.start("worker")
        assert site.run("study", undisturbed.study_file, "--json")["state"] == "done"


def test_killing_a_worker_and_then_the_broker_changes_no_sample(
    tmp_path, database, own_redis, undisturbed
):
    redis_command, redis_url = own_redis
    with Site(tmp_path, DATABASE_URL=database, REDIS_URL=redis_url, **QUICK_RECOVERY) as site:

        def start_worker(queues):
            return site.start("worker", "--queues", queues, QNET_HOME=str(tmp_path / queues))

        first_broker = site.spawn(*redis_command)
        sampling_worker = start_worker("sampling")
        start_worker("sampling,embedding,solving")
        study = site.start("study", undisturbed.study_file, "--json")

        wait_until_under_way(site, jobs_done=2)
        busy_worker = site.until(of_sampling_jobs("max(worker)", "running"))
        _, _, pid = busy_worker.rpartition(":")
        site.kill_descendant(int(pid))
        site.kill(sampling_worker)

        wait_until_under_way(site, jobs_done=8)
        site.kill(first_broker)
        time.sleep(1)
        site.spawn(*redis_command)

        assert site.finish(study)["state"] == "done"
        assert samples(site) == undisturbed.samples


def test_the_compose_commands_run_as_plain_processes_and_outlive_an_emptied_broker(
    tmp_path, database, undisturbed
):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert all("healthcheck" in service for service in services.values())
    port = str(free_port())
    on_loopback = {"8000": port, "0.0.0.0": "127.0.0.1"}
    web_command = [on_loopback.get(word, word) for word in services["web"]["command"]]
    with (
        redis_prefix() as prefix,
        Site(
            tmp_path, DATABASE_URL=database, REDIS_URL=TEST_REDIS_URL, QNET_REDIS_PREFIX=prefix
        ) as site,
    ):
        web = site.start(*web_command)
        worker = site.start(*services["worker"]["command"], QNET_HOME=str(tmp_path / "worker"))
        study = site.start("study", undisturbed.study_file, "--json")
        wait_until_under_way(site, jobs_done=2)
        delete_redis_keys(prefix)
        assert site.finish(study)["state"] == "done"
        assert samples(site) == undisturbed.samples

        health = json.load(urlopen(f"http://127.0.0.1:{port}/healthz"))
        assert health == {"database": True, "broker": True}
        _cmd, _qnet, *check_arguments = services["worker"]["healthcheck"]["test"]
        assert site.start(*check_arguments).wait() == 0
        for process in (web, worker):
            process.terminate()
            assert process.wait(15) == 0


def test_ctrl_c_and_a_locked_file_change_no_sample(tmp_path, undisturbed):
    with Site(tmp_path, **QUICK_RECOVERY) as site:
        study = site.start("study", undisturbed.study_file, "--json")
        wait_until_under_way(site, jobs_done=2)
        study.send_signal(signal.SIGINT)
        assert study.wait(20) == 130
        assert site.value(of_sampling_jobs("count(*)", "running")) == 0

        study = site.start("study", undisturbed.study_file, "--json")
        done_so_far = site.value(of_sampling_jobs("count(*)", "done"))
        wait_until_under_way(site, jobs_done=done_so_far + 1)
        with closing(sqlite3.connect(tmp_path / "home" / "qnet.sqlite3", 30)) as intruder:
            intruder.execute("BEGIN EXCLUSIVE")
            time.sleep(4)
        assert site.finish(study)["state"] == "done"
        assert samples(site) == undisturbed.samples


def test_jobs_that_wait_in_redis_are_sent_once_and_again_only_if_lost(
    tmp_path, own_redis, undisturbed
):
    redis_command, redis_url = own_redis
    with Site(tmp_path, REDIS_URL=redis_url) as site:
        site.spawn(*redis_command)
        site.start("study", undisturbed.study_file)  # No worker takes its jobs.
        queued = (
            "SELECT count(*) FROM experimentdb_job WHERE state = 'queued' AND queue = 'solving'"
        )
        jobs = site.until(queued)
        broker = redis.from_url(redis_url)
        eventually(lambda: broker.llen("qnet:solving"))
        time.sleep(6)  # A message may count as lost after 3 s.
        assert broker.llen("qnet:solving") == jobs
        broker.flushall()
        eventually(lambda: broker.llen("qnet:solving") == jobs)


def assert_stops_for_want_of_storage(site, process, cause):
    assert process.wait(60) == 2
    log = site.log.read_text()
    assert "Traceback" not in log
    assert cause in log
    assert "cannot be written" in log.splitlines()[-1]


def test_a_study_stops_on_a_full_disk_and_goes_on_later(tmp_path, undisturbed):
    with Site(tmp_path, **QUICK_RECOVERY) as site:
        study = site.start("study", undisturbed.study_file, "--json")
        wait_until_under_way(site, jobs_done=2)
        *_, pid = site.until(of_sampling_jobs("max(worker)", "running")).rpartition(":")
        # The worker can then write to the short log, but not to the far end of the database.
        resource.prlimit(int(pid), resource.RLIMIT_FSIZE, (4096, 4096))
        assert_stops_for_want_of_storage(site, study, "the database cannot be written")

        # A full disk could leave this file of kombu's empty.
        bindings = tmp_path / "home" / "broker" / "control" / "sampling.exchange"
        bindings.parent.mkdir(exist_ok=True)
        bindings.write_text("")
        assert site.run("study", undisturbed.study_file, "--json")["state"] == "done"
        assert samples(site) == undisturbed.samples


def test_a_worker_stops_when_postgresql_turns_read_only(tmp_path, database, undisturbed):
    with Site(tmp_path, DATABASE_URL=database, **QUICK_RECOVERY) as site:
        study = site.start("study", undisturbed.study_file)
        worker = site.start("worker", "--queues", "solving")
        wait_until_under_way(site, jobs_done=2)
        eventually(lambda: "Working on" in site.log.read_text())
        with psycopg.connect(database, autocommit=True) as own:
            own.execute(f"ALTER DATABASE {own.info.dbname} SET default_transaction_read_only = on")
            own.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid <> pg_backend_pid()"
            )
        assert study.wait(60) == 2
        assert worker.wait(60) == 2
        assert "cannot be written" in site.log.read_text().splitlines()[-1]


def test_the_site_stops_when_its_broker_folder_is_gone(tmp_path, undisturbed):
    with Site(tmp_path) as site:
        server = site.start("serve", "--port", 0)
        study = site.start("study", undisturbed.study_file)
        server.stdout.readline()
        wait_until_under_way(site, jobs_done=2)
        (tmp_path / "home" / "broker").rename(tmp_path / "elsewhere")
        assert study.wait(60) == 2
        assert_stops_for_want_of_storage(site, server, "the broker's folder")


def test_a_long_embedding_stays_alive_holds_nothing_up_and_can_be_cancelled(tmp_path, write):
    text = """
        network = "grid:7"
        encoding = "published"
        sampler = ["emulator", "random"]
        embedding_timeout = 3600
    """
    with Site(tmp_path, **QUICK_RECOVERY) as site:
        study = site.start("study", write(text, "long.toml"), "--json")
        site.until(of_sampling_jobs("count(*)", "done"))
        time.sleep(4)  # This is longer than a worker may be silent.
        searches = site.rows("SELECT state, attempt FROM experimentdb_job WHERE kind = 'embed'")
        assert searches == [("running", 1)]
        site.run("study", "long", "--cancel", "--json")
        assert site.finish(study)["state"] == "cancelled"
