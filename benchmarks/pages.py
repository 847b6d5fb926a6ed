"""Every kind of page, admin list and API page, with the paper's number of samples stored."""

import json
import statistics
import subprocess
import sys
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from benchmarks.support import heading, row, scenario, timed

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
    first_milliseconds: float


def _store_further_rows() -> list[str]:
    """Store and publish what the campaign lacks, and return the addresses of those pages.

    That is a second study of a tenth of its submissions, a sample on a chip, and two plans of 50 nodes.
    """
    from annealing.core.settings.sampling import Sampling
    from annealing.models import Study, Submission
    from annealing.services.experiments import StoringRunner
    from annealing.services.submissions import Request
    from experimentdb.services.curation import publish
    from networks.core.solve import solve
    from networks.models import Plan
    from networks.services.plans import store_plan
    from networks.services.scenarios import store_scenario

    tenth = Study.objects.create(name="a tenth")
    tenth.submissions.add(*Submission.objects.order_by("pk")[: Submission.objects.count() // 10])
    embedded = StoringRunner().submit(Request(Submission.objects.earliest("pk").qubo, Sampling()))
    tenth.submissions.add(embedded)
    network = store_scenario(scenario("germany50"))
    plans = [store_plan(network, solve(network.core, seed=seed)) for seed in (1, 2)]
    publish(Study.objects.all(), "CC0-1.0", "")
    publish(Plan.objects.filter(scenario=network), "CC0-1.0", "")
    tabs = ("", "?view=load&node=3", "?routes_q=a", "failures/?fibre=3", "spectrum/", "bill/")
    return [
        *(row.get_absolute_url() for row in (embedded, embedded.samples.earliest("pk"), network)),
        *(plans[0].get_absolute_url() + tab for tab in tabs),
        "/plans/compare/",
    ]


def _page_urls() -> list[str]:
    from annealing.models import Sample, Submission

    last = Submission.objects.latest("pk")
    records = (last, Sample.objects.latest("pk"), last.qubo, last.qubo.scenario, last.reference)
    return [
        "/",
        "/manual/",
        "/networks/",
        "/networks/catalogue/",
        "/studies/",
        *(f"/studies/1/?goal={goal}" for goal in ("feasibility", "cost", "time")),
        "/studies/compare/",
        "/results/",
        "/results/?penalty=4",
        "/submissions/?cost=8",
        "/submissions/?q=grid&sort=-feasible",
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
        first_seconds, reply = timed(partial(client.get, url))
        if reply.status_code != 200:
            raise SystemExit(f"{url} did not answer")
    queries = len(captured)  # The next request clears Django's log of queries.
    runs = [timed(partial(client.get, url)) for _ in range(5)]
    median_seconds = statistics.median(seconds for seconds, _ in runs)
    return Timing(url + remark, 1000 * median_seconds, queries, 1000 * first_seconds)


def measure() -> list[Timing]:
    """Time the site as a visitor and as a curator, on a database that campaign.py has filled."""
    from qnet_site.startup import prepare_to_serve, setup

    setup()
    prepare_to_serve()
    from django.db import connection
    from django.test import Client

    from experimentdb.services.accounts import administrator

    page_urls = _page_urls() + _store_further_rows()
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")
    visitor = Client(headers={"host": "localhost"})
    curator = Client(headers={"host": "localhost"})
    curator.force_login(administrator())
    curator_urls = ["/", "/studies/1/", *_admin_urls()]
    return [
        *(_time_url(visitor, url) for url in page_urls + _api_urls()),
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
        "Slowest first request",
    )
    for database, all_timings in by_database.items():
        for kind in ("pages", "API", "admin"):
            timings = [timing for timing in all_timings if _kind_of(timing.url) == kind]
            slowest = max(timings, key=lambda timing: timing.milliseconds)
            first = max(timings, key=lambda timing: timing.first_milliseconds)
            row(
                database,
                kind,
                len(timings),
                statistics.median(timing.milliseconds for timing in timings),
                slowest.milliseconds,
                f"`{slowest.url}`",
                max(timing.queries for timing in timings),
                f"{first.first_milliseconds:,.0f} ms, `{first.url}`",
            )


if __name__ == "__main__":
    print(json.dumps(measure()))
