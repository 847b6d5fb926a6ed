"""The filters of samples, which a submission's page and the API share."""

from collections.abc import Iterator
from typing import Any

import django_filters
import numpy as np
from django import forms
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from annealing.core.sampling.samples import distances
from annealing.filters import SubmissionFilter
from annealing.models import Sample, Submission
from experimentdb.access import visible
from experimentdb.api.base import AmountFilter, FlagFilter, IdFilter
from networks.core.model.formulation import ROW_KINDS
from networks.core.numbered_routes import routes_taken
from qubo.core.qubo import in_slices

_OF_SAMPLES = ("feasible", "cost", "repaired_cost", "sample_breaks", "max_energy")
"""The filters that apply to a sample's own columns. All others apply to its submission."""


class _SampleFilterForm(forms.Form):
    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("distance") is not None and given.get("submission") is None:
            self.add_error("distance", "It needs the filter `submission`.")


class SampleFilter(SubmissionFilter):
    """Every filter of submissions, and those of the samples themselves."""

    submission = IdFilter("pk")
    feasible = FlagFilter()
    cost = AmountFilter(help_text="Feasible samples of this cost.")
    repaired_cost = AmountFilter(help_text="Samples of this cost after repair.")
    distance = IdFilter(
        method="has_distance",
        help_text="Samples this many routes from the reference. It needs `submission`.",
    )
    sample_breaks = django_filters.ChoiceFilter(
        choices=[(kind, kind) for kind in ROW_KINDS],
        method="breaking",
        help_text="Samples that break this kind of constraint.",
    )
    max_energy = django_filters.NumberFilter("energy", "lte")

    class Meta:
        form = _SampleFilterForm

    def filter_queryset(self, samples: QuerySet[Sample]) -> QuerySet[Sample]:
        """Choose submissions first, so that the index by submission spares a scan of all samples."""
        submissions = visible(Submission, self.request.user)
        values: dict[str, Any] = self.form.cleaned_data
        for name, value in values.items():
            if name in _OF_SAMPLES:
                samples = self.filters[name].filter(samples, value)
            else:
                submissions = self.filters[name].filter(submissions, value)
        # A submission's summary tells whether any of its samples can match.
        if values["cost"] is not None:
            samples = samples.filter(feasible=True)
            submissions = self.has_cost(submissions, "cost", values["cost"])
        if values["repaired_cost"] is not None:
            submissions = self.has_repaired_cost(submissions, "", values["repaired_cost"])
        if values["max_energy"] is not None:
            submissions = submissions.filter(lowest_energy__lte=values["max_energy"])
        if values["distance"] is not None and (submission := submissions.first()):
            # As parameters, the ids could be more than a database allows in one statement.
            ids = ", ".join(map(str, _ids_at_distance(submission, values["distance"])))
            samples = samples.filter(pk__in=RawSQL(ids or "NULL", ()))
        return samples.filter(submission__in=submissions.values("pk"))

    def breaking(self, samples: QuerySet[Sample], _: str, kind: str) -> QuerySet[Sample]:
        bit = 1 << ROW_KINDS.index(kind)  # `Sample.broken` has one bit per kind of constraint.
        return samples.filter(
            broken__in=[mask for mask in range(1 << len(ROW_KINDS)) if mask & bit]
        )


def _ids_at_distance(submission: Submission, routes: int) -> Iterator[int]:
    """A sample's distance is not stored, so this decodes the submission's samples."""
    encoded = submission.qubo.encoded
    plan = submission.reference.result.plan
    reference = routes_taken(encoded.problem, plan) if plan else None
    stored = list(submission.samples.values_list("pk", "bits"))
    for part in in_slices(len(stored), encoded.qubo.size + encoded.problem.candidates.routes):
        ids, packed = zip(*stored[part], strict=True)
        rows = np.frombuffer(b"".join(packed), np.uint8).reshape(len(ids), -1)
        bits = np.unpackbits(rows, axis=1, count=encoded.qubo.size)
        yield from np.array(ids)[
            distances(encoded.decode(bits).selected, reference) == routes
        ].tolist()
