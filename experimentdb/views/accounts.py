"""The pages of a user's own account."""

from typing import cast

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache

from experimentdb.pages.parts import page
from experimentdb.services.accounts import log_in_by_link, new_token, set_password, token_of

_SHOW_TOKEN = "show_token"
"""The session's key that lets the next account page show the token, once."""


@never_cache
def enter(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    """Follow a one-time login link."""
    log_in_by_link(request, pk, token)
    if request.user.is_authenticated:
        return redirect(settings.LOGIN_REDIRECT_URL)
    messages.error(request, "That link is used or too old. `qnet user NAME` prints a new one.")
    return redirect("login")


@never_cache
@login_required
def account(request: HttpRequest) -> HttpResponse:
    """Show the user's rights, with one form to set a password and one to make an API token."""
    user = cast(User, request.user)
    form_class = PasswordChangeForm if user.has_usable_password() else SetPasswordForm
    form = form_class(user, request.POST if "new_password1" in request.POST else None)
    first_field = next(iter(form.fields.values()))
    first_field.widget.attrs.pop("autofocus", None)
    if form.is_valid():
        set_password(user, form.cleaned_data["new_password1"])
        update_session_auth_hash(request, user)  # A new password would otherwise log them out.
        messages.success(request, "Your password is set.")
        return redirect("account")
    if "token" in request.POST:
        # The redirect keeps a reload from making another token, which would revoke this one.
        new_token(user)
        request.session[_SHOW_TOKEN] = True
        return redirect("account")
    permissions = [(right.allows, user.has_perm(right.name)) for right in settings.QNET_PERMISSIONS]
    return page(
        request,
        "experimentdb/account.html",
        form=form,
        token=token_of(user),
        show_token=request.session.pop(_SHOW_TOKEN, False),
        permissions=permissions,
        api_uses=settings.QNET_API_USES,
    )
