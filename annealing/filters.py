"""The filters of submissions, which the pages and the API share."""

from collections.abc import Callable
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from annealing.core.settings.parameters import PARAMETERS
from annealing.models import Study, Submission
from annealing.statistics import COUNTED
from experimentdb.access import visible
from experimentdb.api.base import AmountFilter, FlagFilter, IdFilter, RecordFilter
from experimentdb.core.amounts import Amount
from experimentdb.core.errors import InputError
from networks.core.model.formulation import ROW_KINDS
from qubo.core.registry import encodings_that_omit_limits


class _ParsedField(forms.CharField):
    """A field that a parameter's parser reads. The words for "no value" pass unchanged."""

    def __init__(self, parse: Callable[[str], object], **options: Any) -> None:
        super().__init__(**options)
        self._parse = parse

    def clean(self, value: object) -> object:
        if (text := super().clean(value)) in ("", "none", "auto"):
            return text
        try:
            return self._parse(text)
        except ValueError as error:
            raise forms.ValidationError(
                str(error) if isinstance(error, InputError) else "Enter a number."
            ) from None


class ParameterFilter(django_filters.CharFilter):
    """Filters by one parameter. `none`, or `auto` for the penalty, selects rows without a value."""

    field_class = _ParsedField

    def filter(self, rows: QuerySet[Submission], value: Any) -> QuerySet[Submission]:
        if value in ("none", "auto"):
            return rows.filter(**{f"{self.field_name}__isnull": True})
        return super().filter(rows, value)


class LimitsFilter(ParameterFilter):
    """Filters by the words of `limits_word`. An encoding that cannot omit limits holds them all."""

    def filter(self, rows: QuerySet[Submission], value: str) -> QuerySet[Submission]:
        holds_all = Q(qubo__limits__isnull=True) | ~Q(
            qubo__encoding__in=encodings_that_omit_limits()
        )
        if value == "all":
            return rows.filter(holds_all)
        if not value:
            return rows
        numbers = [int(word) for word in value.split("-") if word.isdecimal()]
        return rows.filter(~holds_all, qubo__limits=numbers)


class TextFilter(ParameterFilter):
    """Filters by a column that is empty, rather than null, where it has no value."""

    def filter(self, rows: QuerySet[Submission], value: str) -> QuerySet[Submission]:
        if value == "none":
            return rows.filter(**{self.field_name: ""})
        return super().filter(rows, value)


_SPECIAL_FILTERS = {
    "limits": LimitsFilter,
    "initial_state": TextFilter,
    "schedule": TextFilter,
    "emulator_model": TextFilter,
}


class SubmissionFilter(RecordFilter):
    study = IdFilter(method="in_study")
    quantum = FlagFilter()
    excluded = FlagFilter(method="is_excluded")
    presolved = FlagFilter(help_text="Whether its QUBO has no bits, so that nothing was sampled.")
    counted = FlagFilter(
        method="is_counted", help_text="Whether it is neither excluded nor presolved."
    )
    cost = AmountFilter(
        method="has_cost", help_text="Keeps submissions with a feasible sample of this cost."
    )
    repaired_cost = AmountFilter(
        method="has_repaired_cost",
        help_text="Keeps submissions with a sample of this cost after repair.",
    )
    distance = IdFilter(
        method="has_distance",
        help_text="Keeps submissions with a sample this many routes from the reference.",
    )
    breaks = django_filters.ChoiceFilter(
        choices=[(kind, kind) for kind in ROW_KINDS], method="has_broken"
    )

    @classmethod
    def get_filters(cls) -> dict[str, django_filters.Filter]:
        """Add one filter per parameter to those declared above."""
        filters = super().get_filters()
        for name, parameter in PARAMETERS.items():
            filter_class = _SPECIAL_FILTERS.get(name, ParameterFilter)
            filters[name] = filter_class(
                parameter.path, label=parameter.label, parse=parameter.parse_filter
            )
        return filters

    def in_study(self, rows: QuerySet[Submission], _: str, pk: int) -> QuerySet[Submission]:
        links = Study.links_visible_to(self.request.user).filter(study=pk)
        return rows.filter(pk__in=links.values("submission"))

    def is_excluded(self, rows: QuerySet[Submission], _: str, wanted: bool) -> QuerySet[Submission]:
        return rows.exclude(excluded="") if wanted else rows.filter(excluded="")

    def is_counted(self, rows: QuerySet[Submission], _: str, wanted: bool) -> QuerySet[Submission]:
        return rows.filter(**COUNTED) if wanted else rows.exclude(**COUNTED)

    def has_cost(self, rows: QuerySet[Submission], _: str, cost: Amount) -> QuerySet[Submission]:
        return rows.filter(reads_by_cost__has_key=str(cost))

    def has_repaired_cost(
        self, rows: QuerySet[Submission], _: str, cost: Amount
    ) -> QuerySet[Submission]:
        return rows.filter(repaired_by_cost__has_key=str(cost))

    def has_distance(self, rows: QuerySet[Submission], _: str, routes: int) -> QuerySet[Submission]:
        return rows.filter(reads_by_distance__has_key=str(routes))

    def has_broken(self, rows: QuerySet[Submission], _: str, kind: str) -> QuerySet[Submission]:
        return rows.filter(**{f"reads_by_broken__{kind}__gt": 0})


def chosen_submissions(
    request: HttpRequest, **fixed: int
) -> tuple[QuerySet[Submission], list[str]]:
    """Return the submissions that the query selects and the user may read, and the query's errors.

    `fixed` filters replace those of the query. If there are errors, no submission is returned.
    """
    readable = visible(Submission, request.user)
    filters = SubmissionFilter(request.GET.dict() | fixed, readable, request=request)
    errors = [f"{name}: {' '.join(messages)}" for name, messages in filters.errors.items()]
    if errors:
        return Submission.objects.none(), errors
    return filters.qs, []
