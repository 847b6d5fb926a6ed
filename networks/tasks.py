"""The jobs of this app: solving a scenario, finding a reference plan, and stepping a loop."""

from typing import Any

from django.urls import reverse

from experimentdb.jobs.running import Tick, handles
from experimentdb.models import Job
from networks.models import Plan, Scenario
from networks.services.control import run_job
from networks.services.plans import reference_plan, run_solve_job


@handles("reference")
def reference(job: Job, _: Tick) -> dict[str, Any]:
    scenario = Scenario.objects.get(pk=job.arguments["scenario"])
    return _result(
        reference_plan(scenario, job.arguments["accuracy"], job.arguments["candidates"], job.owner)
    )


@handles("solve")
def solve_scenario(job: Job, tick: Tick) -> dict[str, Any]:
    return _result(run_solve_job(job, tick))


@handles("control")
def control(job: Job, tick: Tick) -> dict[str, Any]:
    steps = run_job(job, tick)
    return {"steps": [step.pk for step in steps], "url": reverse("loop", args=[job.subject_id])}


def _result(plan: Plan) -> dict[str, Any]:
    return {"plan": plan.pk, "url": plan.get_absolute_url()}
