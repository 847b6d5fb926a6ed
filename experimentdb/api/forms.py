"""A page's form as a request body in the OpenAPI schema."""

from typing import Any

from django import forms

_KINDS: list[tuple[Any, dict[str, str]]] = [
    (forms.FileField, {"type": "string", "format": "binary"}),
    (forms.BooleanField, {"type": "boolean"}),
    (forms.FloatField, {"type": "number"}),
    (forms.IntegerField | forms.ModelChoiceField, {"type": "integer"}),
    (forms.Field, {"type": "string"}),
]


def request_schema(form: type[forms.Form]) -> dict[str, Any]:
    properties: dict[str, Any] = {}
    for name, field in form.base_fields.items():
        kind = next(described for kind, described in _KINDS if isinstance(field, kind))
        properties[name] = kind | {
            "description": f"{field.label or name}. {field.help_text}".strip()
        }
        if type(field) is forms.ChoiceField:
            properties[name]["enum"] = [value for value, _ in field.choices if value]  # type: ignore[union-attr,misc]
    schema = {"type": "object", "properties": properties}
    return {"application/json": schema, "multipart/form-data": schema}
