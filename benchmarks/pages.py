"""Every kind of page, admin list and API page, with the paper's number of samples stored."""

import json
import statistics
import subprocess
import sys
from typing import Any

from benchmarks.support import heading, row, timed

_ROUTES = (
    "topologies",
    "scenarios",
    "plans",
    "qubo-classes",
    "embeddings",
    "studies",
    "submissions",
    "samples",
    "jobs",
)


def measure() -> dict[str, tuple[float, int]]:
    """The median of five requests in ms, and the queries of one, after a first that warms up."""
    from qnet_site.startup import setup

    setup()
    from django.contrib import admin
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from annealing.models import Sample, Study, Submission
    from experimentdb.accounts import administrator
    from experimentdb.curation import publish

    publish(Study.objects.all(), "CC0-1.0", "")
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")
    curator, stranger = Client(headers={"host": "localhost"}), Client(headers={"host": "localhost"})
    curator.force_login(administrator())
    last = Submission.objects.latest("pk")
    rows = (
        Study.objects.get(),
        last,
        Sample.objects.latest("pk"),
        last.qubo,
        last.qubo.scenario,
        last.reference,
    )
    pages = [
        "/",
        "/networks/",
        "/studies/",
        "/results/?penalty=4",
        "/studies/compare/",
        "/submissions/?cost=8",
        *(r.get_absolute_url() for r in rows),
    ]
    api = [
        *(f"/api/v1/{route}/" for route in _ROUTES),
        *(
            f"/api/v1/samples/?{q}"
            for q in (
                "feasible=true",
                "cost=6",
                "ordering=-id",
                f"submission={last.pk}&ordering=energy",
            )
        ),
    ]
    lists = [f"/admin/{m._meta.app_label}/{m._meta.model_name}/" for m in admin.site._registry]
    lists += [
        f"/admin/annealing/sample/?{q}" for q in ("feasible__exact=1", f"q={last.pk}", "p=300")
    ]
    measured = {}
    for client, url in [
        *((stranger, url) for url in pages + api),
        *((curator, url) for url in [pages[0], pages[6], *lists]),
    ]:
        with CaptureQueriesContext(connection) as queries:
            if client.get(url).status_code != 200:
                raise SystemExit(f"{url} did not answer")
        made = len(queries)
        median = statistics.median(timed(lambda: client.get(url))[0] for _ in range(5))  # noqa: B023
        measured[url + (" (curator)" if client is curator else "")] = 1000 * median, made
    return measured


def measure_apart(environment: dict[str, str]) -> Any:
    command = [sys.executable, "-m", "benchmarks.pages"]
    return json.loads(
        subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
    )


def print_pages(by_database: dict[str, Any]) -> None:
    heading(
        "Pages over 5.1 million samples",
        "Database",
        "Kind",
        "Addresses",
        "Median (ms)",
        "Slowest (ms)",
        "Which",
        "Most queries",
    )
    for name, measured in by_database.items():
        kind_of = {url: {"/adm": "admin", "/api": "API"}.get(url[:4], "pages") for url in measured}
        for kind in dict.fromkeys(kind_of.values()):
            own = {url: found for url, found in measured.items() if kind_of[url] == kind}
            (times, queries), slowest = (
                zip(*own.values(), strict=True),
                max(own, key=own.__getitem__),
            )
            row(
                name,
                kind,
                len(own),
                statistics.median(times),
                max(times),
                f"`{slowest}`",
                max(queries),
            )


if __name__ == "__main__":
    print(json.dumps(measure()))
