"""The jobs that solve classically."""

from typing import Any

from experimentdb.jobs.running import Tick, handles
from experimentdb.models import Job
from networks.models import Scenario
from networks.services import reference_plan


@handles("reference")
def reference(job: Job, _: Tick) -> dict[str, Any]:
    scenario = Scenario.objects.get(pk=job.arguments["scenario"])
    return {"plan": reference_plan(scenario, job.arguments["accuracy"], job.owner).pk}
