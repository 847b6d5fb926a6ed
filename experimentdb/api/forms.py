"""A page's form as a request body in the OpenAPI schema."""

from types import UnionType
from typing import Any

from django import forms

# The first class that a field belongs to gives its JSON type.
_KINDS: list[tuple[type | UnionType, dict[str, str]]] = [
    (forms.FileField, {"type": "string", "format": "binary"}),
    (forms.BooleanField, {"type": "boolean"}),
    (forms.FloatField, {"type": "number"}),
    (forms.IntegerField | forms.ModelChoiceField, {"type": "integer"}),
    (forms.Field, {"type": "string"}),
]


def request_schema(form: type[forms.Form]) -> dict[str, Any]:
    """Describe the form's fields, for a body in JSON and for one in multipart form data."""
    properties: dict[str, Any] = {}
    for name, field in form.base_fields.items():
        json_type = next(described for kind, described in _KINDS if isinstance(field, kind))
        description = f"{field.label or name}. {field.help_text}".strip()
        properties[name] = json_type | {"description": description}
        if type(field) is forms.ChoiceField:
            properties[name]["enum"] = [value for value, _ in field.choices if value]  # type: ignore[union-attr,misc]
    schema = {"type": "object", "properties": properties}
    return {"application/json": schema, "multipart/form-data": schema}
