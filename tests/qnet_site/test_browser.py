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
NAME = "<img src=x onerror=alert(1)>"


def test_from_a_file_to_open_data(tmp_path, write):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        unavailable("Chromium is not on the PATH")
    network = scenario_document(heavy_triangle())
    network["graph"]["name"] = NAME
    with Site(tmp_path) as site, sync_playwright() as playwright:
        server = site.start("serve", "--port", 0)
        base, link = (re.search(r"http\S+", server.stdout.readline())[0] for _ in range(2))
        page = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        ).new_page()
        trouble = []
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on(
            "request", lambda r: r.url.startswith((base, "data:", "blob:")) or trouble.append(r.url)
        )

        def press(name, role="button"):
            page.get_by_role(role, name=name).first.click()

        page.goto(link)
        press("Add a network", "link")
        page.get_by_label("Network file").set_input_files(write(network, "net.json"))
        press("Read the network")
        expect(page.locator("h1")).to_have_text(NAME)
        press("Solve")
        expect(page.locator("h1")).to_contain_text("optimal", timeout=90_000)
        press("The network", "link")
        press("Anneal it", "link")
        page.get_by_label("Accuracy a").fill("1")
        page.get_by_label("published").check()
        page.get_by_label("compact").uncheck()
        page.get_by_label("Reads", exact=True).fill("100")
        page.get_by_label("classical simulated annealing").check()
        expect(page.locator("#estimate")).to_contain_text("1,800 reads in 18 submissions")
        press("Launch")
        expect(page.locator("h1")).to_contain_text("done", timeout=120_000)
        study = page.url

        page.get_by_label("Penalty p").select_option("4")
        page.wait_for_url(re.compile(r"\?penalty=4$"))
        with page.expect_download() as download:
            page.locator("#costs-sa").get_by_role("button", name="SVG").click()
        assert "<svg" in download.value.path().read_text()
        page.locator("#costs-sa .point path").first.click(force=True)
        page.wait_for_url(re.compile("submissions/.*cost="))
        press(re.compile(r"Submission \d"), "link")
        press(re.compile(r"Sample \d"), "link")
        expect(page.locator("h1 .badge")).to_have_text("feasible")
        expect(page.locator("#map svg").first).to_be_visible()

        assert pandas.read_csv(f"{base}api/v1/samples.csv").empty
        page.goto(study)
        page.get_by_text("Publish", exact=True).click()
        press("Publish to everyone")
        press("Log out")
        assert [
            row["name"] for row in page.request.get(f"{base}api/v1/studies/").json()["results"]
        ] == ["Study 1"]
        assert pandas.read_csv(f"{base}api/v1/samples.csv").occurrences.sum() == 1800
        page.goto(f"{base}api/v1/docs/")
        expect(page.get_by_text("/api/v1/samples.csv")).to_be_visible()
        assert trouble == []
