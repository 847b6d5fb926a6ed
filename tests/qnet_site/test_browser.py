"""A researcher's whole job, in Chromium, against `qnet serve` and its own workers."""

import re
import shutil

import pandas
import pytest
from playwright.sync_api import expect, sync_playwright

from networks.core.formats.nodelink import scenario_document
from tests.processes import Site
from tests.support import heavy_triangle, unavailable

pytestmark = pytest.mark.slow
NAME_WITH_MARKUP = "<img src=x onerror=alert(1)>"


def next_url_printed_by(process):
    return re.search(r"http\S+", process.stdout.readline())[0]


def watch_for_trouble(page, base):
    """Return a list that collects the page's errors, and its requests to any other site."""
    trouble = []

    def on_console(message):
        if message.type == "error":
            trouble.append(message.text)

    def on_request(request):
        if not request.url.startswith((base, "data:", "blob:")):
            trouble.append(request.url)

    page.on("console", on_console)
    page.on("pageerror", trouble.append)
    page.on("request", on_request)
    return trouble


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def upload_and_solve(page, file):
    press(page, "Add a network", "link")
    page.get_by_label("Network file").set_input_files(file)
    press(page, "Read the network")
    expect(page.locator("h1")).to_have_text(NAME_WITH_MARKUP)
    press(page, "Solve")
    expect(page.locator("h1")).to_contain_text("optimal", timeout=90_000)


def run_a_study(page):
    press(page, "The network", "link")
    press(page, "Anneal it", "link")
    page.get_by_label("Accuracy a").fill("1")
    page.get_by_label("published").check()
    page.get_by_label("compact").uncheck()
    page.get_by_label("Reads", exact=True).fill("100")
    page.get_by_label("classical simulated annealing").check()
    expect(page.locator("#estimate")).to_contain_text("1,800 reads in 18 submissions")
    press(page, "Launch")
    expect(page.locator("h1")).to_contain_text("done", timeout=120_000)


def follow_a_figure_to_one_sample(page):
    page.get_by_label("Penalty p").select_option("4")
    page.wait_for_url(re.compile(r"\?penalty=4$"))
    with page.expect_download() as download:
        page.locator("#costs-sa").get_by_role("button", name="SVG").click()
    assert "<svg" in download.value.path().read_text()
    page.locator("#costs-sa .point path").first.click(force=True)
    page.wait_for_url(re.compile("submissions/.*cost="))
    press(page, re.compile(r"Submission \d"), "link")
    press(page, re.compile(r"Sample \d"), "link")
    expect(page.locator("h1 .badge")).to_have_text("feasible")
    expect(page.locator("#map svg").first).to_be_visible()


def publish_and_read_as_a_stranger(page, base, study_url):
    assert pandas.read_csv(f"{base}api/v1/samples.csv").empty
    page.goto(study_url)
    page.get_by_text("Publish", exact=True).click()
    press(page, "Publish to everyone")
    press(page, "Log out")
    studies = page.request.get(f"{base}api/v1/studies/").json()["results"]
    assert [study["name"] for study in studies] == ["Study 1"]
    assert pandas.read_csv(f"{base}api/v1/samples.csv").occurrences.sum() == 1800
    page.goto(f"{base}api/v1/docs/")
    expect(page.get_by_text("/api/v1/samples.csv")).to_be_visible()


def test_a_researcher_gets_from_a_network_file_to_published_data(tmp_path, write):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        unavailable("Chromium is not on the PATH")
    network = scenario_document(heavy_triangle())
    network["graph"]["name"] = NAME_WITH_MARKUP
    with Site(tmp_path) as site, sync_playwright() as playwright:
        server = site.start("serve", "--port", 0)
        base = next_url_printed_by(server)
        login_link = next_url_printed_by(server)
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        page = browser.new_page()
        trouble = watch_for_trouble(page, base)

        page.goto(login_link)
        upload_and_solve(page, write(network, "net.json"))
        run_a_study(page)
        study_url = page.url
        follow_a_figure_to_one_sample(page)
        publish_and_read_as_a_stranger(page, base, study_url)
        assert trouble == []
