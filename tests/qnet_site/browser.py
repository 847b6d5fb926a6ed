"""Chromium, logged in to a `qnet serve` with its own workers."""

import re
import shutil
from contextlib import contextmanager
from dataclasses import dataclass

import pandas
from playwright.sync_api import Page, expect, sync_playwright

from tests.processes import Site
from tests.support import unavailable

PATIENCE_MS = 180_000
"""How long any step may take: a first job compiles the solver, and these tests do not time pages."""


@dataclass
class Visit:
    site: Site
    page: Page
    base: str
    trouble: list
    """The page's errors, and its requests to any other site."""

    def press(self, name, role="button"):
        """Click a control, and wait until the scripts of the page that it leads to have run."""
        self.page.wait_for_load_state()
        self.page.get_by_role(role, name=name).first.click()
        self.page.wait_for_load_state()
        expect(self.page.locator("main[aria-busy=true]")).to_have_count(0)

    def svg_of(self, figure):
        self.wait_for_drawings()
        with self.page.expect_download() as download:
            self.page.locator(figure).get_by_role("button", name="SVG").click()
        return download.value.path().read_text()

    def open(self, path):
        self.page.goto(self.base + path)

    def csv_of(self, part):
        """Download the CSV file of a table or a figure, as a DataFrame."""
        with self.page.expect_download() as download:
            self.page.locator(part).get_by_role("link", name="CSV").click()
        return pandas.read_csv(download.value.path())

    def column(self, table, heading):
        """The texts in one column of a table."""
        headings = self.page.locator(f"{table} thead th").all_inner_texts()
        number = [text.strip() for text in headings].index(heading) + 1
        return self.page.locator(f"{table} tbody td:nth-child({number})").all_inner_texts()

    def is_cut_off(self, table):
        box = self.page.locator(f"{table} .scroll")
        return box.evaluate("box => box.scrollWidth > box.clientWidth")

    def wait_for_drawings(self):
        for drawing in self.page.locator(".plot, .scene").all():
            drawing.locator("svg").first.wait_for()


def _next_url_printed_by(process):
    return next(found[0] for line in process.stdout if (found := re.search(r"http\S+", line)))


def _watch_for_trouble(page, base):
    trouble = []

    def on_console(message):
        if message.type == "error":
            trouble.append(message.text)

    def on_request(request):
        if not request.url.startswith((base, "data:", "blob:")):
            trouble.append(request.url)

    page.on("console", on_console)
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", on_request)
    return trouble


@contextmanager
def visit(folder, *serve_options):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        unavailable("Chromium is not on the PATH")
    with Site(folder) as site, sync_playwright() as playwright:
        server = site.start("serve", "--port", 0, *serve_options)
        base = _next_url_printed_by(server)
        login_link = _next_url_printed_by(server)
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        trouble = _watch_for_trouble(page, base)
        page.goto(login_link)
        yield Visit(site, page, base, trouble)
