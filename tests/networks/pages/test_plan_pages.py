"""A plan's pages, and copies of networks."""

import csv
import io
from dataclasses import replace
from itertools import pairwise

import pytest

from experimentdb.services.curation import publish
from networks.core.basics.modes import Mode
from networks.core.basics.outage import Failures
from networks.core.generated.grid import grid
from networks.core.operation.restoration import after_failures
from networks.core.scenario import Demand, Link, Node, Scenario
from networks.core.solve import solve
from networks.forms.plans import SolveForm
from networks.forms.scenarios import NetworkForm
from networks.forms.wording import without_flags
from networks.models import Plan
from networks.models import Scenario as StoredScenario
from networks.services.plans import store_plan
from networks.services.scenarios import store_scenario
from networks.views import plan_failures
from tests.support import drawing_on, line, text_of

pytestmark = pytest.mark.django_db
RING = Scenario(
    "ring",
    tuple(map(Node, "ABCDE")),
    (
        Link("A", "B", 100),
        Link("B", "C", 100),
        Link("C", "D", 150),
        Link("A", "D", 150),
        Link("D", "E", 50),
    ),
    (Demand("A", "C", 100), Demand("A", "E", 30), Demand("B", "C", 100 / 3)),
)
FIBRE = {"AB": 0, "AD": 1, "BC": 2, "CD": 3, "DE": 4}
MODES = (Mode("slow", 100, 2000, 1), Mode("fast", 200, 300, 1.5, 75))


def planned(scenario=RING):
    return store_plan(store_scenario(scenario), solve(scenario, solver="search", time_limit=0.05))


def numbers(client, address):
    return list(csv.DictReader(io.StringIO(client.get(address).content.decode("utf-8-sig"))))


def demands_listed(page):
    routes, _ = page.context["listings"]
    return [row[0] + row[1] for row in routes.rows]


@pytest.mark.parametrize(
    ("query", "demands"),
    [
        ("", "AC AE BC"),
        ("node=4", "AE"),
        ("node=1", "AC BC"),
        ("fibre=0", "AC"),
        ("route=2", "BC"),
        ("fibre=3", ""),
    ],
)
def test_a_choice_shows_just_what_touches_it(admin_client, query, demands):
    page = admin_client.get(f"{planned().get_absolute_url()}?{query}")
    assert demands_listed(page) == demands.split()
    drawn = [one for one in drawing_on(page, "map")["lines"] if "lanes" in one]
    assert len(drawn) == len(page.context["listings"][1].rows) == len(demands.split())


@pytest.mark.parametrize(
    "query", ["node=99", "node=-1", "fibre=²", "route=1e3", "routes_sort=x", "routes=0"]
)
def test_a_query_that_names_nothing_shows_everything(admin_client, query):
    assert len(demands_listed(admin_client.get(f"{planned().get_absolute_url()}?{query}"))) == 3


def test_fibres_show_the_traffic_of_their_routes(admin_client):
    rows = numbers(admin_client, f"{planned().get_absolute_url()}?view=load&csv=fibres")
    loads = {row["node"] + row["other end"]: float(row["load (Gbit/s)"]) for row in rows}
    assert loads == pytest.approx({"AB": 100, "AD": 30, "BC": 400 / 3, "CD": 0, "DE": 30})


def test_no_two_circuits_share_a_lane(admin_client):
    lines = drawing_on(admin_client.get(planned(grid(6)).get_absolute_url()), "map")["lines"]
    taken = [
        (*a, *b, lane) if a < b else (*b, *a, -lane)
        for one in lines
        if "lanes" in one
        for (a, b), lane in zip(pairwise(one["curves"][0]), one["lanes"], strict=True)
    ]
    assert len(set(taken)) == len(taken) > 20


def test_routes_can_be_searched_and_sorted_and_count_hops(admin_client):
    url = planned().get_absolute_url()
    assert demands_listed(admin_client.get(f"{url}?routes_sort=-demand-gbits")) == [
        "AC",
        "BC",
        "AE",
    ]
    assert demands_listed(admin_client.get(f"{url}?routes_q=d+e")) == ["AE"]
    assert "Hops" in admin_client.get(url).context["listings"][0].columns
    assert "circuits" in numbers(admin_client, f"{url}?csv=routes")[0]


def test_a_cut_is_restored_and_said_in_words(admin_client):
    page = text_of(admin_client.get(f"{planned().get_absolute_url()}failures/?fibre={FIBRE['AB']}"))
    assert "This interrupts 1 demand, and all are restored." in page
    assert "Tear down 1 circuit from A to C, passing B." in page
    assert "Set up 1 circuit from A to C, passing D." in page
    assert "A → C moves from A > B > C to A > D > C." in page


def test_failures_add_up_and_can_lose_demands(admin_client):
    page = text_of(admin_client.get(f"{planned().get_absolute_url()}failures/?fibre=0&node=4"))
    assert "This interrupts 2 demands, and 1 cannot be restored." in page
    assert "A E 30 lost its node has failed" in page


def test_protection_keeps_a_demand_up(admin_client):
    plan = planned(replace(RING, protected=(("A", "C"),)))
    page = text_of(admin_client.get(f"{plan.get_absolute_url()}failures/?fibre=0"))
    assert "No traffic is interrupted." in page
    assert "A → C switches to its backup, A > D > C." in page


def test_the_failure_report_arrives_piece_by_piece(admin_client, monkeypatch):
    monkeypatch.setattr(plan_failures, "_SECONDS_WITH_PAGE", 0)
    url = f"{planned(replace(RING, reach_km=999)).get_absolute_url()}failures/"
    assert "1 of 5 cuts" in text_of(admin_client.get(url))
    worst, *others = numbers(admin_client, f"{url}?csv=cuts")
    assert (worst["node"], worst["other end"], worst["lost (Gbit/s)"]) == ("D", "E", "30.0")
    assert len(others) == 4
    assert "at worst 30 Gbit/s" in text_of(admin_client.get(url, headers={"HX-Request": "true"}))


def test_the_failure_reports_file_comes_in_one_request_and_follows_the_search(admin_client):
    url = f"{planned(replace(RING, reach_km=998)).get_absolute_url()}failures/"
    [found] = numbers(admin_client, f"{url}?csv=cuts&cuts_q=E")
    assert (found["node"], found["other end"]) == ("D", "E")


def test_the_spectrum_uses_no_slot_twice_and_the_bill_adds_up(admin_client):
    plan = planned(replace(grid(5), modes=MODES, duplex=True))
    slots = [
        (row["fibre"], int(row["first slot"]) + k)
        for row in numbers(admin_client, f"{plan.get_absolute_url()}spectrum/?csv=spectrum")
        for k in range(int(row["slots"]))
    ]
    assert len(set(slots)) == len(slots) > 0
    by_mode, _ = admin_client.get(f"{plan.get_absolute_url()}bill/").context["listings"]
    assert sum(cost for _, _, cost, *_ in by_mode.rows) == plan.cost


@pytest.mark.parametrize("tab", ["", "failures/?node=0", "spectrum/", "bill/"])
@pytest.mark.parametrize(
    "scenario",
    [
        line(("A", "D", 900), transceivers=1),
        line(("A", "B", 0)),
        after_failures(RING, Failures(nodes=("E",))),
    ],
    ids=["no plan", "no circuit", "partial"],
)
def test_every_tab_copes_with_unusual_plans(admin_client, tab, scenario):
    assert (
        admin_client.get(planned(scenario).get_absolute_url() + tab, follow=True).status_code == 200
    )


def test_two_plans_are_compared(admin_client):
    first, second = planned(), planned(replace(RING, protected=(("A", "C"),)))
    page = text_of(admin_client.get(f"/plans/compare/?a={first.pk}"))
    assert f"The second plan costs {second.cost}, which is 1 (33.3 %) more than the first." in page
    assert "Their networks differ in: protection." in page
    other = planned(grid(3))
    assert "Side by side" in text_of(admin_client.get(f"/plans/compare/?a={first.pk}&b={other.pk}"))


def copied(client, scenario, **changes):
    """Send the form as a browser would, with these fields changed."""
    url = f"{store_scenario(scenario).get_absolute_url()}copy/"
    form = client.get(url).context["form"]
    data = {field.name: field.value() for field in form if field.value() not in (None, False)}
    for name, change in changes.items():
        data[name] = change(data[name]) if callable(change) else change
    sent = {name: str(value).replace("\n", "\r\n") for name, value in data.items()}
    return client.post(url, sent)


def the_copy():
    return StoredScenario.objects.latest("pk").core


def test_a_copy_differs_only_in_what_was_edited(admin_client):
    original = replace(RING, modes=MODES, duplex=True, protected=(("A", "C"),), max_circuits=4)
    copied(admin_client, original, demands=lambda text: text.replace("A,E,30", "A,E,45"))
    demands = [one._replace(gbps=45) if one.target == "E" else one for one in RING.demands]
    assert the_copy() == replace(original, name="ring (copy)", demands=tuple(demands))


def test_a_copy_can_gain_and_lose_equipment(admin_client):
    rows = "\nslow,100,2000,1,50\nfast,200,300,1.5,75"
    copied(admin_client, RING, modes=lambda text: text + rows, duplex=True, transceivers=9)
    equipped = the_copy()
    assert equipped.modes == MODES
    assert equipped.duplex
    assert {node.transceivers for node in equipped.nodes} == {9}
    copied(
        admin_client, equipped, modes="", duplex=False, transceivers="", reach="800 km", name="x"
    )
    assert the_copy() == replace(RING, name="x", reach_km=800)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "Nothing differs"),
        ({"demands": lambda text: text + "\nA,Z,5,no"}, "Demands, line 5"),
        ({"modes": lambda text: text + "\nfree,100,100,0,50"}, "'free'"),
        ({"protection": "all"}, "cannot be protected"),
        ({"demands": "source,target,Gbit/s"}, "no demands"),
    ],
)
def test_a_bad_copy_is_explained_and_not_stored(admin_client, changes, cause):
    assert cause in text_of(copied(admin_client, RING, **changes))
    assert StoredScenario.objects.count() == 1


def test_renaming_keeps_a_networks_plans_and_identity(admin_client):
    plan = planned()
    admin_client.post(f"{plan.scenario.get_absolute_url()}rename/", {"name": " new  name "})
    assert Plan.objects.get().scenario.name == "new name"
    assert store_scenario(RING) == plan.scenario


def test_the_catalogue_gives_sizes_and_leads_to_the_form(admin_client):
    [row] = admin_client.get("/networks/catalogue/?q=germany50").context["listing"].rows
    name, _, *sizes, _ = row
    assert sizes == [50, 88, 662]
    assert (
        admin_client.get(name.url).context["form"]["network"].value() == "topohub:sndlib/germany50"
    )


def test_the_form_speaks_of_its_fields_and_not_of_flags(admin_client):
    page = admin_client.post("/networks/new/", {"network": "grid:3", "seed": 1, "pairs": 2})
    assert (
        "“Pairs of nodes with a demand”: goes with “Generate demands” (normal or gravity)"
        in text_of(page)
    )
    assert "--" not in text_of(page)


def test_quoted_names_are_not_taken_for_flags():
    assert without_flags("the node's name '--mirror' needs --demands FILE", NetworkForm()) == (
        "the node's name '--mirror' needs “Demands file”"
    )


def test_a_message_says_where_to_find_a_field_that_its_form_lacks():
    assert without_flags("give --reach, or a longer --time-limit", SolveForm()) == (
        "give “Reach (km)” on the page “Add a network”, or a longer “Time limit (s)”"
    )


def test_a_public_copy_does_not_show_its_private_originals_name(admin_client, client):
    copied(admin_client, replace(RING, name="secret"), name="open", duplex=True)
    publish(StoredScenario.objects.filter(name="open"), "CC0-1.0", "")
    assert [one["name"] for one in client.get("/api/v1/topologies/").json()["results"]] == ["open"]
