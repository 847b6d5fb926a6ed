"""Publishing and withdrawing records, with all that they rest on, and the log of who did."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from django.apps import apps
from django.contrib.admin.models import CHANGE, LogEntry
from django.db.models import Model

from experimentdb.access import require_curator
from experimentdb.core.terms import Terms
from experimentdb.locks import locked_transaction
from experimentdb.models import Record


def _foundations(model: type[Model]) -> Iterator[tuple[str, Any]]:
    """The relations to records that a row of this table makes no sense without."""
    for field in (*model._meta.concrete_fields, *model._meta.many_to_many):
        target: Any = field.related_model
        if target and issubclass(target, Record):
            yield field.name, target


def source_terms(rows: Any) -> set[Terms]:
    """The terms of all known sources that these records rest on."""
    return set().union(*_sources_by_row(rows).values())


def _sources_by_row(rows: Any) -> dict[int, set[Terms]]:
    found = defaultdict(set)
    for path in rows.model.source_paths:
        prefix = f"{path}__" if path else ""
        columns = rows.order_by().values_list(
            "pk", f"{prefix}source_licence", f"{prefix}source_citation"
        )
        for pk, licence, citation in columns.distinct():
            if licence:
                found[pk].add(Terms(licence, citation))
    return found


def credit_for(sources: Iterable[Terms], citation: str = "") -> str:
    """The citation, followed by each source's credit that it lacks."""
    lacking = sorted({terms.citation for terms in sources if terms.citation not in citation})
    return " ".join([citation, *lacking]).strip()


def publish(rows: Any, licence: str, citation: str, user: Any = None) -> set[Terms]:
    """Publish records with all that they rest on. What is public beneath them keeps its terms.

    A source's own data keeps the source's licence, and whatever rests on it gets its credit.
    Gives the terms of the sources whose licence is not the one asked for.
    """
    require_curator(user)
    asked = Terms(licence, citation)
    with locked_transaction("publishing"):
        rows = _fixed(rows)
        rows.update(published_itself=True)
        _mark_published(rows, asked)
        _publish_beneath(rows, asked)
        log(user, rows, f"Published under {licence}.")
        return {terms for terms in source_terms(rows) if terms.licence != licence}


def _publish_beneath(rows: Any, asked: Terms) -> None:
    for name, target in _foundations(rows.model):
        beneath = target.objects.filter(pk__in=rows.values(name))
        if target is rows.model:  # A chain of rows in one table ends where none is left to publish.
            beneath = _fixed(beneath.filter(published=False))
        _mark_published(beneath.filter(published=False), asked)
        if beneath.exists():
            _publish_beneath(beneath, asked)


def _mark_published(rows: Any, asked: Terms) -> None:
    table, by_terms = rows.model, defaultdict(list)
    for pk, sources in _sources_by_row(rows).items():
        licence = min(sources).licence if table.is_source_data else asked.licence
        by_terms[Terms(licence, credit_for(sources, asked.citation))].append(pk)
    rows.update(published=True, **asked._asdict())
    for terms, ids in by_terms.items():
        table.objects.filter(pk__in=ids).update(**terms._asdict())


def withdraw(rows: Any, user: Any = None) -> int:
    """Make them private, with whatever was public only for their sake.

    Gives the number that stay public, because something published rests on them.
    """
    require_curator(user)
    tables = [model for model in apps.get_models() if issubclass(model, Record)]
    with locked_transaction("publishing"):
        rows = _fixed(rows)
        rows.update(published_itself=False)
        while sum(_unneeded(table, tables).update(published=False) for table in tables):
            pass
        log(user, rows, "Withdrawn.")
        return rows.filter(published=True).count()


def _unneeded(table: Any, tables: list[Any]) -> Any:
    rows = table.objects.filter(published=True, published_itself=False)
    for above in tables:
        for name, target in _foundations(above):
            if target is table:
                rows = rows.exclude(
                    pk__in=above.objects.filter(
                        published=True, **{f"{name}__isnull": False}
                    ).values(name)
                )
    return rows


def _fixed(rows: Any) -> Any:
    """The same rows, whatever then changes in the columns that chose them."""
    return rows.model.objects.filter(pk__in=list(rows.values_list("pk", flat=True)))


def log(user: Any, rows: Any, message: str) -> None:
    if user:
        LogEntry.objects.log_actions(user.pk, rows, CHANGE, message)
