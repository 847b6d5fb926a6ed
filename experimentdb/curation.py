"""Publishing and withdrawing records, with all that they rest on, and the log of who did."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.apps import apps
from django.contrib.admin.models import CHANGE, LogEntry
from django.db.models import Model

from experimentdb.locks import in_turn
from experimentdb.models import Record


class PublishForm(forms.Form):
    licence = forms.CharField(
        max_length=100,
        initial="CC-BY-4.0",
        help_text="Check that the network's own licence allows it.",
    )
    citation = forms.CharField(
        max_length=2000, required=False, help_text="How others should cite it."
    )


def _foundations(model: type[Model]) -> Iterator[tuple[str, Any]]:
    """The relations to records that a row of this table makes no sense without."""
    for field in (*model._meta.concrete_fields, *model._meta.many_to_many):
        target: Any = field.related_model
        if target and issubclass(target, Record):
            yield field.name, target


def publish(rows: Any, licence: str, citation: str, user: Any = None) -> None:
    """What is public already under them keeps its own licence."""
    with in_turn("publishing"):
        rows = _fixed(rows)
        rows.update(published=True, published_itself=True, licence=licence, citation=citation)
        _publish_beneath(rows, licence, citation)
        log(user, rows, f"Published under {licence}.")


def _publish_beneath(rows: Any, licence: str, citation: str) -> None:
    for name, target in _foundations(rows.model):
        beneath = target.objects.filter(pk__in=rows.values(name))
        if target is rows.model:  # A chain of rows in one table ends where none is left to publish.
            beneath = _fixed(beneath.filter(published=False))
        beneath.filter(published=False).update(published=True, licence=licence, citation=citation)
        if beneath.exists():
            _publish_beneath(beneath, licence, citation)


def withdraw(rows: Any, user: Any = None) -> int:
    """Make them private, with whatever was public only for their sake.

    Gives the number that stay public, because something published rests on them.
    """
    tables = [model for model in apps.get_models() if issubclass(model, Record)]
    with in_turn("publishing"):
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
