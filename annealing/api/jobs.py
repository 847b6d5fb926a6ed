"""/api/v1/jobs/, with a filter by study."""

from django.db.models import QuerySet

from experimentdb.api import jobs
from experimentdb.api.base import IdFilter
from experimentdb.models import Job


class JobFilter(jobs.JobFilter):
    study = IdFilter(method="of_study")

    def of_study(self, rows: QuerySet[Job], _: str, pk: int) -> QuerySet[Job]:
        return rows.filter(subject_type__model="study", subject_id=pk)


class JobViewSet(jobs.JobViewSet):
    """Work for the workers. Jobs are never public."""

    filterset_class = JobFilter
