"""/api/v1/jobs/."""

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from experimentdb.api.base import TableViewSet
from experimentdb.jobs.services import cancel_for, resume_for
from experimentdb.models import Job


class JobSerializer(serializers.ModelSerializer):
    url = serializers.HyperlinkedIdentityField("api:job-detail")
    subject_type = serializers.CharField(
        source="subject_type.model", help_text="The table of the record that the job works for."
    )

    class Meta:
        model = Job
        fields = [
            *("id", "url", "kind", "queue", "title", "state", "subject_type", "subject_id"),
            *("attempt", "created", "started", "ended", "result", "error"),
        ]


class JobFilter(django_filters.FilterSet):
    class Meta:
        model = Job
        fields = ["state", "queue", "kind"]


class CancellableViewSet(TableViewSet):
    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        cancel_for(request.user, self.get_object())
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def resume(self, request: Request, pk: str) -> Response:
        """Run what has failed or was cancelled again."""
        resume_for(request.user, self.get_object())
        return self.retrieve(request)


class JobViewSet(CancellableViewSet):
    """Work for the workers. Jobs are never public."""

    serializer_class = JobSerializer
    filterset_class = JobFilter
    related = ("subject_type",)
