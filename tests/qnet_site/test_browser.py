"""A researcher's and a planner's whole jobs, in Chromium."""

import re
from dataclasses import replace
from itertools import combinations

import pandas
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.scenario import Link, Node
from tests.qnet_site.browser import visit
from tests.support import heavy_triangle

pytestmark = pytest.mark.slow
MARKUP = "<img src=x onerror=alert(1)>"
LINKS = "from,to,km\nA,B,200\nB,C,200\nC,D,300\nA,D,300\n"
DEMANDS = "from,to,Gbit/s\nA,C,180\nC,A,180\nA,B,60\nD,C,40\n"
MODES = "name,gbps,reach_km,cost,ghz\n100G,100,3000,1,50\n200G,200,900,1.5,75\n"


@pytest.fixture
def user(tmp_path):
    with visit(tmp_path) as visitor:
        yield visitor
        assert visitor.trouble == []


def assert_accessible(user):
    """Check the page as it stands, in both themes, and that a phone need not scroll it sideways."""
    page = user.page
    for theme, width in (("dark", 390), ("light", 1280)):
        page.emulate_media(color_scheme=theme)
        page.set_viewport_size({"width": width, "height": 720})
        page.reload()
        user.wait_for_drawings()
        violations = Axe().run(page).response["violations"]
        serious = [
            (one["id"], one["nodes"][0]["html"])
            for one in violations
            if one["impact"] in ("serious", "critical")
        ]
        assert serious == [], page.url
        assert page.evaluate("document.documentElement.scrollWidth") <= width, page.url


def solve(user):
    user.page.get_by_label("Time limit").fill("1")
    user.press("Solve")
    expect(user.page.locator("h1")).to_contain_text("Plan for")


def choose_germany50(user):
    page = user.page
    page.goto(f"{user.base}networks/catalogue/")
    page.get_by_role("searchbox").fill("germany50")
    expect(page.locator("tbody tr")).to_have_count(1)
    user.press("topohub:sndlib/germany50", "link")
    user.press("Read the network")


def run_a_study(user):
    page = user.page
    user.press("Anneal it in a study", "link")
    page.get_by_label("Accuracy a").fill("1")
    page.get_by_label("the paper's encoding").check()
    page.get_by_label("compact encoding").uncheck()
    page.get_by_label("Reads", exact=True).fill("100")
    page.get_by_label("classical simulated annealing").check()
    expect(page.locator("#estimate")).to_contain_text("1,800 reads in 18 submissions")
    user.press("Launch")
    expect(page.locator("h1")).to_contain_text("done")


def read_the_verdict(user):
    verdict = user.page.locator("#verdict")
    expect(verdict).to_be_in_viewport()
    expect(verdict).to_contain_text(re.compile(r"The best setting is p = .*feasible reads", re.S))
    expect(user.page.locator("#run")).to_contain_text("1,800 reads")
    user.press("Cost", "link")
    expect(verdict).to_contain_text("mean cost after repair")
    assert_accessible(user)


def download_a_light_figure_in_the_dark(user):
    user.press("Switch between light and dark")
    expect(user.page.locator("html")).to_have_attribute("data-theme", "dark")
    svg = user.svg_of("#costs-sa")
    assert "rgb(255, 255, 255)" in svg
    assert "rgb(24, 32, 41)" not in svg
    user.page.evaluate("localStorage.clear()")


def follow_a_figure_to_one_sample(user):
    page = user.page
    page.get_by_label("Penalty p").select_option("4")
    page.wait_for_url(re.compile(r"penalty=4$"))
    page.locator("#costs-sa .point path").first.click(force=True)
    page.wait_for_url(re.compile("submissions/.*cost="))
    user.press(re.compile(r"Submission \d"), "link")
    user.press(re.compile(r"Sample \d"), "link")
    expect(page.locator("h1 .badge")).to_have_text("feasible")
    expect(page.locator("#map svg")).to_be_visible()


def follow_a_bit_to_its_chain(user):
    page = user.page
    page.goto(f"{user.base}submissions/?sampler=emulator")
    user.press(re.compile(r"Submission \d"), "link")
    expect(page.locator("#chip h2")).to_have_text("Which chains break most")
    user.press(re.compile(r"Sample \d"), "link")
    user.wait_for_drawings()
    page.get_by_role("button", name=re.compile("^Bit 0 is")).hover()
    readout = page.locator("[data-points] + .readout")
    expect(readout).to_contain_text(
        re.compile(r"the demand .* → N2 takes .* Its chain has \d+ qubit")
    )
    expect(readout).to_contain_text(MARKUP)
    expect(page.locator("#chip .lit").last).to_have_attribute("data-key", "bit-0")
    expect(page.locator("#places .lit")).to_have_css("display", "inline")
    user.press("Chain breaks", "link")
    expect(page.locator("#chip .legend")).to_contain_text("Broken in % of anneals")
    assert_accessible(user)


def publish_and_read_as_a_stranger(user, study_url):
    page, base = user.page, user.base
    assert pandas.read_csv(f"{base}api/v1/samples.csv").empty
    page.goto(study_url)
    page.get_by_text("Publish", exact=True).click()
    user.press("Publish to everyone")
    user.press("Log out")
    assert_accessible(user)
    page.goto(study_url)
    expect(page.locator("#cite")).to_contain_text("@misc")
    samples = pandas.read_csv(f"{base}api/v1/samples.csv")
    assert samples.groupby("study").occurrences.sum().to_dict() == {"Study 1": 1800}
    page.goto(f"{base}api/v1/docs/")
    expect(page.get_by_text("/api/v1/samples.csv")).to_be_visible()


def triangle_with_markup():
    """The network and its first node have names that would run as a script."""
    plain = heavy_triangle()

    def renamed(record):
        return type(record)(*(MARKUP if value == "N1" else value for value in record))

    return replace(
        plain,
        name=MARKUP,
        nodes=tuple(Node(*renamed(node)) for node in plain.nodes),
        links=tuple(Link(*renamed(link)) for link in plain.links),
        demands=tuple(map(renamed, plain.demands)),
    )


def test_a_researcher_gets_from_a_study_to_a_chain_and_to_published_data(user, write):
    user.press("Add a network", "link")
    file = write(scenario_document(triangle_with_markup()), "net.json")
    user.page.get_by_label("Network file").set_input_files(file)
    user.press("Read the network")
    expect(user.page.locator("h1")).to_have_text(MARKUP)
    expect(user.page.locator("#map text").first).to_have_text(MARKUP)
    run_a_study(user)
    study_url = user.page.url
    read_the_verdict(user)
    download_a_light_figure_in_the_dark(user)
    follow_a_figure_to_one_sample(user)
    follow_a_bit_to_its_chain(user)
    publish_and_read_as_a_stranger(user, study_url)


def test_a_map_is_drawn_before_plotly_has_arrived(user, write):
    held = []
    user.page.route("**/plotly.min.js", lambda request: held.append(request))
    user.press("Add a network", "link")
    file = write(scenario_document(heavy_triangle()), "net.json")
    user.page.get_by_label("Network file").set_input_files(file)
    user.page.get_by_role("button", name="Read the network").click()
    expect(user.page.locator("#map text")).to_have_count(3)
    expect(user.page.locator("#traffic svg")).to_have_count(0)
    held[0].continue_()
    expect(user.page.locator("#traffic svg").first).to_be_visible()


def test_a_slow_reload_is_not_cancelled_by_further_polls(user):
    page = user.page
    choose_germany50(user)  # Too large for a proof, so its job takes all the time it is given.
    held = []
    job_page = re.compile(r"/jobs/\d+/$")
    page.route(job_page, lambda request: held.append(request))
    page.get_by_label("Time limit").fill("10")
    with page.expect_request(lambda one: job_page.search(one.url) and not one.redirected_from):
        page.get_by_role("button", name="Solve").click(no_wait_after=True)
    page.wait_for_timeout(8000)  # The page polls twice per second.
    assert len(held) == 1
    held[0].continue_()
    page.unroute(job_page)
    expect(page.locator("h1")).to_contain_text("Plan for")


def test_back_leads_to_a_whole_page_and_not_to_the_part_that_it_polled_for(user):
    page = user.page
    with page.expect_response(lambda reply: "hx-request" in reply.request.headers) as poll:
        page.goto(user.base)
    poll.value.finished()
    user.press("Add a network", "link")
    page.go_back()
    assert page.title().endswith("qnet")


def upload_with_modes(user, write):
    page = user.page
    user.press("Add a network", "link")
    assert_accessible(user)
    page.get_by_label("Network file").set_input_files(write(LINKS, "ring.csv"))
    page.get_by_label("Demands file").set_input_files(write(DEMANDS, "demands.csv"))
    page.get_by_label("Table of transceiver modes").set_input_files(write(MODES, "modes.csv"))
    page.get_by_label("Circuits are duplex").check()
    user.press("Read the network")
    expect(page.locator("#page-modes")).to_contain_text("200G")
    assert_accessible(user)


def click_on_the_map(user, what):
    """Click where a user would. A level line has no height, and so Playwright takes it for hidden."""
    shape = user.page.locator(f'#map [data-text^="{what}"]')
    shape.evaluate("shape => shape.scrollIntoView({block: 'center'})")
    box = shape.bounding_box()
    with user.page.expect_navigation():
        user.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def cut_a_fibre(user):
    page = user.page
    click_on_the_map(user, "Node B")
    expect(page.locator("#map h2")).to_have_text("Circuits of the node B")
    assert_accessible(user)
    user.press("Failures", "link")
    click_on_the_map(user, "Fibre B – C")
    expect(page.locator(".answer")).to_have_text("This interrupts 2 demands, and all are restored.")
    expect(
        page.get_by_text("Set up 1 circuit of mode 200G from A to C, passing D.")
    ).to_be_visible()
    expect(page.get_by_text("of 4 single fibre cuts")).to_be_visible()
    assert_accessible(user)
    click_on_the_map(user, "Fibre B – C")
    expect(page.get_by_text("Nothing is down")).to_be_visible()


def compare_with_a_protected_copy(user):
    page = user.page
    user.press("The network", "link")
    user.press("Copy with changes", "link")
    page.get_by_label("Which demands get a backup").select_option("all")
    user.press("Store the copy")
    page.get_by_label("Name", exact=True).fill("safe ring")
    user.press("Rename")
    expect(page.locator("h1")).to_have_text("safe ring")
    solve(user)
    user.press("Compare", "link")
    expect(page.locator(".answer")).to_contain_text("more than the first")
    expect(page.get_by_text("Their networks differ in: protection.")).to_be_visible()
    assert_accessible(user)


def test_a_planner_gets_from_files_to_a_cut_a_comparison_and_a_bill(user, write):
    upload_with_modes(user, write)
    solve(user)
    plan_url = user.page.url
    cut_a_fibre(user)
    compare_with_a_protected_copy(user)
    user.page.goto(plan_url)
    user.press("Bill of materials", "link")
    expect(user.page.locator(".answer")).to_contain_text("6 transceivers (4 × 100G, 2 × 200G)")
    user.press("Spectrum", "link")
    expect(user.page.locator("#spectrum .point")).to_have_count(4)


def overlapping_labels(page):
    boxes = page.locator("#map text").evaluate_all(
        "labels => labels.map(label => label.getBBox()).map(({x, y, width, height}) => ({x, y, width, height}))"
    )

    def share(a, b, start, size):
        return min(a[start] + a[size], b[start] + b[size]) - max(a[start], b[start]) > 0.5

    return [
        (a, b)
        for a, b in combinations(boxes, 2)
        if share(a, b, "x", "width") and share(a, b, "y", "height")
    ]


def test_fifty_nodes_can_be_read_zoomed_and_searched(user):
    page = user.page
    page.set_viewport_size({"width": 1280, "height": 900})
    choose_germany50(user)
    solve(user)
    expect(page.locator("#map text")).to_have_count(50)
    assert overlapping_labels(page) == []

    page.emulate_media(color_scheme="dark")
    assert 'fill="#ffffff"' in user.svg_of("#map")
    user.press("Zoom in")
    user.press("Zoom in")
    expect(page.locator("#map text", has_text="Flensburg")).to_have_count(0)
    user.press("Fit")
    expect(page.locator("#map text")).to_have_count(50)

    routes = page.locator("#routes-routes")
    routes.get_by_role("searchbox").fill("Passau")
    expect(routes.locator("tbody tr").first).to_contain_text("Passau")
    routes.get_by_role("link", name="Length (km)").click()
    expect(routes.locator("[aria-sort]")).to_contain_text("Length")
    cells = routes.locator("td:nth-child(5)").all_inner_texts()
    lengths = [float(text.replace(",", "")) for text in cells]
    assert lengths == sorted(lengths)
    assert 1 < len(lengths) < 50
