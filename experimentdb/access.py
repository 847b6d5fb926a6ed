"""Who may see and do what.

Visitors who are not logged in read what is published. Users read everything. Curators, who are
Django's staff, also publish, annotate and manage other users' work.

The services check rights, so that every page and route gets the same answer.
"""

from typing import TypeVar

from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from experimentdb.core.permissions import Permission
from experimentdb.models import Job, Record

Row = TypeVar("Row", bound=Model)

Visitor = User | AnonymousUser
"""Whoever sent a web request, logged in or not."""
Actor = Visitor | None
"""Whoever calls a service. None stands for the command line, which has every right."""


def visible(model: type[Row], user: Visitor) -> QuerySet[Row]:
    """Return the query set of rows that this user may read.

    Every page, plot, count and export starts from it. A table without a `public_rows` method shows
    nothing to a visitor who is not logged in.
    """
    rows = model._default_manager.all()
    if user.is_authenticated:
        return rows
    public_rows = getattr(model, "public_rows", None)
    return public_rows() if public_rows else rows.none()


def find(model: type[Row], request: HttpRequest, pk: int, *related: str) -> Row:
    """Return the row if this user may read it. Otherwise raise 404, so that ids reveal nothing.

    `related` names the foreign keys to fetch in the same query.
    """
    rows = visible(model, request.user)
    if related:
        rows = rows.select_related(*related)
    return get_object_or_404(rows, pk=pk)


def may_manage(user: Actor, row: Record | Job) -> bool:
    """Whether the user may cancel, retry or extend the row, as its owner and curators may."""
    if user is None:
        return True
    return user.is_authenticated and (user.is_staff or row.owner_id == user.pk)


def may_edit(user: Actor, row: Record) -> bool:
    """Whether the user may change what the row says: its owner while it is private, a curator always."""
    return may_manage(user, row) and (user is None or user.is_staff or not row.published)


def require_owner_or_curator(user: Actor, row: Record | Job) -> None:
    if not may_manage(user, row):
        raise PermissionDenied("Only its owner or a curator can do that.")


def require_curator(user: Actor, deed: str = "publish or withdraw") -> None:
    if user is not None and not user.is_staff:
        raise PermissionDenied(f"Only a curator can {deed}.")


def require_permission(user: Actor, permission: Permission | None) -> None:
    """Raise PermissionDenied if a permission is needed and the user lacks it."""
    if user is not None and permission is not None and not user.has_perm(permission.name):
        raise PermissionDenied(permission.refusal)
