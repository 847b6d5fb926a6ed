"""What every page is made of: tiles, tables, figures and their downloads."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from experimentdb.core import latex
from experimentdb.core.spreadsheet import csv_file
from experimentdb.pages.figures import Figure

Item = TypeVar("Item")


class PageLink(NamedTuple):
    text: object
    url: str


class Option(NamedTuple):
    """One of several ways to see a page."""

    text: str
    url: str
    is_current: bool


class Selector(NamedTuple):
    """A drop-down list, as parts/choice.html shows it."""

    name: str
    label: str
    options: list[tuple[str, str]]
    """Pairs of a value and its text."""
    value: str = ""


class Badge(NamedTuple):
    """A word for a state, shown in the colour that QNET_BADGE_TONES gives it."""

    word: str


class Tile(NamedTuple):
    """One headline number of a page, with a label above it and a hint below."""

    label: str
    value: object
    hint: object = ""


class Heading(NamedTuple):
    """The head of a table's column."""

    text: str
    is_numeric: bool
    sort_url: str = ""
    sorted: str = ""
    """`ascending` or `descending`, if the table is sorted by this column."""


class Search(NamedTuple):
    """The search field of a table."""

    key: str
    words: str
    kept: list[tuple[str, str]]
    """The page's other query parameters, which a search sends along."""


@dataclass(frozen=True)
class Listing:
    """A table on a page. The template filter `shown` formats its cells.

    experimentdb/pages/browsing.py adds pages, a search and sorting.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    empty: str = ""
    """The text shown in place of a table without rows."""
    lead: str = ""
    """Stands above the table, as the note stands below it."""
    note: str = ""
    page: "Page[Any] | None" = None
    page_key: str = "page"
    """The query parameter that holds the page number, so that one page can have several tables."""
    download: str = ""
    """The address of the rows of all its pages as CSV."""
    latex: str = ""
    """The same as LaTeX."""
    search: Search | None = None
    sorting: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The `sort_url` and `sorted` of each column that the table can be sorted by."""
    positions: Sequence[int] = ()
    """Set by `browsed`: where the rows of all its pages stood before the search and the sorting."""

    def as_browsed(self, rows: Sequence[Item]) -> list[Item]:
        """Search and sort a file's rows as the table's were. They must stand as the table's stood."""
        return [rows[position] for position in self.positions]

    @property
    def anchor(self) -> str:
        return f"{self.page_key}-{slugify(self.title)}"

    @property
    def headings(self) -> list[Heading]:
        return [
            Heading(column, is_numeric, *self.sorting.get(column, ()))
            for column, is_numeric in zip(self.columns, self.numeric, strict=True)
        ]

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds any number, and so aligns to the right."""
        return [
            any(_is_number(row[column]) for row in self.rows) for column in range(len(self.columns))
        ]


class Quantity(NamedTuple):
    """A cell that is sorted as a number, and shown in words of its own."""

    value: float | None
    text: str


class Export(NamedTuple):
    """A table that its page gives as a file for csv=NAME, and for tex=NAME."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    latex: Callable[[], str] | None = None
    """By default, LaTeX gets the same columns and rows."""


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Quantity) and not isinstance(value, bool)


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
    request: HttpRequest,
    template: str,
    figures: Sequence[Figure] = (),
    exports: Sequence[Export] = (),
    **context: Any,
) -> HttpResponse:
    """Render the template. For csv=NAME or tex=NAME, return that figure's or table's numbers instead.

    A download therefore has the same filters and rights as its page.
    """
    if name := request.GET.get("csv") or request.GET.get("tex"):
        tables = [*(Export(one.name, one.columns, one.rows) for one in figures), *exports]
        for table in tables:
            if table.name == name:
                return _download(table, as_latex="tex" in request.GET)
        raise Http404
    scripts = {
        "has_plots": any(figure.traces for figure in figures),
        "has_scenes": any(figure.scene for figure in figures),
    }
    return render(request, template, {"figures": figures, **scripts, **context})


def _download(table: Export, as_latex: bool) -> HttpResponse:
    if not as_latex:
        return csv_response(table.name, table.columns, table.rows)
    text = table.latex() if table.latex else latex.table(table.columns, table.rows)
    return attachment(text.encode(), f"{table.name}.tex", "application/x-tex; charset=utf-8")
