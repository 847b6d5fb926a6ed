"""Fixtures for all tests: the command line, files, D-Wave's stand-in and inline workers."""

import json
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from qnet.cli import main
from qubo.core.embedding.chain_search import find_chains
from qubo.core.embedding.layout import NoEmbedding
from tests.stand_in import Solver, StandIn

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Run:
    """What a command left behind: its exit status, standard output and standard error."""

    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def qnet(capsys):
    """A function that runs the command line in this process, and returns a Run."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    """A function that writes text, bytes or a JSON value to a file, and returns its path."""

    def to_file(content, name="network"):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return to_file


@pytest.fixture
def serve_dwave(monkeypatch):
    """A function that starts a StandIn, with the client pointed at it and qnet's waits made short."""
    monkeypatch.setattr("annealing.core.samplers.qpu.solver_api.BACKOFF_SECONDS", (0.01,) * 3)
    monkeypatch.setattr("annealing.core.samplers.qpu.session.SETTLE_SECONDS", 0.3)
    servers = []

    def serve(*solvers, **options):
        servers.append(StandIn(*solvers, **options))
        for name, value in servers[-1].environment.items():
            monkeypatch.setenv(name, value)
        return servers[-1]

    yield serve
    for server in servers:
        server.answering.set()
        server.shutdown()
        server.server_close()


@pytest.fixture
def dwave(request, serve_dwave):
    """A local imitation of D-Wave's service, with one small solver."""
    return serve_dwave(Solver.small(getattr(request, "param", "pegasus")))


@pytest.fixture
def drain():
    """A function that runs jobs in this process until none is left in the queues."""
    from experimentdb.jobs import dispatch, running
    from experimentdb.models import Job
    from qnet_site.celery import app

    app.loader.import_default_modules()

    def run():
        dispatch.dispatch()
        while job := Job.objects.filter(state="queued").order_by("pk").first():
            running.run(job.pk)

    return run


@pytest.fixture
def inline_workers(drain, monkeypatch):
    """Make commands run their jobs in this process, where the test's database is visible."""

    def search_here(structure, chip, searches, tick):
        try:
            return [find_chains(structure, chip, **searches[0]._asdict())]
        except NoEmbedding as reason:
            return [str(reason)]

    @contextmanager
    def workers(_):
        drain()
        yield lambda: None

    monkeypatch.setattr("qnet_site.workers.workers", workers)
    # A heartbeat's own connection cannot see into the test's transaction.
    monkeypatch.setattr("experimentdb.jobs.running._heartbeat", lambda _: nullcontext(lambda: None))
    monkeypatch.setattr("qubo.core.embedding.processes.search_in_children", search_here)
