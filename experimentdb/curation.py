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


def publish(rows: Records, licence: str, citation: str, user: Actor = None) -> set[Terms]:
    """Publish records with all that they rest on. What is already public beneath keeps its terms.

    A source's own data keeps the source's licence, and whatever rests on it gets its citation.
    Return the terms of the sources whose licence is not the one asked for.
    """
    require_curator(user)
    asked = Terms(licence, citation)
    with locked_transaction("publishing"):
        rows = _pinned(rows)
        rows.update(published_itself=True)
        _mark_published(rows, asked)
        _publish_beneath(rows, asked)
        log(user, rows, f"Published under {licence}.")
        return {terms for terms in source_terms(rows) if terms.licence != licence}


def _publish_beneath(rows: Records, asked: Terms) -> None:
    """Publish the private records that these rest on, to any depth."""
    for name, target in foundations(rows.model):
        beneath: Records = target._default_manager.filter(pk__in=rows.values(name))
        if target is rows.model:  # A chain of rows in one table ends where none is left to publish.
            beneath = _pinned(beneath.filter(published=False))
        _mark_published(beneath.filter(published=False), asked)
        if beneath.exists():
            _publish_beneath(beneath, asked)


def _mark_published(rows: Records, asked: Terms) -> None:
    """Publish just these rows on the terms asked for, amended for each row that has sources."""
    table = rows.model
    table.note_publication(rows)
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
    tables = record_tables()
    with locked_transaction("publishing"):
        rows = _pinned(rows)
        rows.update(published_itself=False)
        # Hiding a row can leave those beneath it unneeded, so repeat until nothing changes.
        while _hide_unneeded(tables):
            pass
        log(user, rows, "Withdrawn.")
        return rows.filter(published=True).count()


def _hide_unneeded(tables: list[type[Record]]) -> int:
    return sum(_unneeded(table, tables).update(published=False) for table in tables)


def _unneeded(table: type[Record], tables: list[type[Record]]) -> Records:
    """Return the table's public rows that no curator chose and that no public row rests on."""
    rows = table._default_manager.filter(published=True, published_itself=False)
    for above in tables:
        for name, target in foundations(above):
            if target is table:
                resting = above._default_manager.filter(
                    published=True, **{f"{name}__isnull": False}
                )
                rows = rows.exclude(pk__in=resting.values(name))
    return rows


def _pinned(rows: Records) -> Records:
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
