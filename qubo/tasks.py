"""The jobs of the scaling study."""

from typing import Any

from experimentdb.jobs.running import Tick, handles
from experimentdb.models import Job
from qubo.models import ScalingStudy
from qubo.services.scaling import PointSettings, measure


@handles("scaling")
def scaling_point(job: Job, tick: Tick) -> dict[str, Any]:
    study = ScalingStudy.objects.get(pk=job.subject_id)
    point = measure(study, PointSettings(**job.arguments), tick)
    return {"point": point.pk, "url": study.get_absolute_url()}
