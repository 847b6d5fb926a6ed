"""/api/v1/samples/, samples.csv and samples.parquet."""

from collections.abc import Iterator
from typing import Any

import django_filters
from django.http import StreamingHttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.negotiation import DefaultContentNegotiation

from annealing import exports
from annealing.filters import SubmissionFilter
from annealing.models import Sample, Submission
from experimentdb.access import visible
from experimentdb.api.base import FlagFilter, IdFilter, TableViewSet


class SampleSerializer(serializers.ModelSerializer):
    bits = serializers.SerializerMethodField(help_text="Hexadecimal; the first bit is the highest.")
    sampler = serializers.CharField(source="submission.sampler")
    quantum = serializers.BooleanField(source="submission.quantum")
    presolved = serializers.BooleanField(source="submission.presolved")

    class Meta:
        model = Sample
        fields = [*exports.COLUMNS, *exports.SUBMISSION_COLUMNS]

    def get_bits(self, sample: Sample) -> str:
        return f"0x{bytes(sample.bits).hex()}"


class SampleFilter(SubmissionFilter):
    """Every filter of submissions, and those of the samples themselves."""

    submission = IdFilter("pk")
    feasible = FlagFilter()
    cost = IdFilter(help_text="Feasible samples of this cost.")
    max_energy = django_filters.NumberFilter("energy", "lte")

    def filter_queryset(self, samples: Any) -> Any:
        """Submissions are chosen first, so that the index on them does the work."""
        submissions, given = visible(Submission, self.request.user), self.form.cleaned_data
        for name, value in given.items():
            if name in ("feasible", "cost", "max_energy"):
                samples = self.filters[name].filter(samples, value)
            else:
                submissions = self.filters[name].filter(submissions, value)
        if given["cost"] is not None:
            samples, submissions = (
                samples.filter(feasible=True),
                self.has_cost(submissions, "", given["cost"]),
            )
        if given["max_energy"] is not None:
            submissions = submissions.filter(lowest_energy__lte=given["max_energy"])
        return samples.filter(submission__in=submissions.values("pk"))


class _AnyAccept(DefaultContentNegotiation):
    """A download's address says what it is, whatever the client accepts."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


def _download(stream: Iterator[Any], name: str, kind: str) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        stream, content_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )


class SampleViewSet(TableViewSet):
    """Distinct bit strings, decoded and checked. Weigh them by `occurrences`."""

    serializer_class, filterset_class = SampleSerializer, SampleFilter
    content_negotiation_class = _AnyAccept
    orderings = ("submission", "id", "energy", "cost", "occurrences")

    def get_queryset(self) -> Any:
        # SampleFilter hides what the user may not see, in every action.
        return Sample.objects.all()

    def paginate_queryset(self, samples: Any) -> Any:
        query = self.request.query_params
        if query.get("ordering", "").lstrip("-") in self.orderings[2:] and not query.get(
            "submission"
        ):
            raise ValidationError({"ordering": "That order needs the filter `submission`."})
        rows = super().paginate_queryset(samples)
        owners = Submission.objects.only(*exports.SUBMISSION_COLUMNS).in_bulk(
            {row.submission_id for row in rows}
        )
        for row in rows:
            row.submission = owners[row.submission_id]
        return rows

    def _exported(self) -> Any:
        for key in self.request.query_params.keys() & {"limit", "cursor", "ordering"}:
            raise ValidationError(
                {key: "A download holds all that the filters select, in stored order."}
            )
        return self.filter_queryset(self.get_queryset())

    @extend_schema(operation_id="samples_csv", filters=True, responses={(200, "text/csv"): str})
    def csv(self, request: Any) -> StreamingHttpResponse:
        """All that the filters select, streamed."""
        return _download(exports.csv_stream(self._exported()), "samples.csv", "text/csv")

    @extend_schema(
        operation_id="samples_parquet",
        filters=True,
        responses={(200, "application/vnd.apache.parquet"): bytes},
    )
    def parquet(self, request: Any) -> StreamingHttpResponse:
        """All that the filters select, streamed."""
        stream = exports.parquet_stream(self._exported())
        return _download(stream, "samples.parquet", "application/vnd.apache.parquet")
