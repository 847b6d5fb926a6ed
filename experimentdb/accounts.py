"""Users: the first administrator, one-time login links and API tokens."""

from django.contrib.auth import login
from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.http import HttpRequest
from django.urls import reverse
from rest_framework.authtoken.models import Token

from experimentdb.locks import locked_transaction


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


def login_path(user: User) -> str:
    """Return the path of a link that logs this user in once."""
    return reverse("enter", args=[user.pk, _LoginLinks().make_token(user)])


def log_in_by_link(request: HttpRequest, pk: int, token: str) -> None:
    """Log the user in if the link is still valid. The lock keeps two requests from both using it."""
    with locked_transaction("login", pk):
        user = User.objects.filter(pk=pk, is_active=True).first()
        if user and _LoginLinks().check_token(user, token):
            login(request, user)


def new_token(user: User) -> str:
    """Replace the user's API token, and return the new one."""
    Token.objects.filter(user=user).delete()
    return Token.objects.create(user=user).key
