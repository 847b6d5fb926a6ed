"""What the benchmarks share."""

import getpass
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, TypeVar
from urllib.parse import urlsplit

import psycopg

from networks.core.reading import read_scenario
from networks.core.scenario import Scenario

SHARED = Path(__file__).parents[2] / "shared"

Value = TypeVar("Value")


def timed(work: Callable[[], Value]) -> tuple[float, Value]:
    began = perf_counter()
    value = work()
    return perf_counter() - began, value


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: Any) -> None:
    shown = (
        f"{c:,.3g}"
        if isinstance(c, float) and c < 100
        else f"{c:,.0f}"
        if isinstance(c, int | float)
        else str(c)
        for c in cells
    )
    print(f"| {' | '.join(shown)} |", flush=True)


def qnet(*arguments: object, home: str = "") -> tuple[float, str]:
    """Run the command as a process of its own: its wall time and standard output."""
    command: Sequence[str] = [sys.executable, "-m", "qnet", *map(str, arguments)]
    own = {"QNET_HOME": home, "DATABASE_URL": "", "REDIS_URL": ""} if home else {}
    seconds, done = timed(
        lambda: subprocess.run(command, env={**os.environ, **own}, capture_output=True, text=True)
    )
    if done.returncode > 1 or "Traceback" in done.stderr:
        raise SystemExit(done.stderr)
    return seconds, done.stdout


def databases() -> Iterator[tuple[str, dict[str, str]]]:
    """The environment of an empty SQLite database, then of a PostgreSQL one; both are removed."""
    with TemporaryDirectory() as home:
        yield "SQLite", {**os.environ, "QNET_HOME": home, "DATABASE_URL": "", "REDIS_URL": ""}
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
            own = urlsplit(url)._replace(path=name).geturl()
            yield (
                "PostgreSQL",
                {**os.environ, "QNET_HOME": home, "DATABASE_URL": own, "REDIS_URL": ""},
            )
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@cache
def scenario(name: str) -> Scenario:
    """The file in ../shared where that is present; else the same kind of network, made here."""
    if (file := SHARED / "scenarios" / f"{name}.json").exists():
        return read_scenario(file)
    if name.startswith("grid-"):
        return read_scenario(
            f"grid:{name.split('-')[1]}", mean=90 if name.endswith("heavy") else None
        )
    options = {
        "mean": 20 if name == "germany50" else 30,
        "transceivers": 14 if name.endswith("-tight") else None,
    }
    return read_scenario(f"topohub:sndlib/{name.removesuffix('-tight')}", mirror=True, **options)
