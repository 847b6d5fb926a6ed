"""/api/v1/jobs/, with a filter by study."""

from django.db.models import QuerySet

from experimentdb.api.base import IdFilter
from experimentdb.api.jobs import JobFilter, JobViewSet
from experimentdb.models import Job


class StudyJobFilter(JobFilter):
    study = IdFilter(method="of_study")

    def of_study(self, rows: QuerySet[Job], _: str, pk: int) -> QuerySet[Job]:
        return rows.filter(subject_type__model="study", subject_id=pk)


class StudyJobViewSet(JobViewSet):
    """Work for the workers. Jobs are never public."""

    filterset_class = StudyJobFilter
