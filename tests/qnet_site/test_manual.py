"""The manual on the site."""

import re

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.django_db


def test_every_link_of_the_manual_leads_to_its_place(client):
    pages = {}
    due = {"/manual/"}
    links = set()
    while due:
        url = due.pop()
        reply = client.get(url)
        assert reply.status_code == 200, url
        pages[url] = "" if reply.streaming else reply.text
        _, _, article = pages[url].partition("<article")
        for link in re.findall(r'(?:href|src)="(?!http)([^"]*)"', article):
            target, _, anchor = link.partition("#")
            links.add((target or url, anchor))
        due = {target for target, _ in links} - pages.keys()
    assert len(pages) > len(list((ROOT / "docs").glob("*.md")))
    assert [link for link in links if link[1] and f'id="{link[1]}"' not in pages[link[0]]] == []


@pytest.mark.parametrize("topic", ["pyproject.toml", "..", "..%2Fmanage.py", "nothing"])
def test_the_manual_serves_no_other_file(client, topic):
    assert client.get(f"/manual/{topic}").status_code == 404


def test_the_admin_and_the_api_have_an_icon(admin_client):
    for url in ("/admin/", "/api/v1/docs/"):
        assert "qnet/icon.svg" in admin_client.get(url).text
    assert admin_client.get("/favicon.ico").url.endswith("qnet/icon.svg")
