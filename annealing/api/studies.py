"""/api/v1/studies/."""

from tempfile import TemporaryFile
from typing import Any

import django_filters
from django.http import FileResponse, QueryDict
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from annealing.core.studies.design import design_of
from annealing.models import Study
from annealing.services.archive import write_archive
from annealing.services.studies import Proposal, propose
from experimentdb.api.base import RECORD_FIELDS, RecordFilter, RecordSerializer
from experimentdb.api.jobs import CancellableViewSet
from experimentdb.jobs.services import progress
from networks.core.formats.draft import Draft
from qubo.services.embeddings import stored_definition


class StudySerializer(RecordSerializer):
    class Meta:
        model = Study
        fields = [*RECORD_FIELDS, "name", "description", "authors", "first_published"]


class StudyDetailSerializer(StudySerializer):
    progress = serializers.SerializerMethodField(
        help_text="Its state, and the number of its jobs in each state. Null unless logged in."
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

    serializer_class = StudySerializer
    detail_serializer = StudyDetailSerializer
    filterset_class = StudyFilter
    orderings = ("id", "created", "name")

    def _proposal(self) -> Proposal:
        """Read the request's body, which is JSON or a form, as the keys of a study file."""
        draft = Draft("the study")
        draft.name = ""  # There is no file name to fall back on.
        body = self.request.data
        document = body.dict() if isinstance(body, QueryDict) else body
        design = design_of(document, draft, find_definition=stored_definition)
        return propose(design, self.request.user, extend=True)

    @extend_schema(request={"application/json": dict}, responses={202: StudyDetailSerializer})
    def create(self, request: Request) -> Response:
        """Start a study from the keys of a study file, or extend your own of the same name."""
        study = self._proposal().launch(request.user)
        return Response(self.get_serializer(study).data, status=202)

    @extend_schema(request={"application/json": dict}, responses=dict)
    @action(["POST"], detail=False)
    def estimate(self, request: Request) -> Response:
        """Estimate the size and time of what a study would add. Nothing is stored."""
        return Response(self._proposal().estimate._asdict())

    @extend_schema(responses={(200, "application/zip"): bytes})
    @action(["GET"], detail=True)
    def archive(self, request: Request, pk: str) -> FileResponse:
        """Download the whole study as one file, for `qnet import`."""
        study = self.get_object()
        file = TemporaryFile()  # noqa: SIM115 The response closes it.
        write_archive(study, file, public=not request.user.is_authenticated)
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=f"study-{study.pk}.zip")
