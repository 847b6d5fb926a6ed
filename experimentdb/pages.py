"""What every page is made of: tiles, tables, figures and their downloads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header

from experimentdb.core.spreadsheet import csv_file
from experimentdb.figures import Figure

Item = TypeVar("Item")


class PageLink(NamedTuple):
    text: object
    url: str


class Badge(NamedTuple):
    """A word for a state, shown in the colour that QNET_BADGE_TONES gives it."""

    word: str


class Tile(NamedTuple):
    """One headline number of a page, with a label above it and a hint below."""

    label: str
    value: object
    hint: object = ""


@dataclass(frozen=True)
class Listing:
    """A table on a page. The template filter `shown` formats its cells."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    empty: str = ""
    """The text shown in place of a table without rows."""
    note: str = ""
    page: "Page[Any] | None" = None
    page_key: str = "page"
    """The query parameter that holds the page number, so that one page can have several tables."""
    download: str = ""
    """The address of the whole table."""

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds any number, and so aligns to the right."""
        return [
            any(_is_number(row[column]) for row in self.rows) for column in range(len(self.columns))
        ]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def link(row: Model | None, text: object = None) -> PageLink | None:
    """Link to the row's page, by default under the row's name. Without a row there is no link."""
    if not row:
        return None
    url = row.get_absolute_url()  # type: ignore[attr-defined]
    return PageLink(str(row) if text is None else text, url)


def paged(
    request: HttpRequest,
    rows: "QuerySet[Any, Item] | Sequence[Item]",
    key: str = "page",
    size: int = 25,
) -> "Page[Item]":
    """Return the page of these rows whose number is in the query parameter `key`."""
    return Paginator(rows, size).get_page(request.GET.get(key))


def with_query(request: HttpRequest, path: str = "", /, **changes: object) -> str:
    """Return the path, or else the request's own, with the request's query and these changes.

    A value of None removes its key. The page number and the choice of a CSV file are dropped.
    """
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
    """Render the template. If the query has csv=NAME, return the numbers of that figure instead.

    A download therefore has the same filters and rights as its page.
    """
    if name := request.GET.get("csv"):
        for figure in figures:
            if figure.name == name:
                return csv_response(name, figure.columns, figure.rows)
        raise Http404
    return render(request, template, {"figures": figures, **context})
