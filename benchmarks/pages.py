"""Every kind of page, admin list and API page, with the paper's number of samples stored."""

import json
import statistics
import subprocess
import sys
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from benchmarks.support import heading, row, timed

if TYPE_CHECKING:
    from django.test import Client

_ENDPOINTS = (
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


class Timing(NamedTuple):
    url: str
    milliseconds: float
    """The median of five requests, after one that warms up."""
    queries: int


def _page_urls() -> list[str]:
    from annealing.models import Sample, Study, Submission

    last = Submission.objects.latest("pk")
    records = (
        Study.objects.get(),
        last,
        Sample.objects.latest("pk"),
        last.qubo,
        last.qubo.scenario,
        last.reference,
    )
    return [
        "/",
        "/networks/",
        "/studies/",
        "/results/?penalty=4",
        "/studies/compare/",
        "/submissions/?cost=8",
        *(record.get_absolute_url() for record in records),
    ]


def _api_urls() -> list[str]:
    from annealing.models import Submission

    last = Submission.objects.latest("pk")
    filters = ("feasible=true", "cost=6", "ordering=-id", f"submission={last.pk}&ordering=energy")
    return [
        *(f"/api/v1/{endpoint}/" for endpoint in _ENDPOINTS),
        *(f"/api/v1/samples/?{query}" for query in filters),
    ]


def _admin_urls() -> list[str]:
    from django.contrib import admin

    from annealing.models import Submission

    tables = [model._meta for model in admin.site._registry]
    filters = ("feasible__exact=1", f"q={Submission.objects.latest('pk').pk}", "p=300")
    return [
        *(f"/admin/{table.app_label}/{table.model_name}/" for table in tables),
        *(f"/admin/annealing/sample/?{query}" for query in filters),
    ]


def _time_url(client: "Client", url: str, remark: str = "") -> Timing:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    with CaptureQueriesContext(connection) as captured:
        if client.get(url).status_code != 200:
            raise SystemExit(f"{url} did not answer")
    queries = len(captured)  # The next request clears Django's log of queries.
    runs = [timed(partial(client.get, url)) for _ in range(5)]
    return Timing(url + remark, 1000 * statistics.median(seconds for seconds, _ in runs), queries)


def measure() -> list[Timing]:
    """Time the site as a visitor and as a curator, on a database that campaign.py has filled."""
    from qnet_site.startup import setup

    setup()
    from django.db import connection
    from django.test import Client

    from annealing.models import Study
    from experimentdb.accounts import administrator
    from experimentdb.curation import publish

    publish(Study.objects.all(), "CC0-1.0", "")
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")
    visitor = Client(headers={"host": "localhost"})
    curator = Client(headers={"host": "localhost"})
    curator.force_login(administrator())
    curator_urls = ["/", Study.objects.get().get_absolute_url(), *_admin_urls()]
    return [
        *(_time_url(visitor, url) for url in _page_urls() + _api_urls()),
        *(_time_url(curator, url, " (curator)") for url in curator_urls),
    ]


def measure_in_child(environment: dict[str, str]) -> list[Timing]:
    """Run `measure` in a new process, on the database that the environment names."""
    command = [sys.executable, "-m", "benchmarks.pages"]
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    return [Timing(*fields) for fields in json.loads(done.stdout)]


def _kind_of(url: str) -> str:
    if url.startswith("/admin/"):
        return "admin"
    return "API" if url.startswith("/api/") else "pages"


def print_pages(by_database: dict[str, list[Timing]]) -> None:
    heading(
        "Pages over 5.1 million samples",
        "Database",
        "Kind",
        "Addresses",
        "Median (ms)",
        "Slowest (ms)",
        "Slowest address",
        "Most SQL queries per request",
    )
    for database, all_timings in by_database.items():
        for kind in ("pages", "API", "admin"):
            timings = [timing for timing in all_timings if _kind_of(timing.url) == kind]
            slowest = max(timings, key=lambda timing: timing.milliseconds)
            row(
                database,
                kind,
                len(timings),
                statistics.median(timing.milliseconds for timing in timings),
                slowest.milliseconds,
                f"`{slowest.url}`",
                max(timing.queries for timing in timings),
            )


if __name__ == "__main__":
    print(json.dumps(measure()))
