"""What every page is made of: tiles, tables, figures and their downloads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.core.paginator import Page, Paginator
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header

from experimentdb.core.spreadsheet import csv_file
from experimentdb.figures import Figure


class PageLink(NamedTuple):
    text: Any
    url: str


class Badge(NamedTuple):
    """A state, in a colour that its word repeats."""

    word: str


class Tile(NamedTuple):
    label: str
    value: Any
    hint: Any = ""


@dataclass(frozen=True)
class Listing:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    empty: str = ""
    note: str = ""
    page: "Page[Any] | None" = None
    page_key: str = "page"
    download: str = ""
    """The address of the whole table."""

    @property
    def numeric(self) -> list[bool]:
        """The columns that align to the right."""
        return [
            any(
                isinstance(row[k], int | float) and not isinstance(row[k], bool)
                for row in self.rows
            )
            for k in range(len(self.columns))
        ]


def link(row: Model | None, text: Any = None) -> PageLink | None:
    return PageLink(str(row) if text is None else text, row.get_absolute_url()) if row else None  # type: ignore[attr-defined]


def paged(request: HttpRequest, rows: Any, key: str = "page", size: int = 25) -> "Page[Any]":
    return Paginator(rows, size).get_page(request.GET.get(key))


def with_query(request: HttpRequest, path: str = "", /, **changes: Any) -> str:
    """The request's filters at another address. None removes a key."""
    query = request.GET.copy()
    for key, value in ({"csv": None, "page": None} | changes).items():
        query.pop(key, None)
        if value is not None:
            query[key] = str(value)
    return f"{path or request.path}?{query.urlencode()}"


def attachment(data: bytes, name: str, kind: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(data, content_type=kind, headers=headers)


def csv_response(name: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> HttpResponse:
    return attachment(csv_file(columns, rows), f"{name}.csv", "text/csv; charset=utf-8")


def page(
    request: HttpRequest, template: str, figures: Sequence[Figure] = (), **context: Any
) -> HttpResponse:
    """The page; or with ?csv=NAME the numbers of that figure, under the same filters and rights."""
    if name := request.GET.get("csv"):
        for figure in figures:
            if figure.name == name:
                return csv_response(name, figure.columns, figure.rows)
        raise Http404
    return render(request, template, {"figures": figures, **context})
