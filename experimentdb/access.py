"""Who may see and do what. Strangers read what is published; users read all; staff curate.

The services check rights, so that every page and route gets the same answer. They take None for
the user of the command line, who has every right.
"""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.shortcuts import get_object_or_404

from experimentdb.core.permissions import Permission


def visible(model: type[Model], user: Any) -> Any:
    """Every page, plot, count and export starts from this query set."""
    rows = model._default_manager.all()
    if user.is_authenticated:
        return rows
    public = getattr(model, "public_rows", None)
    return public() if public else rows.none()


def find(model: type[Model], request: Any, pk: int, *related: str) -> Any:
    """What is hidden is missing, so that an id tells nothing."""
    rows = visible(model, request.user)
    return get_object_or_404(rows.select_related(*related) if related else rows, pk=pk)


def may_manage(user: Any, row: Any) -> bool:
    """Whether the user may cancel, retry or extend it."""
    return user is None or (user.is_authenticated and (user.is_staff or row.owner_id == user.pk))


def require_owner_or_curator(user: Any, row: Any) -> None:
    if not may_manage(user, row):
        raise PermissionDenied("Only its owner or a curator can do that.")


def require_curator(user: Any) -> None:
    if user is not None and not user.is_staff:
        raise PermissionDenied("Only a curator can publish or withdraw.")


def require_permission(user: Any, permission: Permission | None) -> None:
    """Raise PermissionDenied unless the user has the permission. None stands for "none needed"."""
    if user is not None and permission is not None and not user.has_perm(permission.name):
        raise PermissionDenied(permission.refusal)
