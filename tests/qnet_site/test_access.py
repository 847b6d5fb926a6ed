"""Every route, as a stranger, a user and a curator."""

import csv
import io
import re
import sys
import zipfile
from typing import NamedTuple

import pytest
from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Permission, User
from django.core.cache import cache
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from annealing.models import Study, Submission
from experimentdb.models import Record
from experimentdb.services.accounts import administrator, login_path
from experimentdb.services.curation import publish, withdraw
from experimentdb.views.schema import tables
from networks.models import Scenario
from tests.processes import Site

pytestmark = pytest.mark.django_db
MARKUP = '=1+1<script>alert("x")</script>%{x}'
# These three sets hold the names of routes.
NEED_LOGIN = {
    "account",
    "jobs",
    "job",
    "new-network",
    "new-study",
    "extend-study",
    "new-scaling",
    "copy-network",
    "anneal-network",
    "delete",
    "api:job-detail",
}
OWNER_ACTIONS = {
    "cancel-job",
    "resume-job",
    "cancel-study",
    "resume-study",
    "cancel-scaling",
    "resume-scaling",
    "step-loop",
    "cancel-loop",
    "resume-loop",
}
POST_ONLY = OWNER_ACTIONS | {
    "dismiss",
    "rename-network",
    "publish",
    "start-paper",
    "logout",
    "start-scaling",
}


def routes(patterns=None, space=""):
    """Yield the name and the URL parameters of every route outside the admin."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        if not isinstance(entry, URLResolver):
            yield space + (entry.name or ""), set(entry.pattern.regex.groupindex)
        elif entry.namespace != "admin":
            yield from routes(
                entry.url_patterns, f"{entry.namespace}:" if entry.namespace else space
            )


class Address(NamedTuple):
    route: str
    url: str
    has_id: bool


def addresses(stored):
    """Yield an address for every route. Ids are those of the rows that `make_study` has stored."""
    for route, parameters in routes():
        if route in ("", "enter", "favicon"):
            continue
        values = {"name": "submission", "app": "annealing", "model": "study", "topic": "api"}
        if "pk" in parameters:
            # A route such as "cancel-job" names its kind of row. The others take a study.
            words = [*re.split("[:-]", route), "study"]
            kind = next(word for word in words if hasattr(stored, word))
            values["pk"] = getattr(stored, kind).pk
        url = reverse(route, kwargs={key: values[key] for key in parameters})
        yield Address(route, url, has_id="pk" in parameters)


def is_post_only(route):
    return route in POST_ONLY or route.endswith(("-cancel", "-resume", "-estimate", "-step"))


def is_owner_action(route):
    return route in OWNER_ACTIONS or route.endswith(("-cancel", "-resume", "-step"))


def content(response):
    """The body of a response as text. For a zip file, it is the text of all its members."""
    data = b"".join(response.streaming_content) if response.streaming else response.content
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            data = b"".join(map(archive.read, archive.namelist()))
    return data.decode(errors="replace")


def is_refusal(response):
    to_login = response.status_code == 302 and response.url.startswith("/login/")
    return to_login or response.status_code in (401, 404, 405)


def reads_in_statistics(client):
    groups = client.get("/api/v1/submissions/statistics/").json()["results"]
    return sum(group["reads"] for group in groups)


def rows_in_all_tables():
    return {name: table.objects.count() for name, table in tables().items()}


def publish_row(row):
    publish(type(row).objects.filter(pk=row.pk), "CC0-1.0", "")


def test_a_stranger_reads_what_is_published_and_nothing_else(client, make_study):
    public = make_study("open")
    secret = make_study("secret", gbps=130)
    for row in public.roots:
        publish_row(row)
    before = rows_in_all_tables()
    for route, url, _ in addresses(public):
        response = client.get(url)
        if route in NEED_LOGIN or is_post_only(route):
            assert is_refusal(response), url
        else:
            assert response.status_code == 200, url
        assert "secret" not in content(response), url
        if route != "login":
            posted = client.post(url)
            if route != "logout":
                assert is_refusal(posted) or posted.status_code == 200, url
    for address in addresses(secret):
        if address.has_id:
            assert is_refusal(client.get(address.url)), address.url
    assert rows_in_all_tables() == before
    assert Study.objects.filter(published=True).count() == 1

    for query in (
        f"study={secret.study.pk}",
        f"scenario={secret.scenario.pk}",
        "tag=secret",
        "published=false",
    ):
        assert client.get(f"/api/v1/submissions/?{query}").json()["results"] == []
        assert client.get(f"/api/v1/submissions/statistics/?{query}").json()["results"] == []
        csv_lines = content(client.get(f"/api/v1/samples.csv?{query}")).count("\n")
        assert csv_lines == 1, "there must be nothing but the header"
        assert client.get(f"/results/?{query}&csv=energies").status_code == 404
    assert reads_in_statistics(client) == 320
    assert "secret" not in content(client.get(f"/studies/compare/?a={secret.study.pk}"))
    assert "secret" not in content(
        client.get(f"/plans/compare/?a={secret.plan.pk}&b={secret.plan.pk}")
    )
    assert client.get("/api/v1/jobs/").json()["results"] == []


def test_pages_of_any_origin_may_call_the_api(client):
    assert client.get("/api/v1/").headers["Access-Control-Allow-Origin"] == "*"


@pytest.mark.parametrize("who", ["other", "user", "curator"])
def test_users_read_everything_and_manage_only_their_own_work(client, make_study, people, who):
    stored = make_study("ours")
    client.force_login(getattr(people, who))
    for route, url, _ in addresses(stored):
        if not is_post_only(route):
            refused = route in ("extend-study", "delete") and who == "other"
            assert client.get(url, follow=True).status_code == (403 if refused else 200), url
        elif is_owner_action(route):
            success = 200 if route.startswith("api:") else 302
            assert client.post(url).status_code == (403 if who == "other" else success), url
    renamed = client.post(f"/networks/{stored.scenario.pk}/rename/", {"name": "new"})
    assert renamed.status_code == (403 if who == "other" else 302)
    client.post(f"/publish/annealing/study/{stored.study.pk}/", {"licence": "MIT"})
    assert Study.objects.get().published == (who == "curator")
    assert client.get("/admin/").status_code == (200 if who == "curator" else 302)


def test_every_table_is_in_the_admin_and_measurements_are_read_only(client, make_study, people):
    submission = make_study("ours").submission
    client.force_login(people.curator)
    our_models = [model for model in admin.site._registry if hasattr(model.objects, "to_dataframe")]
    for model in our_models:
        url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        for query in ("", "?q=ours", "?q=1"):
            assert client.get(url + query).status_code == 200, url
        if row := model.objects.first():
            assert client.get(f"{url}{row.pk}/change/").status_code == 200, url
            if not isinstance(row, Record):
                assert client.post(f"{url}{row.pk}/delete/", {"post": "yes"}).status_code == 403

    url = "/admin/annealing/submission/"
    client.post(f"{url}{submission.pk}/change/", {"note": "odd", "feasible_reads": 999})
    selected = {"_selected_action": submission.pk}
    question = client.post(url, selected | {"index": 0, "action": "exclude_rows"})
    assert "reason" in content(question)
    for action in (
        {"action": "exclude_rows", "reason": "a trial"},
        {"action": "tag", "name": "t"},
        {"action": "publish", "licence": "MIT"},
    ):
        client.post(url, selected | {"confirmed": "yes"} | action)

    curated = Submission.objects.get(pk=submission.pk)
    assert curated.note == "odd"
    assert curated.excluded == "a trial"
    assert curated.licence == "MIT"
    assert curated.tags.get().name == "t"
    assert curated.feasible_reads == submission.feasible_reads
    assert curated.samples.count() == submission.distinct_samples
    assert reads_in_statistics(client) == 280, "the 40 excluded reads must be left out"
    assert list(LogEntry.objects.values_list("user__username", flat=True)) == ["curator"] * 4


def test_withdrawing_keeps_what_other_published_results_rest_on(make_study):
    stored = make_study("ours")
    publish_row(stored.study)
    publish_row(stored.plan)
    assert withdraw(Scenario.objects.all()) == 1
    assert withdraw(Study.objects.all()) == 0
    assert not Submission.objects.filter(published=True).exists()
    assert Scenario.objects.get(pk=stored.scenario.pk).topology.published


def cells_of_csv_downloads(client, url, html):
    """Yield every cell of the CSV files that the page at this URL links to."""
    for link in re.findall(r'href="([^"]*csv=[^"]*)"', html):
        is_query = link.startswith("?")
        download = client.get(url.split("?")[0] + link if is_query else link.replace("&amp;", "&"))
        for row in csv.reader(io.StringIO(content(download))):
            yield from row


def test_names_stay_text_in_pages_plots_and_csv(client, make_study, people):
    stored = make_study(MARKUP)
    client.force_login(people.curator)
    urls = [
        url
        for route, url, _ in addresses(stored)
        if not is_post_only(route) and not route.startswith("api:")
    ]
    urls += [
        stored.broken.get_absolute_url(),
        f"{stored.plan.get_absolute_url()}?route=0",
        f"{stored.plan.get_absolute_url()}?node=0&view=load",
        f"{stored.plan.get_absolute_url()}failures/?fibre=0&node=1",
        "/admin/annealing/study/",
    ]
    names_in_csv = []
    names_in_plots = 0
    for url in urls:
        html = content(client.get(url, follow=True))
        assert "<script>alert" not in html, url
        for drawing in re.findall(r'<script type="application/json">(.*?)</script>', html):
            if drawing.startswith('{"lines"'):
                continue  # A scene's script writes its names as text. test_browser.py tries that.
            names_in_plots += "lt;script" in drawing
            # In this JSON a "<" is written \u003C, and Plotly would read it as markup.
            assert "Cscript" not in drawing, url
            # Plotly would fill in %{x} as a template.
            assert "script\\u0026gt;%{x}" not in drawing, url
        cells = cells_of_csv_downloads(client, url, html)
        names_in_csv += [cell for cell in cells if "script" in cell]
    assert "&lt;script&gt;alert" in content(client.get(stored.study.get_absolute_url()))
    assert names_in_plots > 0
    assert names_in_csv
    assert not any(cell.startswith("=") for cell in names_in_csv)


def test_qpu_time_needs_its_own_permission(client, people):
    design = {"name": "q", "network": "grid:3", "sampler": "qpu"}
    client.force_login(people.curator)
    assert client.post("/api/v1/studies/", design, "application/json").status_code == 403
    people.curator.user_permissions.add(Permission.objects.get(codename="use_qpu"))
    pk = client.post("/api/v1/studies/", design, "application/json").json()["id"]
    people.curator.user_permissions.clear()
    assert client.post(f"/api/v1/studies/{pk}/cancel/").status_code == 200
    assert client.post(f"/api/v1/studies/{pk}/resume/").status_code == 403


def test_a_link_logs_in_once():
    link = login_path(administrator())
    assert not User.objects.get().has_usable_password()
    first_browser = Client()
    second_browser = Client()
    first_browser.get(link)
    second_browser.get(link)
    assert first_browser.get("/admin/").status_code == 200
    assert second_browser.get("/admin/").status_code == 302


def test_guessing_passwords_is_limited(client, settings):
    settings.QNET_RATE_LIMIT = 240  # This allows two logins per minute.
    cache.clear()
    guess = {"username": "a", "password": "b"}
    statuses = [client.post("/login/", guess).status_code for _ in range(6)]
    assert 429 in statuses
    assert client.get("/").status_code == 200


def test_the_production_settings_pass_djangos_checks(tmp_path):
    with Site(tmp_path, QNET_URL="https://qnet.example") as site:
        check = site.spawn(
            sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"
        )
        assert check.wait() == 0, site.log.read_text()
