"""One set of filters for the pages and the API."""

from typing import Any

import django_filters
from django import forms

from annealing.core.schedule import Schedule
from annealing.core.settings import parse_chain_strength
from annealing.models import Study, Submission
from annealing.statistics import PARAMETERS
from experimentdb.access import visible
from experimentdb.api.base import FlagFilter, IdFilter, RecordFilter
from experimentdb.core.errors import InputError
from networks.core.problem import ROW_KINDS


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


def _small(text: str) -> int:
    return max(min(int(text), 2**62), -1)


_PARSERS: dict[str, Any] = {
    **dict.fromkeys(
        ("scenario", "traffic_seed", "accuracy", "embedding", "spin_reversals"), _small
    ),
    **dict.fromkeys(("penalty", "noise"), float),
    "schedule": lambda text: str(
        Schedule.parse(text.replace(" ", "+") if "+" not in text else text)
    ),
    "chain_strength": lambda text: str(parse_chain_strength(text)),
}


class SubmissionFilter(RecordFilter):
    study = IdFilter(method="in_study")
    qubo = IdFilter()
    quantum = FlagFilter()
    excluded = FlagFilter(method="is_excluded")
    cost = IdFilter(method="has_cost", help_text="Has a feasible sample of this cost.")
    breaks = django_filters.ChoiceFilter(
        choices=[(kind, kind) for kind in ROW_KINDS], method="has_broken"
    )

    @classmethod
    def get_filters(cls) -> Any:
        own = {
            name: ParameterFilter(p.path, label=p.label, parse=_PARSERS.get(name, str))
            for name, p in PARAMETERS.items()
        }
        return super().get_filters() | own

    def in_study(self, rows: Any, _: str, pk: int) -> Any:
        return rows.filter(studies__in=visible(Study, self.request.user).filter(pk=pk))

    def is_excluded(self, rows: Any, _: str, wanted: bool) -> Any:
        return (rows.exclude if wanted else rows.filter)(excluded="")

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
