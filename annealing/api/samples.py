"""/api/v1/samples/, samples.csv and samples.parquet."""

from collections.abc import Iterator, Sequence

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from annealing import exports
from annealing.models import Sample, Study, Submission
from annealing.sample_filters import SampleFilter
from experimentdb.api.base import RowSerializer, TableViewSet

_UNINDEXED_ORDERINGS = ("energy", "cost", "occurrences")
"""Sorting by these is too slow for more than one submission."""


class SampleSerializer(RowSerializer):
    bits = serializers.SerializerMethodField(help_text="Hexadecimal; the first bit is the highest.")
    sampler = serializers.CharField(source="submission.sampler")
    quantum = serializers.BooleanField(source="submission.quantum")
    presolved = serializers.BooleanField(source="submission.presolved")

    class Meta:
        model = Sample
        fields = [name for name in exports.COLUMNS if name not in exports.SETTING_COLUMNS]

    def get_bits(self, sample: Sample) -> str:
        return f"0x{bytes(sample.bits).hex()}"


class _IgnoreAcceptHeader(DefaultContentNegotiation):
    """Never refuses a request for its Accept header, since a download's URL gives the format."""

    def select_renderer(
        self, request: Request, renderers: Sequence[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        return renderers[0], renderers[0].media_type


def _download(
    stream: Iterator[str] | Iterator[bytes], name: str, content_type: str
) -> StreamingHttpResponse:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return StreamingHttpResponse(stream, content_type=content_type, headers=headers)


class SampleViewSet(TableViewSet):
    """Distinct bit strings, decoded and checked. Weigh them by `occurrences`."""

    serializer_class = SampleSerializer
    filterset_class = SampleFilter
    content_negotiation_class = _IgnoreAcceptHeader
    orderings = ("submission", "id", *_UNINDEXED_ORDERINGS)

    def get_queryset(self) -> QuerySet[Sample]:
        # SampleFilter hides what the user may not see, in every action.
        return Sample.objects.all()

    def paginate_queryset(self, samples: QuerySet[Sample]) -> list[Sample]:
        query = self.request.query_params
        ordering = query.get("ordering", "").lstrip("-")
        if ordering in _UNINDEXED_ORDERINGS and not query.get("submission"):
            raise ValidationError({"ordering": "That order needs the filter `submission`."})
        rows = super().paginate_queryset(samples)
        # One query fetches the few submissions of this page, without their large columns.
        submission_ids = {row.submission_id for row in rows}
        submissions = Submission.objects.only(*exports.SUBMISSION_COLUMNS).in_bulk(submission_ids)
        for row in rows:
            row.submission = submissions[row.submission_id]
        return rows

    def _exported(self) -> QuerySet[Sample]:
        for key in ("limit", "cursor", "ordering"):
            if key in self.request.query_params:
                raise ValidationError(
                    {key: "A download holds all that the filters select, in stored order."}
                )
        return self.filter_queryset(self.get_queryset())

    @extend_schema(operation_id="samples_csv", filters=True, responses={(200, "text/csv"): str})
    def csv(self, request: Request) -> StreamingHttpResponse:
        """Download all the samples that the filters select, as one streamed file."""
        stream = exports.csv_stream(self._exported(), Study.links_visible_to(request.user))
        return _download(stream, "samples.csv", "text/csv; charset=utf-8")

    @extend_schema(
        operation_id="samples_parquet",
        filters=True,
        responses={(200, "application/vnd.apache.parquet"): bytes},
    )
    def parquet(self, request: Request) -> StreamingHttpResponse:
        """Download all the samples that the filters select, as one streamed file."""
        stream = exports.parquet_stream(self._exported(), Study.links_visible_to(request.user))
        return _download(stream, "samples.parquet", "application/vnd.apache.parquet")
