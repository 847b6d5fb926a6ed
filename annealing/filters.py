"""One set of filters for the pages and the API."""

from typing import Any

import django_filters
from django import forms
from django.db.models import Q

from annealing.core.parameters import PARAMETERS
from annealing.models import Study, Submission
from annealing.statistics import COUNTED
from experimentdb.access import visible
from experimentdb.api.base import FlagFilter, IdFilter, RecordFilter
from experimentdb.core.errors import InputError
from networks.core.model.problem import ROW_KINDS
from qubo.core.registry import (
    encodings_that_omit_limits,
)


class _ParsedField(forms.CharField):
    def __init__(self, parse: Any, **options: Any) -> None:
        super().__init__(**options)
        self._parse = parse

    def clean(self, value: Any) -> Any:
        if (text := super().clean(value)) in ("", "none", "auto"):
            return text
        try:
            return self._parse(text)
        except ValueError as error:
            raise forms.ValidationError(
                str(error) if isinstance(error, InputError) else "Enter a number."
            ) from None


class ParameterFilter(django_filters.CharFilter):
    """`none`, or for the penalty `auto`, selects the rows that have no value."""

    field_class = _ParsedField

    def filter(self, rows: Any, value: Any) -> Any:
        if value in ("none", "auto"):
            return rows.filter(**{f"{self.field_name}__isnull": True})
        return super().filter(rows, value)


class LimitsFilter(ParameterFilter):
    """It takes the words of parameters.limits_word. The published encoding holds all limits."""

    def filter(self, rows: Any, value: Any) -> Any:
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
    """For a column that is empty, rather than null, where it has no value."""

    def filter(self, rows: Any, value: Any) -> Any:
        if value == "none":
            return rows.filter(**{self.field_name: ""})
        return super().filter(rows, value)


_SPECIAL_FILTERS = {"limits": LimitsFilter, "initial_state": TextFilter, "schedule": TextFilter}


class SubmissionFilter(RecordFilter):
    study = IdFilter(method="in_study")
    qubo = IdFilter()
    quantum = FlagFilter()
    excluded = FlagFilter(method="is_excluded")
    presolved = FlagFilter(help_text="Its QUBO has no bits, so no sampler had a part in it.")
    counted = FlagFilter(method="is_counted", help_text="Neither excluded nor presolved.")
    cost = IdFilter(method="has_cost", help_text="Has a feasible sample of this cost.")
    breaks = django_filters.ChoiceFilter(
        choices=[(kind, kind) for kind in ROW_KINDS], method="has_broken"
    )

    @classmethod
    def get_filters(cls) -> Any:
        own = {
            name: _SPECIAL_FILTERS.get(name, ParameterFilter)(
                p.path, label=p.label, parse=p.from_address
            )
            for name, p in PARAMETERS.items()
        }
        return super().get_filters() | own

    def in_study(self, rows: Any, _: str, pk: int) -> Any:
        return rows.filter(studies__in=visible(Study, self.request.user).filter(pk=pk))

    def is_excluded(self, rows: Any, _: str, wanted: bool) -> Any:
        return (rows.exclude if wanted else rows.filter)(excluded="")

    def is_counted(self, rows: Any, _: str, wanted: bool) -> Any:
        return (rows.filter if wanted else rows.exclude)(**COUNTED)

    def has_cost(self, rows: Any, _: str, cost: int) -> Any:
        return rows.filter(reads_by_cost__has_key=str(cost))

    def has_broken(self, rows: Any, _: str, kind: str) -> Any:
        return rows.filter(**{f"reads_by_broken__{kind}__gt": 0})


def chosen_submissions(request: Any, **fixed: Any) -> tuple[Any, list[str]]:
    """Those that the user may see and the address asks for; or none, and what is wrong."""
    chosen = SubmissionFilter(
        request.GET.dict() | fixed, visible(Submission, request.user), request=request
    )
    errors = [f"{name}: {' '.join(said)}" for name, said in chosen.errors.items()]
    return Submission.objects.none() if errors else chosen.qs, errors
