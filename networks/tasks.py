"""The jobs that solve classically."""

from typing import Any

from experimentdb.jobs.running import Tick, handles
from experimentdb.models import Job
from networks.control.services import take_step
from networks.core.replay import Matrix
from networks.core.restoration import Failures
from networks.core.solve import solve
from networks.models import ControlLoop, Plan, Scenario, TrafficMatrix
from networks.services import reference_plan, store_plan


@handles("reference")
def reference(job: Job, _: Tick) -> dict[str, Any]:
    scenario = Scenario.objects.get(pk=job.arguments["scenario"])
    return _result(
        reference_plan(scenario, job.arguments["accuracy"], job.arguments["candidates"], job.owner)
    )


@handles("solve")
def solve_scenario(job: Job, tick: Tick) -> dict[str, Any]:
    scenario = Scenario.objects.get(pk=job.subject_id)
    result = solve(scenario.core, **job.arguments)
    tick()
    return _result(store_plan(scenario, result, job.owner))


@handles("control")
def control(job: Job, tick: Tick) -> dict[str, Any]:
    loop, given, taken = ControlLoop.objects.get(pk=job.subject_id), job.arguments, []
    down = given["failures"] and Failures.of(**given["failures"])
    for k, step in enumerate(given["steps"]):
        tick()
        matrix = step and Matrix(step[0], TrafficMatrix.objects.get(pk=step[1]).demands, step[2])
        taken.append(take_step(loop, matrix, down, f"{given['request']}:{k}").pk)
    return {"steps": taken, "url": loop.get_absolute_url()}


def _result(plan: Plan) -> dict[str, Any]:
    return {"plan": plan.pk, "url": plan.get_absolute_url()}
