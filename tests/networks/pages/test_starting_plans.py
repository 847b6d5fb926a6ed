"""A request for a plan can start from a stored one."""

from dataclasses import replace
from itertools import pairwise

import pytest

from experimentdb.models import Job
from experimentdb.services.curation import publish
from networks.core.basics.modes import Mode
from networks.core.operation.changes import moved
from networks.core.reading import read_scenario
from networks.core.scenario import Demand, Link, Node, Scenario
from networks.core.solve import solve
from networks.models import Plan
from networks.services.plans import request_plan, store_plan
from networks.services.scenarios import store_scenario

pytestmark = pytest.mark.django_db
GRID = read_scenario("grid:6")


@pytest.fixture
def replan(admin_client, inline_workers, drain):
    """A function that plans a scenario from a plan of GRID, and returns both plans."""

    def run(scenario, **options):
        start = store_plan(store_scenario(GRID), solve(GRID, time_limit=0.1))
        asked = {"scenario": store_scenario(scenario).pk, "start": start.pk, "time_limit": 0.3}
        job = admin_client.post("/api/v1/plans/", asked | options, "application/json").json()
        drain()
        result = admin_client.get(job["url"]).json()["result"]
        return start.result.plan, Plan.objects.get(pk=result["plan"]).result.plan

    return run


def test_dear_moves_keep_every_route(replan):
    halved = divided(2)
    old, new = replan(halved, move_cost=1000)
    assert moved(old, new) == 0
    assert moved(old, solve(halved, time_limit=0.3).plan) > 0


@pytest.mark.parametrize("candidates", ["published", "free"])
@pytest.mark.parametrize(
    "other",
    [
        replace(GRID, modes=(Mode("100G", 100, 3000, 1, 50), Mode("400G", 400, 500, 2.5, 75))),
        replace(GRID, protected=(GRID.demands[0].ends,)),
        replace(GRID, duplex=True),
        read_scenario("grid:4"),
    ],
    ids=["modes", "protection", "duplex", "nodes"],
)
def test_a_start_that_does_not_fit_still_gives_a_whole_plan(replan, other, candidates):
    _, new = replan(other, candidates=candidates)
    assert len(new.routes) == len(other.demands)


def planned(scenario, owner=None):
    return store_plan(store_scenario(scenario, owner), solve(scenario, time_limit=0.05), owner)


def divided(by):
    return GRID.with_demands(demand._replace(gbps=demand.gbps / by) for demand in GRID.demands)


def compared(client, query):
    selectors = client.get(f"/plans/compare/?{query}").context["selectors"]
    return [int(selector.value) for selector in selectors]


@pytest.mark.usefixtures("inline_workers")
def test_a_plan_is_compared_with_its_start_by_those_who_may_see_that(
    client, admin_client, admin_user, drain
):
    start, later = planned(GRID, admin_user), planned(divided(2), admin_user)
    options = {"solver": "search", "time_limit": 0.05, "plan": start.pk}
    job = request_plan(store_scenario(divided(3), admin_user), options, admin_user)
    drain()
    job.refresh_from_db()
    new = Plan.objects.get(pk=job.result["plan"])
    assert compared(admin_client, f"a={new.pk}") == [start.pk, new.pk]
    assert compared(admin_client, f"b={new.pk}") == [start.pk, new.pk]
    publish(Plan.objects.filter(pk__in=[later.pk, new.pk]), "CC0-1.0", "")
    assert compared(client, f"a={new.pk}") == [later.pk, new.pk]


def test_a_plan_without_a_start_is_compared_with_its_owners_latest(admin_client, django_user_model):
    alice, bob = map(django_user_model.objects.create_user, ("alice", "bob"))
    _, latest, new = (planned(divided(by), alice) for by in (1, 2, 3))
    only_one = planned(GRID, bob)
    assert compared(admin_client, f"a={new.pk}") == [latest.pk, new.pk]
    assert compared(admin_client, f"a={only_one.pk}") == [new.pk, only_one.pk]


def chain(names, lengths=(100, 200)):
    links = tuple(Link(*ends, km) for ends, km in zip(pairwise(names), lengths, strict=True))
    nodes = tuple(map(Node, sorted(names)))
    return Scenario("chain", nodes, links, (Demand(min(names), max(names), 50),))


def test_only_plans_on_the_same_links_are_offered(admin_client, admin_user):
    own, backwards = planned(chain("ABC"), admin_user), planned(chain("CBA", (200, 100)))
    for unlike in (chain("ACB"), chain("ABC", (200, 100)), chain("XYZ")):
        planned(unlike, admin_user)
    form = admin_client.get(own.scenario.get_absolute_url()).context["form"]
    assert form.fields["start"].widget.choices[1:] == [
        (backwards.pk, f"Plan {backwards.pk}: chain, auto, cost 1"),
        (own.pk, f"Plan {own.pk} (yours): chain, auto, cost 1"),
    ]


def test_a_plan_is_compared_with_one_on_the_same_links(admin_client):
    same, _, new = map(
        planned, (chain("CBA", (200, 100)), chain("XYZ"), replace(chain("ABC"), duplex=True))
    )
    assert compared(admin_client, f"a={new.pk}") == [same.pk, new.pk]


def test_a_start_that_shares_no_demand_is_refused(admin_client):
    start, network = planned(chain("XYZ")), store_scenario(chain("ABC"))
    refusal = [f"Plan {start.pk} shares no demand with this network. Choose another."]
    asked = {"start": start.pk, "solver": "auto", "candidates": "free", "time_limit": 1, "seed": 1}
    page = admin_client.post(network.get_absolute_url(), asked)
    assert page.context["form"].errors == {"start": refusal}
    reply = admin_client.post(
        "/api/v1/plans/", asked | {"scenario": network.pk}, "application/json"
    )
    assert (reply.status_code, reply.json()) == (400, {"start": refusal})
    assert not Job.objects.exists()
