"""Everything that writes users: their rights, passwords, one-time login links and API tokens."""

from django.contrib.admin.models import LogEntry
from django.contrib.auth import login
from django.contrib.auth import models as auth
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from rest_framework.authtoken.models import Token

from experimentdb.core.errors import InputError
from experimentdb.core.permissions import Permission
from experimentdb.locks import locked_transaction

DELETED = " (deleted)"
"""Ends the name under which a deleted user stays in the log. No valid username has a space."""


class _LoginLinks(PasswordResetTokenGenerator):
    """Tokens for login links. Each depends on the time of the last login, so it works only once."""

    key_salt = "qnet.login-link"

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        return f"{user.pk}{user.password}{user.last_login}{timestamp}"


def administrator() -> User:
    """Return the oldest active superuser. If there is none, create one without a password."""
    with locked_transaction("administrator"):
        if found := User.objects.filter(is_superuser=True, is_active=True).order_by("pk").first():
            return found
        name = "admin"
        while User.objects.filter(username=name).exists():
            name += "_"
        return User.objects.create_superuser(name)


def get_or_create_user(name: str, place: str = "") -> tuple[User, bool]:
    """Return the user of this name, created without a password if need be, and whether it is new.

    If the name is not a valid username, raise an InputError that points to `place`.
    """
    try:
        User._meta.get_field("username").clean(name, None)
    except ValidationError as error:
        raise InputError(error.messages[0], place) from None
    administrator()  # It comes first, so that no ordinary user takes the name "admin".
    with locked_transaction("users"):
        if found := User.objects.filter(username=name).first():
            return found, False
        return User.objects.create_user(name), True


def set_curator(user: User, is_curator: bool) -> None:
    """Give the user a curator's rights, or take them away."""
    user.is_staff = is_curator
    user.save(update_fields=["is_staff"])


def set_permission(user: User, permission: Permission, granted: bool) -> None:
    """Grant the user a permission, or revoke it."""
    app_label, codename = permission.name.split(".")
    row = auth.Permission.objects.get(content_type__app_label=app_label, codename=codename)
    if granted:
        user.user_permissions.add(row)
    else:
        user.user_permissions.remove(row)


def set_password(user: User, password: str) -> None:
    """Replace the user's password with one that a form has already validated."""
    user.set_password(password)
    user.save(update_fields=["password"])


def login_path(user: User) -> str:
    """Return the path of a link that logs this user in once."""
    return reverse("enter", args=[user.pk, _LoginLinks().make_token(user)])


def log_in_by_link(request: HttpRequest, pk: int, token: str) -> None:
    """Log the user in if the link is still valid. The lock keeps two requests from both using it."""
    with locked_transaction("login", pk):
        user = User.objects.filter(pk=pk, is_active=True).first()
        if user and _LoginLinks().check_token(user, token):
            login(request, user)


def token_of(user: User) -> Token | None:
    return Token.objects.filter(user=user).first()


def revoke_token(user: User) -> None:
    Token.objects.filter(user=user).delete()


def new_token(user: User) -> str:
    """Replace the user's API token, and return the new one."""
    with locked_transaction("token", user.pk):
        revoke_token(user)
        return Token.objects.create(user=user).key


@transaction.atomic
def delete_user(user: User) -> None:
    """Delete the account. What the user stored stays without an owner, and the log stays whole.

    An entry of the log needs a user, so theirs pass to an inactive one who bears their name.
    """
    entries = LogEntry.objects.filter(user=user)
    if entries.exists():
        room = (User._meta.get_field("username").max_length or 0) - len(DELETED)
        namesake, _ = User.objects.get_or_create(
            username=user.username[:room] + DELETED,
            defaults={"is_active": False, "password": make_password(None)},
        )
        entries.update(user=namesake)
    user.delete()
