"""/api/v1/studies/."""

from tempfile import TemporaryFile
from typing import Any

import django_filters
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from annealing.core.design import design_of
from annealing.models import Study
from annealing.services.archive import write_archive
from annealing.services.studies import propose
from experimentdb.api.base import RECORD_FIELDS, RecordFilter, RecordSerializer
from experimentdb.api.jobs import CancellableViewSet
from experimentdb.jobs.services import progress
from networks.core.formats.draft import Draft


class StudySerializer(RecordSerializer):
    class Meta:
        model = Study
        fields = [*RECORD_FIELDS, "name", "description"]


class StudyDetailSerializer(StudySerializer):
    progress = serializers.SerializerMethodField(
        help_text="Its state and its jobs by state; null for strangers."
    )

    class Meta(StudySerializer.Meta):
        fields = [*StudySerializer.Meta.fields, "progress"]

    def get_progress(self, study: Study) -> dict[str, Any] | None:
        if not self.context["request"].user.is_authenticated:
            return None
        now = progress(study)
        return {"state": now.state, "percent": now.percent, "jobs": now.jobs}


class StudyFilter(RecordFilter):
    name = django_filters.CharFilter(lookup_expr="icontains")


class StudyViewSet(CancellableViewSet):
    """Named sweeps over parameters."""

    serializer_class, detail_serializer, filterset_class = (
        StudySerializer,
        StudyDetailSerializer,
        StudyFilter,
    )
    orderings = ("id", "created", "name")

    def _proposal(self) -> Any:
        draft = Draft("the study")
        draft.name = ""
        data = self.request.data
        return propose(
            design_of(data.dict() if hasattr(data, "dict") else data, draft),
            self.request.user,
            extend=True,
        )

    @extend_schema(request={"application/json": dict}, responses={202: StudyDetailSerializer})
    def create(self, request: Any) -> Response:
        """Start a study from the keys of a study file, or extend your own of the same name."""
        return Response(self.get_serializer(self._proposal().launch(request.user)).data, 202)

    @extend_schema(request={"application/json": dict}, responses=dict)
    @action(["POST"], detail=False)
    def estimate(self, request: Any) -> Response:
        """The size and rough time of a study. Nothing is stored."""
        return Response(self._proposal().estimate._asdict())

    @extend_schema(responses={(200, "application/zip"): bytes})
    @action(["GET"], detail=True)
    def archive(self, request: Any, pk: str) -> FileResponse:
        """The whole study as one file, for `qnet import`."""
        study, file = self.get_object(), TemporaryFile()  # noqa: SIM115 The response closes it.
        write_archive(study, file, public=not request.user.is_authenticated)
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=f"study-{study.pk}.zip")
