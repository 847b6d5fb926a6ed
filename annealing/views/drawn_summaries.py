"""The summaries that pages draw, kept in memory for the last few selections of submissions.

Reading them and drawing their costs is over half the time of a large study's page, and a visitor
who tries its goals and groupings needs the same ones again and again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from uuid import uuid4

from django.core.cache.backends.locmem import LocMemCache
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from annealing.core.settings.parameters import Summary
from annealing.models import Submission
from annealing.statistics import COUNTED, DRAWN_HISTOGRAMS, all_summaries
from experimentdb.core.hashing import content_hash
from experimentdb.pages.figures import Figure

_KEPT_SELECTIONS = 3
_KEPT_FIGURES = LocMemCache("figures", {"TIMEOUT": None, "OPTIONS": {"MAX_ENTRIES": 50}})


@dataclass(frozen=True)
class DrawnSummaries:
    rows: Sequence[Summary]
    """One for each submission that counts. Requests share them, so change none."""
    _key: str = field(default_factory=lambda: uuid4().hex)

    def figures(self, draw: Callable[[], list[Figure]], *inputs: str) -> list[Figure]:
        """Call `draw` unless its figures are kept. `inputs` are all it depends on besides the rows."""
        return _KEPT_FIGURES.get_or_set(content_hash(self._key, *inputs), draw) or []


@dataclass(frozen=True)
class _Selection:
    """Two selections are equal if they have the same summaries."""

    submissions: QuerySet[Submission] = field(compare=False)
    state: frozenset[tuple[int, str, str]]
    """Each submission's id and time of creation, and its network's name.

    Nothing else in the summary of a counted submission can change.
    """


class _SelectionChanged(Exception):
    """The summaries no longer match the state that they would be kept under."""


def drawn_summaries(submissions: QuerySet[Submission]) -> DrawnSummaries:
    counted = submissions.filter(**COUNTED).order_by()
    state = counted.values_list("pk", Cast("created", TextField()), "qubo__scenario__name")
    try:
        return _summaries_of(_Selection(counted, frozenset(state)))
    except _SelectionChanged:
        return DrawnSummaries(all_summaries(counted, DRAWN_HISTOGRAMS))


@lru_cache(maxsize=_KEPT_SELECTIONS)
def _summaries_of(selection: _Selection) -> DrawnSummaries:
    # A submission may have arrived, or have been published, since the state was read.
    networks = {pk: network for pk, _, network in selection.state}
    stored = all_summaries(selection.submissions, DRAWN_HISTOGRAMS)
    rows = tuple(row for row in stored if row["id"] in networks)
    if {row["id"]: row["network"] for row in rows} != networks:
        raise _SelectionChanged
    return DrawnSummaries(rows)
