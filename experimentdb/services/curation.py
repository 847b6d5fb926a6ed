"""What curators do to records: publish, withdraw and tag them. Each change is logged.

A record "rests on" the records that its foreign keys and many-to-many fields lead to, as a result
rests on its input. A "source" is a third party whose data came with a licence and a citation.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from django.apps import apps
from django.contrib.admin.models import CHANGE, LogEntry
from django.db.models import Model, QuerySet

from experimentdb.access import Actor, require_curator
from experimentdb.core.terms import Terms
from experimentdb.locks import locked_transaction
from experimentdb.models import Record, Tag

Records: TypeAlias = "QuerySet[Any]"
"""Rows of any one table that derives from Record."""


def record_tables() -> list[type[Record]]:
    return [model for model in apps.get_models() if issubclass(model, Record)]


def foundations(table: type[Model]) -> Iterator[tuple[str, type[Record]]]:
    """Yield the name and the target table of each field by which this table rests on another."""
    for field in (*table._meta.concrete_fields, *table._meta.many_to_many):
        target = field.related_model
        if isinstance(target, type) and issubclass(target, Record):
            yield field.name, target


def source_terms(rows: Records) -> set[Terms]:
    """Return the terms of all known sources that these records rest on."""
    return set().union(*_sources_by_row(rows).values())


def _sources_by_row(rows: Records) -> dict[int, set[Terms]]:
    """Return the terms of each record's sources, by its id. Records without any are left out."""
    found = defaultdict(set)
    for path in rows.model.source_paths:
        prefix = f"{path}__" if path else ""
        columns = ("pk", f"{prefix}source_licence", f"{prefix}source_citation")
        for pk, licence, citation in rows.order_by().values_list(*columns).distinct():
            if licence:
                found[pk].add(Terms(licence, citation))
    return found


def credit_for(sources: Iterable[Terms], citation: str = "") -> str:
    """Return the citation, followed by each source's citation that it does not yet contain."""
    lacking = sorted({terms.citation for terms in sources if terms.citation not in citation})
    return " ".join([citation, *lacking]).strip()


def publish(rows: Records, licence: str, citation: str, user: Actor = None) -> None:
    """Publish records with all that they rest on, or do so again, on these terms.

    What is public for another reason too keeps its terms. A source's own data keeps the source's
    licence, and whatever rests on it gets its citation.
    """
    require_curator(user)
    asked = Terms(licence, citation)
    with locked_transaction("publishing"):
        rows = pinned(rows)
        layers = list(_beneath(rows))
        rows.model.note_publication(rows)
        for layer in layers:
            layer.model.note_publication(layer.filter(published=False))
        if rows.filter(published=True).update(published=False):
            _hide_unneeded()  # What was public only for their sake takes the new terms with them.
        rows.update(published_itself=True)
        _mark_published(rows, asked)
        for layer in layers:
            _mark_published(layer.filter(published=False), asked)
        log(user, rows, f"Published under {licence}.")


def _beneath(rows: Records) -> Iterator[Records]:
    """Yield the records that these rest on, to any depth. A record may come more than once."""
    for name, target in foundations(rows.model):
        layer: Records = target._default_manager.filter(pk__in=rows.values(name))
        if target is rows.model:  # A long chain in one table would nest its queries too deeply.
            layer = pinned(layer)
        if layer.exists():
            yield layer
            yield from _beneath(layer)


def under_other_licences(rows: Records, licence: str) -> dict[tuple[type[Record], str], int]:
    """Count the results with pages beneath these rows that have another licence, by table and licence."""
    ids = defaultdict(set)
    for layer in _beneath(rows):
        if hasattr(layer.model, "get_absolute_url") and not layer.model.is_source_data:
            for pk, other in layer.exclude(licence=licence).values_list("pk", "licence"):
                ids[layer.model, other].add(pk)
    return {key: len(found) for key, found in ids.items()}


def private_additions(record: Record) -> list[str]:
    """Count what a public record has gathered since it was last published, as in "4 steps"."""
    if not record.published:
        return []
    table = type(record)
    itself = table._default_manager.filter(pk=record.pk)
    numbers = {}
    for name, target in foundations(table):
        if table._meta.get_field(name).many_to_many:
            gathered = getattr(record, name)
            public = gathered.filter(published=True, pk__in=table.held_in_public(itself, name))
            numbers[target] = gathered.count() - public.count()
    return [target.counted(number) for target, number in numbers.items() if number]


def _mark_published(rows: Records, asked: Terms) -> None:
    """Publish just these rows on the terms asked for, amended for each row that has sources."""
    table = rows.model
    ids_by_terms = defaultdict(list)
    for pk, sources in _sources_by_row(rows).items():
        licence = min(sources).licence if table.is_source_data else asked.licence
        citation = credit_for(sources, asked.citation)
        ids_by_terms[Terms(licence, citation)].append(pk)
    rows.update(published=True, **asked._asdict())
    for terms, ids in ids_by_terms.items():
        table.objects.filter(pk__in=ids).update(**terms._asdict())


def withdraw(rows: Records, user: Actor = None) -> int:
    """Make the records private, with whatever was public only for their sake.

    Return how many of them stay public because something published rests on them.
    """
    require_curator(user)
    with locked_transaction("publishing"):
        rows = pinned(rows)
        rows.update(published_itself=False)
        _hide_unneeded()
        log(user, rows, "Withdrawn.")
        return rows.filter(published=True).count()


def _hide_unneeded() -> None:
    tables = record_tables()
    # Hiding a row can leave those beneath it unneeded, so repeat until nothing changes.
    while sum(_unneeded(table, tables).update(published=False) for table in tables):
        pass


def _unneeded(table: type[Record], tables: list[type[Record]]) -> Records:
    """Return the table's public rows that no curator chose and that no public row rests on."""
    rows = table._default_manager.filter(published=True, published_itself=False)
    for above in tables:
        for name, target in foundations(above):
            if target is table:
                rows = rows.exclude(pk__in=above.held_in_public(above.public_rows(), name))
    return rows


def pinned(rows: Records) -> Records:
    """Select the same rows by id, so that an update to a filtered column cannot change the set."""
    ids = list(rows.values_list("pk", flat=True))
    return rows.model.objects.filter(pk__in=ids)


def add_tag(rows: Records, name: str, user: Actor = None) -> None:
    """Give the records the tag of this name, which is created if it is new."""
    require_curator(user, "add tags")
    tag, _ = Tag.objects.get_or_create(name=name)
    chosen = list(rows)
    for row in chosen:
        row.tags.add(tag)
    log(user, chosen, f"Tagged {name}.")


def log(user: Actor, rows: Iterable[Model], message: str) -> None:
    """Record a change in the admin's log. The command line has no user, and so is not logged."""
    if user is not None and user.is_authenticated:
        LogEntry.objects.log_actions(user.pk, rows, CHANGE, message)
