"""Users: the first administrator, one-time links, passwords and API tokens."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from rest_framework.authtoken.models import Token

from experimentdb.locks import locked_transaction
from experimentdb.pages import page


class _LoginLinks(PasswordResetTokenGenerator):
    """A link holds the time of the last login, so the next login ends it."""

    key_salt = "qnet.login-link"

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        return f"{user.pk}{user.password}{user.last_login}{timestamp}"


def administrator() -> User:
    """The first one, who is made without a password if there is none."""
    with locked_transaction("administrator"):
        if found := User.objects.filter(is_superuser=True, is_active=True).order_by("pk").first():
            return found
        name = "admin"
        while User.objects.filter(username=name).exists():
            name += "_"
        return User.objects.create_superuser(name)


def login_path(user: User) -> str:
    return reverse("enter", args=[user.pk, _LoginLinks().make_token(user)])


def new_token(user: Any) -> str:
    Token.objects.filter(user=user).delete()
    return Token.objects.create(user=user).key


@never_cache
def enter(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    with locked_transaction("login", pk):
        user = User.objects.filter(pk=pk, is_active=True).first()
        if user and _LoginLinks().check_token(user, token):
            login(request, user)
    if request.user.is_authenticated:
        return redirect("home")
    messages.error(request, "That link is used or too old. `qnet user NAME` prints a new one.")
    return redirect("login")


@never_cache
@login_required
def account(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    kind = PasswordChangeForm if user.has_usable_password() else SetPasswordForm
    form = kind(user, request.POST if "new_password1" in request.POST else None)
    form.fields[next(iter(form.fields))].widget.attrs.pop("autofocus", None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Your password is set.")
        return redirect("account")
    token = new_token(user) if "token" in request.POST else None
    permissions = [(one.allows, user.has_perm(one.name)) for one in settings.QNET_PERMISSIONS]
    return page(
        request, "experimentdb/account.html", form=form, token=token, permissions=permissions
    )
