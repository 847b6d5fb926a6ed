"""What people wrote about a row, where an archive and the stored row differ in it."""

from collections import defaultdict
from typing import NamedTuple

from annealing.models import Study, Submission
from experimentdb.core.errors import some
from experimentdb.models import Record, Tag
from networks.models import Scenario, Topology

_TERMS = ("licence", "citation")
_FIELDS: dict[type[Record], tuple[str, ...]] = {
    Topology: ("source_licence", "source_citation"),
    Scenario: ("name",),
    Submission: ("excluded",),
    Study: ("description", "authors", *_TERMS),
}
"""The annotations of each table, besides the note and the tags that all have."""


class Difference(NamedTuple):
    field: str
    stored: str
    archived: str
    needs_publishing: bool = False
    """Whether it is in the terms of a public row, which only publishing changes."""

    def subject(self, rows: list[Record]) -> str:
        """Name the field and the rows that differ in this way."""
        names = some(f"{row._meta.verbose_name} {row.pk}" for row in rows)
        return f"`{self.field}` of {names}"


class Annotations:
    """Settles each difference, and remembers how, so that none passes without a word.

    Nothing tells which side is newer. So the archive only fills what is empty on private rows,
    unless it is to `overwrite`.
    """

    def __init__(self, overwrite: bool = False) -> None:
        self._overwrite = overwrite
        self.taken: dict[Difference, list[Record]] = defaultdict(list)
        self.kept: dict[Difference, list[Record]] = defaultdict(list)

    def reconcile(self, stored: Record, archived: Record, archived_tags: list[str]) -> None:
        for field in ("note", *_FIELDS.get(type(stored), ())):
            ours = getattr(stored, field)
            theirs = getattr(archived, field)
            is_term = field in _TERMS
            if ours == theirs or (is_term and not theirs):  # A private study states no terms.
                continue
            difference = Difference(field, ours, theirs, is_term and stored.published)
            if self._takes(stored, difference, only_adds=not ours):
                type(stored).objects.filter(pk=stored.pk).update(**{field: theirs})
                setattr(stored, field, theirs)
        self._reconcile_tags(stored, set(archived_tags))

    def _reconcile_tags(self, stored: Record, theirs: set[str]) -> None:
        ours = {tag.name for tag in stored.tags.all()}
        difference = Difference("tags", ", ".join(sorted(ours)), ", ".join(sorted(theirs)))
        if ours != theirs and self._takes(stored, difference, only_adds=ours < theirs):
            stored.tags.set(Tag.objects.get_or_create(name=name)[0] for name in theirs)

    def _takes(self, row: Record, difference: Difference, only_adds: bool) -> bool:
        is_harmless = only_adds and not row.published
        takes = (self._overwrite or is_harmless) and not difference.needs_publishing
        (self.taken if takes else self.kept)[difference].append(row)
        return takes
