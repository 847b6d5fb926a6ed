"""The notifications that a user has yet to read."""

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from experimentdb.models import Notification


def unread(user: User) -> QuerySet[Notification]:
    """The notifications for this user or for everyone that the user has not dismissed, newest first."""
    addressed = Notification.objects.filter(Q(owner=user) | Q(owner=None))
    return addressed.exclude(read_by=user).order_by("-pk")


def dismiss_all(user: User) -> None:
    """Mark them as read by this user. Other users still see those that are for everyone."""
    for notification in unread(user):
        notification.read_by.add(user)
