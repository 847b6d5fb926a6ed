"""Every route, as a stranger, a user and a curator."""

import csv
import io
import re
import sys
import zipfile

import pytest
from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Permission, User
from django.core.cache import cache
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from annealing.models import Study, Submission
from experimentdb.accounts import administrator, login_path
from experimentdb.curation import publish, withdraw
from experimentdb.schema import tables
from networks.models import Scenario
from tests.processes import Site

pytestmark = pytest.mark.django_db
MARKUP = '=1+1<script>alert("x")</script>%{x}'
PRIVATE = {
    "account",
    "jobs",
    "job",
    "new-network",
    "new-study",
    "extend-study",
    "api:job-detail",
}
STEERING = {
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
WRITING = STEERING | {"dismiss", "publish", "start-paper", "logout", "start-scaling"}


def routes(patterns=None, space=""):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        if not isinstance(entry, URLResolver):
            yield space + (entry.name or ""), set(entry.pattern.regex.groupindex)
        elif entry.namespace != "admin":
            yield from routes(
                entry.url_patterns, f"{entry.namespace}:" if entry.namespace else space
            )


def addresses(world):
    for name, keys in routes():
        if name in ("", "enter"):
            continue
        values = {"name": "submission", "app": "annealing", "model": "study"}
        if "pk" in keys:
            words = [*re.split("[:-]", name), "study"]
            values["pk"] = next(getattr(world, word) for word in words if hasattr(world, word)).pk
        yield name, reverse(name, kwargs={key: values[key] for key in keys}), "pk" in keys


def only_posts(name):
    return name in WRITING or name.endswith(("-cancel", "-resume", "-estimate", "-step"))


def content(response):
    data = b"".join(response.streaming_content) if response.streaming else response.content
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            data = b"".join(map(archive.read, archive.namelist()))
    return data.decode(errors="replace")


def is_refusal(response):
    to_login = response.status_code == 302 and response.url.startswith("/login/")
    return to_login or response.status_code in (401, 404, 405)


def rows_in_all_tables():
    return {name: table.objects.count() for name, table in tables().items()}


def release(row):
    publish(type(row).objects.filter(pk=row.pk), "CC0-1.0", "")


def test_a_stranger_reads_what_is_published_and_nothing_else(client, make_study):
    public, secret = make_study("open"), make_study("secret", 130)
    for row in public.roots:
        release(row)
    before = rows_in_all_tables()
    for name, url, _ in addresses(public):
        response = client.get(url)
        closed = name in PRIVATE or only_posts(name)
        assert is_refusal(response) if closed else response.status_code == 200, url
        assert "secret" not in content(response), url
        if name != "login":
            posted = client.post(url)
            assert name == "logout" or is_refusal(posted) or posted.status_code == 200, url
    for _, url, by_id in addresses(secret):
        assert not by_id or is_refusal(client.get(url)), url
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
        assert content(client.get(f"/api/v1/samples.csv?{query}")).count("\n") == 1
        assert client.get(f"/results/?{query}&csv=energies").status_code == 404
    assert (
        sum(
            group["reads"]
            for group in client.get("/api/v1/submissions/statistics/").json()["results"]
        )
        == 320
    )
    assert "secret" not in content(client.get(f"/studies/compare/?a={secret.study.pk}"))
    assert client.get("/api/v1/jobs/").json()["results"] == []
    assert client.get("/api/v1/").headers["Access-Control-Allow-Origin"] == "*"


@pytest.mark.parametrize("who", ["other", "user", "curator"])
def test_users_read_everything_and_steer_their_own(client, make_study, people, who):
    world = make_study("ours")
    client.force_login(getattr(people, who))
    for name, url, _ in addresses(world):
        if not only_posts(name):
            refused = name == "extend-study" and who == "other"
            assert client.get(url, follow=True).status_code == (403 if refused else 200), url
        elif name in STEERING or name.endswith(("-cancel", "-resume", "-step")):
            done = 200 if name.startswith("api:") else 302
            assert client.post(url).status_code == (403 if who == "other" else done), url
    client.post(f"/publish/annealing/study/{world.study.pk}/", {"licence": "MIT"})
    assert Study.objects.get().published == (who == "curator")
    assert client.get("/admin/").status_code == (200 if who == "curator" else 302)


def test_every_table_is_in_the_admin_and_measurements_are_read_only(client, make_study, people):
    world = make_study("ours")
    client.force_login(people.curator)
    for model in (m for m in admin.site._registry if hasattr(m.objects, "to_dataframe")):
        url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        for query in ("", "?q=ours", "?q=1"):
            assert client.get(url + query).status_code == 200, url
        if row := model.objects.first():
            assert client.get(f"{url}{row.pk}/change/").status_code == 200, url
            assert client.post(f"{url}{row.pk}/delete/", {"post": "yes"}).status_code == 403
    url, row = "/admin/annealing/submission/", world.submission
    client.post(f"{url}{row.pk}/change/", {"note": "odd", "feasible_reads": 999})
    chosen = {"_selected_action": row.pk, "index": 0}
    assert "reason" in content(client.post(url, chosen | {"action": "exclude_rows"}))
    for action in (
        {"action": "exclude_rows", "reason": "a trial"},
        {"action": "tag", "name": "t"},
        {"action": "publish", "licence": "MIT"},
    ):
        client.post(url, {"_selected_action": row.pk, "confirmed": "yes"} | action)
    now = Submission.objects.get(pk=row.pk)
    assert (now.note, now.feasible_reads, now.excluded, now.licence, now.tags.get().name) == (
        "odd",
        row.feasible_reads,
        "a trial",
        "MIT",
        "t",
    )
    assert now.samples.count() == row.distinct_samples
    assert (
        sum(
            group["reads"]
            for group in client.get("/api/v1/submissions/statistics/").json()["results"]
        )
        == 280
    )
    assert list(LogEntry.objects.values_list("user__username", flat=True)) == ["curator"] * 4


def test_withdrawing_keeps_what_other_published_results_rest_on(make_study):
    world = make_study("ours")
    release(world.study)
    release(world.plan)
    assert withdraw(Scenario.objects.all()) == 1
    assert withdraw(Study.objects.all()) == 0
    assert not Submission.objects.filter(published=True).exists()
    assert Scenario.objects.get(pk=world.scenario.pk).topology.published


def test_names_stay_text_in_pages_plots_and_csv(client, make_study, people):
    world = make_study(MARKUP)
    client.force_login(people.curator)
    more = [
        world.broken.get_absolute_url(),
        f"{world.plan.get_absolute_url()}?route=0",
        "/admin/annealing/study/",
    ]
    urls = [
        url
        for name, url, _ in addresses(world)
        if not only_posts(name) and not name.startswith("api:")
    ]
    cells, names_in_plots = [], 0
    for url in urls + more:
        html = content(client.get(url, follow=True))
        assert "<script>alert" not in html, url
        for drawing in re.findall(r'<script type="application/json">(.*?)</script>', html):
            names_in_plots += "lt;script" in drawing
            assert "Cscript" not in drawing, url
            assert "script\\u0026gt;%{x}" not in drawing, url
        for link in re.findall(r'href="([^"]*csv=[^"]*)"', html):
            download = client.get(
                url.split("?")[0] + link if link[0] == "?" else link.replace("&amp;", "&")
            )
            cells += [
                cell
                for row in csv.reader(io.StringIO(content(download)))
                for cell in row
                if "script" in cell
            ]
    assert "&lt;script&gt;alert" in content(client.get(world.study.get_absolute_url()))
    assert names_in_plots > 0
    assert cells
    assert all(cell.startswith("'=1+1<script>") for cell in cells)


def test_qpu_time_needs_its_own_permission(client, people):
    design = {"name": "q", "network": "grid:3", "sampler": "qpu"}
    client.force_login(people.curator)
    assert client.post("/api/v1/studies/", design, "application/json").status_code == 403
    people.curator.user_permissions.add(Permission.objects.get(codename="use_qpu"))
    pk = client.post("/api/v1/studies/", design, "application/json").json()["id"]
    people.curator.user_permissions.clear()
    assert [
        client.post(f"/api/v1/studies/{pk}/{how}/").status_code for how in ("cancel", "resume")
    ] == [200, 403]


def test_a_link_logs_in_once():
    path, first, second = login_path(administrator()), Client(), Client()
    assert not User.objects.get().has_usable_password()
    for browser in (first, second):
        browser.get(path)
    assert (first.get("/admin/").status_code, second.get("/admin/").status_code) == (200, 302)


def test_guessing_passwords_is_limited(client, settings):
    settings.QNET_RATE_LIMIT = 240
    cache.clear()
    assert 429 in [
        client.post("/login/", {"username": "a", "password": "b"}).status_code for _ in range(6)
    ]
    assert client.get("/").status_code == 200


def test_the_production_settings_pass_djangos_checks(tmp_path):
    with Site(tmp_path, QNET_URL="https://qnet.example") as site:
        check = site.spawn(
            sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"
        )
        assert check.wait() == 0, site.log.read_text()
