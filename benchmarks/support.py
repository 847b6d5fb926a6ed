"""What the benchmarks share."""

import getpass
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import TypeVar
from urllib.parse import urlsplit

import psycopg

from networks.core.basics.modes import Mode
from networks.core.reading import read_scenario
from networks.core.scenario import Scenario

SHARED = Path(__file__).parents[2] / "shared"

Value = TypeVar("Value")


def timed(work: Callable[[], Value]) -> tuple[float, Value]:
    """Call the function, and return the seconds that it took and its result."""
    began = perf_counter()
    value = work()
    return perf_counter() - began, value


def heading(title: str, *columns: str) -> None:
    """Start a Markdown table under a title."""
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    """Print one row of a Markdown table."""
    print(f"| {' | '.join(map(_cell_text, cells))} |", flush=True)


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value < 100:
        return f"{value:,.3g}"
    if isinstance(value, int | float):
        return f"{value:,.0f}"
    return str(value)


def _environment(home: str, database_url: str = "") -> dict[str, str]:
    """Return an environment in which qnet keeps its data in `home` and uses no Redis."""
    return {**os.environ, "QNET_HOME": home, "DATABASE_URL": database_url, "REDIS_URL": ""}


def qnet(*arguments: object, home: str = "") -> tuple[float, str]:
    """Run the command in a new process, and return its wall time and its standard output."""
    command: Sequence[str] = [sys.executable, "-m", "qnet", *map(str, arguments)]
    environment = _environment(home) if home else None
    seconds, done = timed(
        lambda: subprocess.run(command, env=environment, capture_output=True, text=True)
    )
    if done.returncode > 1 or "Traceback" in done.stderr:
        raise SystemExit(done.stderr)
    return seconds, done.stdout


def databases() -> Iterator[tuple[str, dict[str, str]]]:
    """Yield the name and environment of an empty SQLite database, then of a PostgreSQL one.

    Each is removed when the caller goes on to the next.
    """
    with TemporaryDirectory() as home:
        yield "SQLite", _environment(home)
    url = os.environ.get(
        "QNET_TEST_POSTGRESQL_URL", f"postgresql://{getpass.getuser()}@127.0.0.1:5432/postgres"
    )
    try:
        server = psycopg.connect(url, autocommit=True)
    except psycopg.OperationalError:
        row("PostgreSQL", "skipped: set QNET_TEST_POSTGRESQL_URL")
        return
    name = f"qnet_benchmark_{os.getpid()}"
    with server, TemporaryDirectory() as home:
        server.execute(f"CREATE DATABASE {name}")
        try:
            database_url = urlsplit(url)._replace(path=name).geturl()
            yield "PostgreSQL", _environment(home, database_url)
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@cache
def scenario(name: str) -> Scenario:
    """Read the scenario from ../shared. If it is not there, make a network of the same kind."""
    if (file := SHARED / "scenarios" / f"{name}.json").exists():
        return read_scenario(file)
    if name.startswith("grid-"):
        nodes = name.removeprefix("grid-").removesuffix("-heavy")
        return read_scenario(f"grid:{nodes}", mean=90 if name.endswith("heavy") else None)
    if name.endswith("-equipment"):
        return _with_equipment(name.removesuffix("-equipment"))
    if name == "cost266-light":
        return read_scenario("topohub:sndlib/cost266", mirror=True, mean=2, reach=2000)
    options = {
        "mean": 20 if name == "germany50" else 30,
        "transceivers": 14 if name.endswith("-tight") else None,
    }
    return read_scenario(f"topohub:sndlib/{name.removesuffix('-tight')}", mirror=True, **options)


def _with_equipment(name: str) -> Scenario:
    """Duplex circuits in three modes, with every fourth pair of nodes protected."""
    mean = 40 if name == "germany50" else 120
    network = read_scenario(f"topohub:sndlib/{name}", mirror=True, mean=mean)
    chosen = [demand.ends for demand in network.demands if demand.source < demand.target][::4]
    modes = (
        Mode("100G", 100, 3000, 1),
        Mode("200G", 200, 1500, 1.5, 75),
        Mode("400G", 400, 600, 2.5, 75),
    )
    protected = (*chosen, *((b, a) for a, b in chosen))
    return replace(network, duplex=True, modes=modes, protected=protected)
