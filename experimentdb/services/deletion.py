"""Deleting a private record that nothing rests on. Its owner may, and so may a curator.

Users whose jobs led to the same result share its row. Its owner then gives it up to the next.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from django.contrib.admin.models import DELETION, LogEntry
from django.contrib.auth.models import User
from django.db import IntegrityError
from django.db.models import Model, QuerySet

from experimentdb.access import Actor, may_manage, require_owner_or_curator
from experimentdb.core.errors import ConsistencyError, InputError
from experimentdb.locks import locked_transaction
from experimentdb.models import Job, Notification, Record, State
from experimentdb.services.curation import foundations, record_tables

_MOST_EXAMPLES = 10


class Hindrance(NamedTuple):
    """Why a record cannot be deleted."""

    reason: str
    examples: tuple[Model, ...] = ()
    """The first few rows that are in the way."""


def hindrances(row: Record) -> Iterator[Hindrance]:
    try:
        row.refuse_deletion()
    except ConsistencyError as refusal:
        yield Hindrance(str(refusal))
    if row.published:
        yield Hindrance("it is public, and a curator must withdraw it first")
    if Job.objects.of(row).under_way():
        yield Hindrance("its jobs are under way, and must end or be cancelled first")
    for rows in _resting_on(row):
        if number := rows.count():
            meta = rows.model._meta
            rest = (
                f"{meta.verbose_name} rests" if number == 1 else f"{meta.verbose_name_plural} rest"
            )
            yield Hindrance(f"{number:,} {rest} on it", tuple(rows.order_by("pk")[:_MOST_EXAMPLES]))


def _resting_on(row: Record) -> Iterator[QuerySet[Model]]:
    """Yield, table by table, the records that refer to the row, and then other records' jobs."""
    for table in record_tables():
        rows = table._default_manager.none()
        for name, target in foundations(table):
            if target is type(row):
                rows |= table._default_manager.filter(**{name: row.pk})
        yield rows
    # A job's arguments hold ids under the names of their tables. One that has stopped can be resumed.
    naming_it = Job.objects.filter(**{f"arguments__{row._meta.model_name}": row.pk})
    yield naming_it.exclude(state=State.DONE).exclude(pk__in=Job.objects.of(row))


def heir_of(user: Actor, row: Record) -> User | None:
    """Return the user who gets the row if this one deletes it. What a curator removes has no heir."""
    if user is None or row.owner_id != user.pk:
        return None
    others = _jobs_leading_to(row).filter(owner__isnull=False).exclude(owner=row.owner_id)
    first = others.order_by("pk").first()
    return first.owner if first else None


def _jobs_leading_to(row: Record) -> QuerySet[Job]:
    if not hasattr(row, "get_absolute_url"):
        return Job.objects.none()
    return Job.objects.filter(result__url=row.get_absolute_url())


def delete_record(user: Actor, row: Record, with_results: bool = False) -> None:
    """Delete the record with its parts and its jobs. Raise InputError if anything hinders that."""
    require_owner_or_curator(user, row)
    refusal = f"{row} cannot be deleted"
    try:
        with locked_transaction("publishing"), locked_transaction("jobs"):
            stored = type(row)._default_manager.filter(pk=row.pk).first()
            if stored is None:
                return
            if reasons := [one.reason for one in hindrances(stored)]:
                raise InputError("; ".join(reasons), refusal)
            if user is not None and user.is_authenticated:
                heir = heir_of(user, stored)
                deed = f"Given up, and kept for {heir}." if heir else "Deleted."
                LogEntry.objects.log_actions(user.pk, [stored], DELETION, deed)
            results = list(stored.collected()) if with_results else []
            _delete_with_parts(user, stored)
            _delete_unused(user, results)
    except IntegrityError:
        raise InputError("something has just come to rest on it", refusal) from None


def _delete_with_parts(user: Actor, row: Record) -> None:
    if heir := heir_of(user, row):
        _jobs_leading_to(row).filter(owner=row.owner_id).delete()
        type(row)._default_manager.filter(pk=row.pk).update(owner=heir)
        return
    parts = list(row.parts())
    Job.objects.of(row).delete()
    # A job that led to it would otherwise answer the same request with a page that is gone.
    _jobs_leading_to(row).delete()
    if hasattr(row, "get_absolute_url"):
        Notification.objects.filter(link=row.get_absolute_url()).delete()
    for relation in row._meta.related_objects:
        table = relation.related_model
        if isinstance(table, type) and not issubclass(table, Record):
            # Rows without a provenance of their own, such as samples, belong to their record.
            table._base_manager.filter(**{relation.field.name: row.pk}).delete()
    row.delete()
    _delete_unused(user, parts)


def _delete_unused(user: Actor, rows: Iterable[Record]) -> None:
    for row in rows:
        is_stored = type(row)._default_manager.filter(pk=row.pk).exists()
        if is_stored and may_manage(user, row) and not any(hindrances(row)):
            _delete_with_parts(user, row)
