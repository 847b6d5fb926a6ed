"""Read-only tables behind the access rule, and errors as replies."""

from typing import Any

import django_filters
from django import forms
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.exceptions import ValidationError
from rest_framework.views import exception_handler

from experimentdb.access import visible
from experimentdb.core.errors import QnetError, did_you_mean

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


def errors_as_replies(error: Exception, context: Any) -> Any:
    if isinstance(error, QnetError):
        error = ValidationError({"detail": str(error)})
    return exception_handler(error, context)


def valid(form: Any) -> Any:
    """A page's form, used on a request's body."""
    if not form.is_valid():
        raise ValidationError(form.errors)
    return form


def body(request: Any, form: type[forms.Form]) -> dict[str, Any]:
    """The request's values as the form's own page would send them, over the form's defaults."""
    if not hasattr(request.data, "items"):
        raise ValidationError({"detail": "Send a JSON object."})
    fields = form.base_fields
    for key, value in request.data.items():
        if key not in fields:
            raise ValidationError({key: f"There is no such field{did_you_mean(key, fields)}"})
        if isinstance(value, list | dict):
            raise ValidationError({key: "Give one value."})
    return {key: field.initial for key, field in fields.items()} | dict(request.data.items())


@extend_schema_field(int)
class IdFilter(django_filters.Filter):
    """It takes any number, so that its errors do not tell which rows exist."""

    field_class = forms.IntegerField


class _FlagField(forms.Field):
    def to_python(self, value: Any) -> bool | None:
        words = {"": None, "true": True, "1": True, "false": False, "0": False}
        if (word := str(value or "").lower()) not in words:
            raise forms.ValidationError("Give true or false.")
        return words[word]


@extend_schema_field(bool)
class FlagFilter(django_filters.Filter):
    """django-filter's own takes a word that it does not know for no filter."""

    field_class = _FlagField


class RecordFilter(django_filters.FilterSet):
    published = FlagFilter()
    tag = django_filters.CharFilter("tags__name")


class RecordSerializer(serializers.ModelSerializer):
    tags = serializers.SlugRelatedField("name", many=True, read_only=True)


class TableViewSet(viewsets.ReadOnlyModelViewSet):
    """Lists leave out the bulky columns that `detail_serializer` adds."""

    orderings: tuple[str, ...] = ("id", "created")
    detail_serializer: Any = None
    related: tuple[str, ...] = ()
    bulky: tuple[str, ...] = ()
    lookup_value_regex = r"[0-9]{1,18}"

    def get_queryset(self) -> Any:
        model = self.serializer_class.Meta.model
        if getattr(self, "swagger_fake_view", False):
            return model.objects.none()
        rows = visible(model, self.request.user)
        rows = rows.select_related(*self.related) if self.related else rows
        rows = rows.prefetch_related("tags") if hasattr(model, "tags") else rows
        return rows.defer(*self.bulky) if self.action == "list" else rows

    def get_serializer_class(self) -> Any:
        return (self.action != "list" and self.detail_serializer) or self.serializer_class

    def filter_queryset(self, queryset: Any) -> Any:
        """A misspelt filter would silently give every row."""
        known = [*self.filterset_class.base_filters, *_NOT_FILTERS]
        for key, values in self.request.query_params.lists():
            if len(values) > 1 and key != "by":
                raise ValidationError({key: "Give it once."})
            if key not in known:
                raise ValidationError({key: f"There is no such filter{did_you_mean(key, known)}"})
        return super().filter_queryset(queryset)
