"""Cursor pages in any order."""

import base64
import json
from typing import Any

from django.core.exceptions import ValidationError as BadValue
from django.db.models import F, Q
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import BasePagination
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

_DEFAULT_SIZE, _LARGEST_SIZE = 100, 1000


def ordered(rows: Any, ordering: str, after: Any = None) -> Any:
    """By one column and then by id, with nulls last; `after` is a row's (value, id)."""
    name, down = ordering.removeprefix("-"), ordering.startswith("-")
    field = rows.model._meta.get_field(name)
    column = F(field.attname).desc if down else F(field.attname).asc
    rows = rows.order_by(column(nulls_last=field.null or None), "-id" if down else "id")
    if after is None:
        return rows
    (value, pk), beyond = after, "lt" if down else "gt"
    later = Q(**{f"id__{beyond}": int(pk)})
    if value is None:
        return rows.filter(later, **{f"{name}__isnull": True})
    value = field.to_python(value)
    onward = Q(**{f"{name}__{beyond}e": value}) & (Q(**{f"{name}__{beyond}": value}) | later)
    return rows.filter(onward | Q(**{f"{name}__isnull": True}) if field.null else onward)


class KeysetPages(BasePagination):
    """The cursor holds the last row's value and id.

    REST framework's own holds only the value, and loses its way where over 1,000 rows share one.
    """

    def paginate_queryset(self, queryset: Any, request: Any, view: Any = None) -> list[Any]:
        query = request.query_params
        ordering, size = (
            query.get("ordering") or view.orderings[0],
            query.get("limit") or str(_DEFAULT_SIZE),
        )
        if ordering.removeprefix("-") not in view.orderings:
            raise ValidationError(
                {"ordering": f"Choose one of {', '.join(view.orderings)}; a minus reverses it."}
            )
        if not (size.isdecimal() and len(size) < 9 and int(size)):
            raise ValidationError({"limit": "Give a whole number above 0."})
        limit = min(int(size), _LARGEST_SIZE)
        try:
            after = (
                json.loads(base64.urlsafe_b64decode(query["cursor"]))
                if query.get("cursor")
                else None
            )
            rows = list(ordered(queryset, ordering, after)[: limit + 1])
        except (ValueError, TypeError, OverflowError, BadValue):
            raise ValidationError({"cursor": "Follow `next` as it is given."}) from None
        self._next = None
        if len(rows) > limit:
            last = rows[limit - 1]
            value = getattr(last, last._meta.get_field(ordering.removeprefix("-")).attname)
            cursor = base64.urlsafe_b64encode(json.dumps([value, last.pk], default=str).encode())
            self._next = replace_query_param(
                request.build_absolute_uri(), "cursor", cursor.decode()
            )
        return rows[:limit]

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"next": self._next, "results": data})

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        properties = {
            "next": {"type": "string", "format": "uri", "nullable": True},
            "results": schema,
        }
        return {"type": "object", "required": list(properties), "properties": properties}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        orders = [sign + name for name in view.orderings for sign in ("", "-")]
        described = {
            "cursor": ({"type": "string"}, "From `next`."),
            "limit": (
                {"type": "integer"},
                f"Rows a page: {_DEFAULT_SIZE}, and at most {_LARGEST_SIZE}.",
            ),
            "ordering": ({"type": "string", "enum": orders}, "A minus reverses it."),
        }
        return [
            {"name": name, "in": "query", "schema": s, "description": text}
            for name, (s, text) in described.items()
        ]
