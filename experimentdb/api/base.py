"""Read-only tables behind the access rule, and errors as replies."""

from typing import Any, TypeVar

import django_filters
from django import forms
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import exception_handler

from experimentdb.access import visible
from experimentdb.core.amounts import Amount, amount
from experimentdb.core.errors import QnetError, did_you_mean
from experimentdb.models.fields import AmountField

RECORD_FIELDS = [
    "id",
    "created",
    "code_version",
    "published",
    "licence",
    "citation",
    "note",
    "tags",
]
_NOT_FILTERS = ("cursor", "limit", "ordering", "format", "by")
"""The other query parameters that a list accepts. Only `by`, which groups rows, may be repeated."""

Form = TypeVar("Form", bound=forms.BaseForm)


def errors_as_replies(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer qnet's own errors with status 400, and others as REST framework does."""
    if isinstance(error, QnetError):
        error = ValidationError({"detail": str(error)})
    return exception_handler(error, context)


def valid(form: Form) -> Form:
    """Return the form if it is valid. Otherwise answer with status 400 and its errors."""
    if not form.is_valid():
        raise ValidationError(form.errors)
    return form


def body(request: Request, form: type[forms.Form]) -> dict[str, Any]:
    """Return the request's values as data for a page's form, with the form's defaults for the rest."""
    if not hasattr(request.data, "items"):
        raise ValidationError({"detail": "Send a JSON object."})
    fields = form.base_fields
    for key, value in request.data.items():
        if key not in fields:
            raise ValidationError({key: f"There is no such field{did_you_mean(key, fields)}"})
        if isinstance(value, list | dict):
            raise ValidationError({key: "Give one value."})
    defaults = {key: field.initial for key, field in fields.items()}
    return defaults | dict(request.data.items())


@extend_schema_field(int)
class IdFilter(django_filters.Filter):
    """A filter by id that accepts any number, so that its errors do not reveal which rows exist."""

    field_class = forms.IntegerField


class _FlagField(forms.Field):
    def to_python(self, value: object) -> bool | None:
        words = {"": None, "true": True, "1": True, "false": False, "0": False}
        if (word := str(value or "").lower()) not in words:
            raise forms.ValidationError("Give true or false.")
        return words[word]


@extend_schema_field(bool)
class FlagFilter(django_filters.Filter):
    """A true-or-false filter that refuses other words, which django-filter's own would ignore."""

    field_class = _FlagField


class RecordFilter(django_filters.FilterSet):
    published = FlagFilter()
    tag = django_filters.CharFilter("tags__name")


class AmountSerializer(serializers.FloatField):
    """A number that is written without decimals wherever it is whole."""

    def to_representation(self, value: float) -> Amount:
        return amount(value)


class _AmountFormField(forms.FloatField):
    def to_python(self, value: Any) -> Any:
        number = super().to_python(value)
        return None if number is None else amount(number)


@extend_schema_field(float)
class AmountFilter(django_filters.Filter):
    field_class = _AmountFormField


class RowSerializer(serializers.ModelSerializer):
    serializer_field_mapping = serializers.ModelSerializer.serializer_field_mapping | {
        AmountField: AmountSerializer
    }


class RecordSerializer(RowSerializer):
    tags = serializers.SlugRelatedField("name", many=True, read_only=True)


class TableViewSet(viewsets.ReadOnlyModelViewSet):
    """A read-only table that shows each user the rows that they may read."""

    orderings: tuple[str, ...] = ("id", "created")
    """The columns that a list can be ordered by. The first is the default."""
    detail_serializer: type[serializers.Serializer] | None = None
    """The serializer of a single row, if that shows more than a list does."""
    related: tuple[str, ...] = ()
    """The foreign keys to fetch in the same query."""
    bulky: tuple[str, ...] = ()
    """The large columns that a list does not fetch."""
    lookup_value_regex = r"[0-9]{1,18}"

    def get_queryset(self) -> QuerySet[Any]:
        model = self.serializer_class.Meta.model
        if getattr(self, "swagger_fake_view", False):  # The API's schema is being generated.
            return model.objects.none()
        rows = visible(model, self.request.user)
        if self.related:
            rows = rows.select_related(*self.related)
        if hasattr(model, "tags"):
            rows = rows.prefetch_related("tags")
        return rows.defer(*self.bulky) if self.action == "list" else rows

    def get_serializer_class(self) -> type[serializers.Serializer]:
        if self.action != "list" and self.detail_serializer:
            return self.detail_serializer
        return self.serializer_class

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        """Refuse unknown and repeated filters, since a misspelt one would silently give every row."""
        known = [*self.filterset_class.base_filters, *_NOT_FILTERS]
        for key, values in self.request.query_params.lists():
            if len(values) > 1 and key != "by":
                raise ValidationError({key: "Give it once."})
            if key not in known:
                raise ValidationError({key: f"There is no such filter{did_you_mean(key, known)}"})
        return super().filter_queryset(queryset)
