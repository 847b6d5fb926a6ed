"""Tables that can be searched, sorted and paged. The query holds the state, so it can be linked to.

A table whose `key` is `routes` uses the parameters `routes`, `routes_q` and `routes_sort`. The key
`page` is for a page's main table, which uses `page`, `q` and `sort`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import compress
from typing import Any

from django.db.models import F, Q, QuerySet
from django.http import HttpRequest
from django.utils.text import slugify

from experimentdb.pages.parts import Badge, Listing, PageLink, Quantity, Search, paged, with_query

_MOST_WORDS = 8
_FEWEST_SEARCHED = 8
"""A table with fewer rows gets no search field."""


class _State:
    """What the query asks of one table."""

    def __init__(self, request: HttpRequest, key: str) -> None:
        prefix = "" if key == "page" else f"{key}_"
        self._request = request
        self._key = key
        self._search_key = f"{prefix}q"
        self._sort_key = f"{prefix}sort"
        self._typed = request.GET.get(self._search_key, "").replace("\0", "")[:200]
        self._sort = request.GET.get(self._sort_key, "")
        self.words = self._typed.split()[:_MOST_WORDS]
        self.descending = self._sort.startswith("-")

    def sorted_by(self, columns: Iterable[str]) -> str | None:
        return next((name for name in columns if _word_for(name) == self._sort.lstrip("-")), None)

    def applied_to(self, listing: Listing, sortable: Iterable[str], is_long: bool) -> Listing:
        own_keys = (self._key, self._search_key)
        kept = [
            (key, value)
            for key, values in self._request.GET.lists()
            for value in values
            if key not in own_keys
        ]
        return replace(
            listing,
            page_key=self._key,
            search=Search(self._search_key, self._typed, kept) if is_long or self.words else None,
            sorting={column: self._sorting(column) for column in sortable},
            empty="No row holds all of these words." if self.words else listing.empty,
        )

    def _sorting(self, column: str) -> tuple[str, str]:
        direction = ""
        if self.sorted_by([column]):
            direction = "descending" if self.descending else "ascending"
        then = ("-" if direction == "ascending" else "") + _word_for(column)
        return with_query(self._request, **{self._sort_key: then, self._key: None}), direction


def _word_for(column: str) -> str:
    return slugify(column.replace("%", "percent"))


def browsed(request: HttpRequest, whole: Listing, key: str = "page", size: int = 100) -> Listing:
    """Return the part of a table in memory that the query asks for."""
    state = _State(request, key)
    positions: Sequence[int] = range(len(whole.rows))
    if state.words:
        positions = _matching(whole.rows, [word.casefold() for word in state.words])
    if column := state.sorted_by(whole.columns):
        at = list(whole.columns).index(column)
        values = {position: _value_of(whole.rows[position][at]) for position in positions}
        positions = _sorted(values, state.descending)
    shown = paged(request, positions, key, size)
    rows = [whole.rows[position] for position in shown]
    part = replace(whole, rows=rows, page=shown, positions=positions)
    return state.applied_to(part, whole.columns, is_long=len(whole.rows) >= _FEWEST_SEARCHED)


def browsed_query(
    request: HttpRequest,
    rows: QuerySet[Any],
    listing_of: Callable[[Sequence[Any]], Listing],
    *,
    searched: Sequence[str],
    labels: Mapping[str, Mapping[str, str]] | None = None,
    ordered: Mapping[str, str],
    key: str = "page",
    size: int = 25,
) -> Listing:
    """The same for a query set, of which `listing_of` gets only one page.

    `searched` names the fields that a search looks in, and `ordered` the field of each column that
    the table can be sorted by. `labels` has, for a field, the words that its values are shown as.
    """
    state = _State(request, key)
    for word in state.words if searched else ():
        matches: list[tuple[str, object]] = [(f"{name}__icontains", word) for name in searched]
        for name, shown_as in (labels or {}).items():
            values = [value for value in shown_as if word.casefold() in shown_as[value].casefold()]
            matches.append((f"{name}__in", values))
        rows = rows.filter(Q(*matches, _connector="OR"))
    if column := state.sorted_by(ordered):
        field = F(ordered[column])
        order = field.desc(nulls_last=True) if state.descending else field.asc(nulls_last=True)
        rows = rows.order_by(order, "-pk")
    shown = paged(request, rows, key, size)
    is_long = bool(searched) and shown.paginator.count >= _FEWEST_SEARCHED
    return state.applied_to(replace(listing_of(list(shown)), page=shown), ordered, is_long)


def _value_of(cell: object) -> Any:
    if isinstance(cell, PageLink):
        return cell.text
    if isinstance(cell, Quantity):
        return cell.value
    return cell.word if isinstance(cell, Badge) else cell


def text_of(cell: object) -> str | None:
    """A cell as plain text."""
    if isinstance(cell, Quantity):
        return cell.text
    value = _value_of(cell)
    if isinstance(value, int | float):
        return f"{value:,}"
    return None if value is None else str(value)


def _matching(rows: Sequence[Sequence[Any]], words: list[str]) -> list[int]:
    """The positions of the rows in which one cell holds the whole phrase.

    Without any, those of the rows that hold all words. Commas are ignored, so that 1200 finds 1,200.
    """
    words = [word.replace(",", "") for word in words]
    texts = ["\n".join(filter(None, map(text_of, row))).casefold().replace(",", "") for row in rows]
    for wanted in ([" ".join(words)], words):
        holds = (all(part in text for part in wanted) for text in texts)
        if found := list(compress(range(len(rows)), holds)):
            break
    return found


def _sorted(values: Mapping[int, Any], descending: bool) -> list[int]:
    """Order positions by their values: numbers before text, and empty cells last either way."""

    def place(position: int) -> tuple[bool, Any]:
        value = values[position]
        is_text = not isinstance(value, int | float | datetime)
        return is_text, str(value).casefold() if is_text else value

    filled = [position for position, value in values.items() if value is not None]
    blank = [position for position, value in values.items() if value is None]
    return sorted(filled, key=place, reverse=descending) + blank
