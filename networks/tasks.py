"""The jobs that solve classically."""

from typing import Any

from experimentdb.jobs.running import Tick, handles
from experimentdb.models import Job
from networks.core.solve import solve
from networks.models import Plan, Scenario
from networks.services import reference_plan, store_plan


@handles("reference")
def reference(job: Job, _: Tick) -> dict[str, Any]:
    scenario = Scenario.objects.get(pk=job.arguments["scenario"])
    return _result(reference_plan(scenario, job.arguments["accuracy"], job.owner))


@handles("solve")
def solve_scenario(job: Job, tick: Tick) -> dict[str, Any]:
    scenario = Scenario.objects.get(pk=job.subject_id)
    result = solve(scenario.core, **job.arguments)
    tick()
    return _result(store_plan(scenario, result, job.owner))


def _result(plan: Plan) -> dict[str, Any]:
    return {"plan": plan.pk, "url": plan.get_absolute_url()}
