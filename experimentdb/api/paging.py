"""The pages of the API's lists. Each starts after the last row of the one before, in any order."""

import base64
import json
from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError as BadValue
from django.db.models import F, Model, Q, QuerySet
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

_DEFAULT_SIZE = 100
_LARGEST_SIZE = 1000


def ordered(
    rows: QuerySet[Any], ordering: str, after: Sequence[Any] | None = None
) -> QuerySet[Any]:
    """Order the rows by one column and then by id, with nulls last.

    `ordering` is the column's name, with a minus in front for descending order. If `after` holds a
    row's value in that column and its id, only the rows that follow it are kept.
    """
    name = ordering.removeprefix("-")
    descending = ordering.startswith("-")
    field = rows.model._meta.get_field(name)
    direction = F(field.attname).desc if descending else F(field.attname).asc
    rows = rows.order_by(direction(nulls_last=field.null or None), "-id" if descending else "id")
    if after is None:
        return rows

    value, pk = after
    beyond = "lt" if descending else "gt"
    later_id = Q(**{f"id__{beyond}": int(pk)})
    is_null = Q(**{f"{name}__isnull": True})
    if value is None:
        return rows.filter(later_id & is_null)
    value = field.to_python(value)
    later_value = Q(**{f"{name}__{beyond}": value})
    same_or_later_value = Q(**{f"{name}__{beyond}e": value})
    follows = same_or_later_value & (later_value | later_id)
    return rows.filter(follows | is_null if field.null else follows)


def _page_size(text: str) -> int:
    if not (text.isdecimal() and len(text) < 9 and int(text) > 0):
        raise ValidationError({"limit": "Give a whole number above 0."})
    return min(int(text), _LARGEST_SIZE)


def _cursor_after(row: Model, ordering: str) -> str:
    """Encode the row's place in this order as text for a URL."""
    value = row.serializable_value(ordering.removeprefix("-"))
    place = json.dumps([value, row.pk], default=str)
    return base64.urlsafe_b64encode(place.encode()).decode()


class KeysetPages(BasePagination):
    """Pages whose cursor holds the last row's value in the ordering column, and its id.

    REST framework's own cursor holds only the value, and fails where over 1,000 rows share one.
    """

    def paginate_queryset(
        self, queryset: QuerySet[Any], request: Request, view: Any = None
    ) -> list[Model]:
        query = request.query_params
        ordering = query.get("ordering") or view.orderings[0]
        if ordering.removeprefix("-") not in view.orderings:
            raise ValidationError(
                {"ordering": f"Choose one of {', '.join(view.orderings)}; a minus reverses it."}
            )
        size = _page_size(query.get("limit") or str(_DEFAULT_SIZE))
        cursor = query.get("cursor")
        try:
            after = json.loads(base64.urlsafe_b64decode(cursor)) if cursor else None
            # One row more than the page holds shows whether another page follows.
            rows = list(ordered(queryset, ordering, after)[: size + 1])
        except (ValueError, TypeError, OverflowError, BadValue):
            raise ValidationError({"cursor": "Follow `next` as it is given."}) from None
        self._next = None
        if len(rows) > size:
            next_cursor = _cursor_after(rows[size - 1], ordering)
            self._next = replace_query_param(request.build_absolute_uri(), "cursor", next_cursor)
        return rows[:size]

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
                f"Rows per page: {_DEFAULT_SIZE}, and at most {_LARGEST_SIZE}.",
            ),
            "ordering": ({"type": "string", "enum": orders}, "A minus reverses it."),
        }
        return [
            {"name": name, "in": "query", "schema": schema, "description": text}
            for name, (schema, text) in described.items()
        ]
