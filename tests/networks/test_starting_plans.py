"""A request for a plan can start from a stored one."""

from dataclasses import replace

import pytest

from networks.core.model.modes import Mode
from networks.core.operation.changes import moved
from networks.core.reading import read_scenario
from networks.core.solve import solve
from networks.models import Plan
from networks.services.plans import store_plan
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
    halved = GRID.with_demands(demand._replace(gbps=demand.gbps / 2) for demand in GRID.demands)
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
