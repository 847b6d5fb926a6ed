"""Pages say what is so, and keep what was entered. All tests share one demo site, at 1,300 px."""

import re
from importlib.util import find_spec
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.qnet_site.browser import visit

pytestmark = pytest.mark.slow
THREE_NODES = "studies/1/"
SIX_NODES = "studies/2/"
SETTINGS = "[id^=settings-]"
SAMPLES = "#samples"
LINKS = "from,to,km\nA,B,200\nB,C,200\nC,D,300\nA,D,300\n"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with visit(tmp_path_factory.mktemp("demo"), "--demo") as visitor:
        visitor.page.set_viewport_size({"width": 1300, "height": 900})
        yield visitor


@pytest.fixture
def user(demo):
    demo.trouble.clear()
    yield demo
    assert demo.trouble == []


def start_study(user, name, **fields):
    """Launch a study of the emulator on six nodes. `fields` go by the names of the form's."""
    user.open("studies/new/")
    usual = {"name": name, "network": "grid:6", "accuracy": 3, "penalty": 4, "schedule": 100}
    for key, value in (usual | fields).items():
        user.page.locator(f"#id_{key}").fill(str(value))
    launch(user)


def launch(user):
    user.press("Launch")
    expect(user.page.locator("h1 .badge")).to_have_text("done")


def add_network(user, write, name, demands, links=LINKS):
    user.open("networks/new/")
    user.page.get_by_label("Network file").set_input_files(write(links, f"{name}.csv"))
    file = write(f"from,to,Gbit/s\n{demands}", "demands.csv")
    user.page.get_by_label("Demands file").set_input_files(file)
    user.press("Read the network")


def solve(user):
    user.page.get_by_label("Time limit").fill("1")
    user.press("Solve")
    expect(user.page.locator("h1")).to_contain_text("Plan for")


def set_up_loop(user):
    """On the latest network."""
    user.open("loops/")
    user.press("Set up a loop")


def test_the_demo_opens_with_a_settled_answer_and_names_its_settings(user):
    user.open(THREE_NODES)
    expect(user.page.locator("#verdict .badge")).to_have_text("more than chance")
    best, *others = user.column(SETTINGS, "Setting")
    assert best == "classical simulated annealing"
    assert sorted(others) == ["classical emulator", "random guessing"]


@pytest.mark.parametrize("goal", ["feasibility", "cost", "time"])
@pytest.mark.parametrize("study", [THREE_NODES, SIX_NODES])
def test_the_table_of_settings_fits_the_screen(user, study, goal):
    user.open(f"{study}?goal={goal}")
    assert not user.is_cut_off(SETTINGS)


def test_a_figure_is_shown_only_where_it_compares_something(user):
    figures = user.page.locator("table.grid, #importance")
    for study in (THREE_NODES, SIX_NODES):
        user.open(study)
        assert figures.count() == 0
    start_study(user, "two penalties", penalty="1, 4", reads=20)
    assert user.page.locator("table.grid td").count() == 2


def test_a_time_that_the_reads_do_not_bound_says_so(user):
    """The row pools one submission that has optimal reads with one that has next to none."""
    start_study(user, "one of two", penalty="auto, 1000000")
    user.page.goto(f"{user.page.url}?goal=time&by=embedding")
    assert "no upper bound" in user.page.locator("#verdict").inner_text()
    assert "no upper bound" in user.page.locator(SETTINGS).inner_text()
    assert not re.search(r"\d[\d,.]{16}", user.page.locator("main").inner_text())


def test_a_ranking_of_embeddings_does_not_warn_of_its_single_embeddings(user):
    user.open(f"{SIX_NODES}?sampler=emulator&by=embedding")
    assert len(user.column(SETTINGS, "Setting")) == 5
    assert "says nothing of others" not in user.page.locator(SETTINGS).inner_text()


@pytest.mark.parametrize(("study", "network"), [(THREE_NODES, "grid:3"), (SIX_NODES, "grid:6")])
def test_extend_opens_with_the_design_of_a_demo_study(user, study, network):
    user.open(study)
    user.press("Extend", "link")
    expect(user.page.locator("#id_network")).to_have_value(network)
    expect(user.page.locator("#estimate")).to_contain_text("nothing to add")


def test_extend_opens_with_the_design_that_was_used_last(user):
    start_study(user, "there and back", reads=10)
    for penalty in ("8", "4"):
        user.press("Extend", "link")
        user.page.get_by_label("Penalty p").fill(penalty)
        launch(user)
    user.press("Extend", "link")
    assert user.page.get_by_label("Penalty p").input_value() == "4"


def click_tallest_bar(user, figure):
    """Click the sampler's tallest bar, and return its place and its height."""
    user.wait_for_drawings()
    plot = user.page.locator(f"{figure} .plot")
    x, y = plot.evaluate("plot => [plot.data.at(-1).x, plot.data.at(-1).y]")
    tallest = y.index(max(y))
    bar = plot.locator(".trace.bars").last.locator(".point path").nth(tallest)
    with user.page.expect_navigation():
        bar.click(force=True)
    return x[tallest], y[tallest]


@pytest.mark.parametrize("figure", ["#repaired", "#distances", "#broken"])
def test_a_bar_leads_to_just_the_samples_that_it_counts_and_so_does_their_file(user, figure):
    user.open("submissions/?study=2&sampler=emulator&sort=feasible")
    user.press(re.compile(r"Submission \d"), "link")
    everything = user.csv_of(SAMPLES)
    _, percent = click_tallest_bar(user, figure)
    chosen = user.csv_of(SAMPLES)
    assert 100 * chosen.occurrences.sum() / everything.occurrences.sum() == pytest.approx(percent)
    assert len(chosen) < len(everything)
    assert user.column(SAMPLES, "Sample") == [f"Sample {pk}" for pk in chosen.id[:15]]


def test_a_bar_of_a_study_leads_through_its_submissions_to_its_samples(user):
    user.open(f"{SIX_NODES}?sampler=emulator")
    routes, percent = click_tallest_bar(user, "#distances")
    links = user.page.get_by_role("link", name=re.compile(r"Submission \d"))
    reads = 0
    for url in links.evaluate_all("links => links.map(link => link.href)"):
        user.page.goto(url)
        expect(user.page.locator(f"{SAMPLES} h2")).to_contain_text(f"lie {routes} routes from")
        reads += user.csv_of(SAMPLES).occurrences.sum()
    assert 100 * reads / 1000 == pytest.approx(percent)


def test_distances_are_not_called_bits(user):
    user.open(SIX_NODES)
    expect(user.page.locator("#distances .xtitle")).to_have_text("Distance (routes)")


def test_the_files_of_compared_studies_hold_the_costs_that_are_drawn(user):
    user.open("studies/compare/?a=1&b=2")
    user.wait_for_drawings()
    for figure in ("#costs", "#repaired"):
        drawn = user.page.locator(f"{figure} .plot").evaluate("plot => plot.data.flatMap(t => t.x)")
        assert list(user.csv_of(figure)["cost above the reference"]) == drawn
    energies = user.csv_of("#energies")
    optimal = energies[energies.samples.str.contains("six nodes.*annealing, compact")].iloc[0]
    assert optimal["energy above the reference from"] == 0


def test_the_file_of_a_searched_and_sorted_table_holds_its_rows(user):
    user.open("networks/?q=nobel")
    user.press("nobel-germany", "link")
    user.page.locator("#page-plans").get_by_role("link", name=re.compile(r"Plan \d")).first.click()
    table = "#routes-routes"
    user.page.locator(table).get_by_role("searchbox").fill("Norden")
    user.page.wait_for_url(re.compile("Norden"))
    user.page.locator(table).get_by_role("link", name="Length (km)").click()
    user.page.wait_for_url(re.compile("sort"))
    assert list(user.csv_of(table).route) == user.column(table, "Route")
    user.page.goto(user.page.url.split("?")[0] + "?node=0")
    assert list(user.csv_of(table).route) == user.column(table, "Route")


def test_the_scaling_page_gives_true_search_times_and_marks_points_without_a_value(user):
    user.open("scaling/new/")
    user.page.get_by_label("Up to this many").fill("7")
    user.page.get_by_label("Search time").fill("0.5")
    user.press("Start")
    expect(user.page.locator("#points-points tbody tr")).to_have_count(10)
    longest = user.site.value(
        "SELECT max(seconds) FROM qubo_embedding WHERE id IN (SELECT embedding_id FROM qubo_scalingpoint)"
    )
    lead = user.page.locator(".lead").inner_text()
    assert "0.5 s, or on 3 to 5 nodes up to 2 s" in lead
    assert f"The longest took {longest:.1f} s" in lead
    user.wait_for_drawings()
    figure = user.page.locator("#physical-qubits")
    expect(figure.locator(".y2tick")).to_have_text(["no bits", "not searched"])
    outcomes = user.column("#points-points", "Outcome")
    unmeasured = outcomes.count("no bits") + outcomes.count("not searched")
    assert figure.locator(".xy2 .point").count() == unmeasured


def test_the_end_of_a_step_keeps_what_was_entered_meanwhile(user, write):
    page = user.page
    add_network(user, write, "kept", "A,C,80\nB,D,30")
    set_up_loop(user)
    polls = []
    page.route(re.compile(r"/loops/\d+/$"), lambda poll: hold_if_polling(poll, polls))
    user.press("Replay a generated day")
    page.get_by_label("Or traffic matrices").set_input_files(
        write("from,to,Gbit/s\nA,B,1", "m.csv")
    )
    page.get_by_label("Fibre or node").select_option(label="node C")
    page.get_by_label("Fibre or node").focus()
    page.unroute_all()
    expect(page.locator("#page-steps tbody tr")).to_have_count(24)
    expect(page.locator("#progress")).to_have_count(0)
    user.wait_for_drawings()
    expect(page.get_by_label("Fibre or node")).to_be_focused()
    assert page.get_by_label("Or traffic matrices").input_value().endswith("m.csv")
    user.press("Fail it")
    expect(page.locator("#page-steps tbody tr").first).to_contain_text("node C")
    assert page.get_by_label("Fibre or node").input_value() == '["C"]'


def test_no_action_on_a_loops_page_discards_what_another_form_holds(user, write):
    page = user.page
    add_network(user, write, "undisturbed", "A,C,80\nB,D,30")
    set_up_loop(user)
    files, unit = page.get_by_label("Or traffic matrices"), page.get_by_label("Unit of the demands")
    part, steps = page.get_by_label("Fibre or node"), page.locator("#page-steps tbody tr")
    files.set_input_files(write("from,to,demand\nA,C,900", "held.csv"))
    unit.fill("furlongs")
    part.select_option(label="node C")
    user.press("Replay them")
    expect(page.locator(".notice.error")).to_contain_text("furlongs")

    unit.fill("Mbit/s")
    for count, action in enumerate(("Fail it", "Mend it", "Mend all"), 1):
        user.press(action)
        expect(steps).to_have_count(count)
    page.route(re.compile(r"/loops/\d+/$"), lambda poll: hold_if_polling(poll, []))
    user.press("Replay a generated day")
    user.press("Cancel")
    page.unroute_all()
    expect(page.get_by_text(re.compile(r"Cancelled \d job"))).to_be_visible()
    page.get_by_text("Publish", exact=True).click()
    user.press("Publish")
    expect(page.get_by_role("button", name="Withdraw", include_hidden=True)).to_have_count(1)
    assert files.input_value().endswith("held.csv")

    user.press("Replay them")
    expect(steps.first).to_contain_text("held")
    assert user.column("#page-steps", "Circuits")[0] == "1"
    assert [field.input_value() for field in (files, unit, part)] == ["", "Mbit/s", '["C"]']


def hold_if_polling(route, held):
    if "hx-request" in route.request.headers:
        held.append(route)
    else:
        route.continue_()


def test_the_end_of_a_study_keeps_a_citation_that_is_being_typed(user):
    page = user.page
    user.open("studies/new/")
    page.get_by_label("Name").fill("typed meanwhile")
    page.get_by_label("Reads", exact=True).fill("10")
    page.route(re.compile(r"/studies/\d+/$"), lambda poll: hold_if_polling(poll, []))
    user.press("Launch")
    page.get_by_text("Publish", exact=True).click()
    page.get_by_label("Citation").fill("Half a sent")
    page.unroute_all()
    expect(page.locator("h1 .badge")).to_have_text("done")
    page.keyboard.type("ence")
    assert page.get_by_label("Citation").input_value() == "Half a sentence"


def test_uploaded_matrices_replay_in_natural_order_and_show_what_was_assumed(user, write):
    page = user.page
    add_network(user, write, "replayed", "A,C,80\nC,A,80")
    set_up_loop(user)
    files = [write("from,to,demand\nA,C,900\nC,A,900", f"hour{k}.csv") for k in (1, 10, 2)]
    page.get_by_label("Or traffic matrices").set_input_files(files)
    user.press("Replay them")
    expect(page.locator("#progress")).to_have_count(0)
    assert user.column("#page-steps", "Matrix") == ["hour10", "hour2", "hour1"]
    [assumed] = page.locator(".notice.warning li").all_inner_texts()
    assert re.match(
        "hour1, hour2, hour10: .*Gbit/s is assumed; “Unit of the demands” names", assumed
    )

    page.get_by_label("Or traffic matrices").set_input_files(files[0])
    page.get_by_label("Unit of the demands").fill("Mbit/s")
    user.press("Replay them")
    expect(page.locator("#progress")).to_have_count(0)
    assert user.column("#page-steps", "Circuits")[:2] == ["2", "18"]

    user.press("Show", "link")
    expect(page.locator(".answer")).to_contain_text("16 circuits torn down")
    expect(page.get_by_text("Tear down 8 circuits from A to C")).to_be_visible()


def test_copies_and_loops_get_names_of_their_own(user, write):
    add_network(user, write, "twin", "A,C,70")
    original = user.page.url
    names = []
    for factor in ("2", "3"):
        user.page.goto(original)
        user.press("Copy with changes", "link")
        user.page.get_by_label("Multiply the demands by").fill(factor)
        user.press("Store the copy")
        names.append(user.page.locator("h1").inner_text())
    assert names == ["twin (copy)", "twin (copy 2)"]
    set_up_loop(user)
    set_up_loop(user)
    user.open("loops/?q=twin")
    assert user.column(".listing", "Loop") == ["twin (copy 2) (loop 2)", "twin (copy 2)"]


def test_a_copy_has_the_field_that_its_error_names(user, write):
    add_network(user, write, "two columns", "A,C,60")
    user.press("Copy with changes", "link")
    user.page.get_by_label("Demands", exact=True).fill("from,to,demand,traffic\nA,C,5,7")
    user.press("Store the copy")
    [label] = re.findall("“(.*?)”", user.page.get_by_role("alert").inner_text())
    user.page.get_by_label(label).fill("demand=traffic")
    user.press("Store the copy")
    expect(user.page.locator(".tiles")).to_contain_text("7 Gbit/s in all")


def test_one_grown_demand_reads_as_growth_and_changes_little(user):
    page = user.page
    user.open("networks/new/?network=topohub:sndlib/germany50")
    user.press("Read the network")
    solve(user)
    old_plan = page.url.split("/")[-2]
    user.press("The network", "link")
    user.press("Copy with changes", "link")
    header, first, *others = page.get_by_label("Demands", exact=True).input_value().splitlines()
    source, target, gbps, _ = first.split(",")
    grown = f"{source},{target},{float(gbps) + 2000},no"
    page.get_by_label("Demands", exact=True).fill("\n".join([header, grown, *others]))
    user.press("Store the copy")
    page.get_by_label("Start from").select_option(old_plan)
    solve(user)
    user.press("Compare", "link")
    expect(page.get_by_label("First plan")).to_have_value(old_plan)
    expect(page.locator(".answer")).to_contain_text("more than the first")
    assert user.column("#demands-demands-that-differ", "Second less first") == ["2,000"]
    summary = page.get_by_text("From the first to the second:").inner_text()
    moved = int(re.search(r"(\d+) demands? on another", summary)[1])
    assert moved < len(others) / 10


def test_the_slots_of_circuits_on_long_paths_are_on_the_screen(user, write):
    names = [f"Point-of-presence-{number}" for number in range(14)]
    links = "from,to,km\n" + "".join(f"{a},{b},10\n" for a, b in pairwise(names))
    add_network(user, write, "line", f"{names[0]},{names[-1]},6000", links)
    solve(user)
    user.press("Spectrum", "link")
    assert user.column("#slots-circuits", "Circuits") == ["60"]
    assert not user.is_cut_off("#slots-circuits")
    user.press("Map", "link")
    assert not user.is_cut_off("#circuits-circuits")


@pytest.mark.parametrize("path", ["networks/1/", "loops/"])
def test_cplex_is_offered_only_where_it_is_installed(user, path):
    user.open(path)
    offered = user.page.locator("#id_solver option").evaluate_all("all => all.map(o => o.value)")
    assert "highs" in offered
    assert ("cplex" in offered) == bool(find_spec("cplex"))
