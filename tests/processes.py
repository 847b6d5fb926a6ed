"""qnet as processes of its own, with a database and servers that belong to one test."""

import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, closing, contextmanager, suppress
from urllib.parse import urlsplit

import psycopg
import redis

from tests.settings import TEST_POSTGRESQL_URL, TEST_REDIS_URL
from tests.support import ROOT, unavailable


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(look, seconds=90):
    """Call `look` until it returns something true, and return that. Fail if time runs out."""
    deadline = time.monotonic() + seconds
    while not (seen := look()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return seen


@contextmanager
def postgresql_database():
    """Give the URL of a new, empty database, and drop it afterwards."""
    try:
        server = psycopg.connect(TEST_POSTGRESQL_URL, autocommit=True, connect_timeout=3)
    except psycopg.OperationalError:
        unavailable("PostgreSQL does not answer; QNET_TEST_POSTGRESQL_URL says where to look")
    name = f"qnet_test_{uuid.uuid4().hex}"
    with server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(TEST_POSTGRESQL_URL)._replace(path=name).geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def redis_prefix():
    """Give a new prefix for keys in the tests' Redis, and delete those keys afterwards."""
    try:
        redis.from_url(TEST_REDIS_URL).ping()
    except redis.ConnectionError:
        unavailable("Redis does not answer; QNET_TEST_REDIS_URL says where to look")
    prefix = f"qnet-test-{uuid.uuid4().hex}:"
    try:
        yield prefix
    finally:
        delete_redis_keys(prefix)


def delete_redis_keys(prefix):
    server = redis.from_url(TEST_REDIS_URL)
    for key in server.scan_iter(f"{prefix}*"):
        server.delete(key)


class Site(ExitStack):
    """One installation of qnet in a folder. Leaving its `with` block kills what it has started.

    The standard error of all its processes goes to the file `log`.
    """

    working_folder = ROOT

    def __init__(self, folder, **environment):
        super().__init__()
        self.folder = folder
        self.log = folder / "log"
        self.environment = {**os.environ, "QNET_HOME": str(folder / "home"), **environment}
        self.environment.pop("DJANGO_SETTINGS_MODULE", None)

    def spawn(self, *command, **environment):
        """Start any program in the site's environment, and return its process."""
        log = self.enter_context(self.log.open("a"))
        process = subprocess.Popen(
            list(map(str, command)),
            env=self.environment | environment,
            cwd=self.working_folder,
            text=True,
            stdout=subprocess.PIPE,
            stderr=log,
            start_new_session=True,
            # A test run that was started in the background would pass on its deafness to Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.callback(self.kill, process)
        return process

    def kill(self, process):
        """Kill a process that this site has started, together with its children."""
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        process.stdout.close()

    def kill_descendant(self, pid):
        """Kill a child of one of the site's workers. Its id comes from the site's own database."""
        os.kill(pid, signal.SIGKILL)

    def start(self, *arguments, **environment):
        """Start a qnet command, and return its process."""
        return self.spawn(sys.executable, "-m", "qnet", *arguments, **environment)

    def finish(self, process):
        """Wait for a command, check that nothing has crashed, and return the JSON it printed."""
        out, _ = process.communicate(timeout=240)
        assert out, self.log.read_text()
        assert "Traceback" not in self.log.read_text(), self.log.read_text()
        return json.loads(out)

    def run(self, *arguments):
        """Run a qnet command to its end, and return the JSON it printed."""
        return self.finish(self.start(*arguments))

    def rows(self, query):
        """Run an SQL query on the site's database."""
        url = self.environment.get("DATABASE_URL")
        path = self.folder / "home" / "qnet.sqlite3"
        with closing(
            psycopg.connect(url) if url else sqlite3.connect(f"file:{path}?mode=rw", 30, uri=True)
        ) as database:
            return database.execute(query).fetchall()

    def value(self, query):
        """Return the single value that an SQL query selects."""
        return self.rows(query)[0][0]

    def until(self, query):
        """Wait until an SQL query selects a true value, and return it."""

        def look():
            with suppress(sqlite3.OperationalError, psycopg.errors.UndefinedTable):
                return self.value(query)

        return eventually(look)
