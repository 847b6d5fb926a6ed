"""Users in the admin, who can be deleted without their work, and whose API tokens stay secret."""

from collections.abc import Iterable
from datetime import datetime
from importlib import import_module

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from rest_framework.authtoken.models import TokenProxy

from experimentdb.services import accounts
from experimentdb.services.curation import log


class AccountAdmin(UserAdmin):  # type: ignore[type-arg]
    list_display = ("username", "is_staff", "is_active", "last_login", "token_made")
    actions = ["revoke_tokens"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        users = super().get_queryset(request)
        return users.exclude(username__endswith=accounts.DELETED).select_related("auth_token")

    @admin.display(description="API token made", ordering="auth_token__created")
    def token_made(self, user: User) -> datetime | None:
        return user.auth_token.created if hasattr(user, "auth_token") else None

    @admin.action(description="Revoke their API tokens", permissions=["change"])
    def revoke_tokens(self, request: HttpRequest, users: QuerySet[User]) -> None:
        for user in users:
            accounts.revoke_token(user)
        log(request.user, users, "Revoked the API token.")
        self.message_user(request, "Revoked.")

    def get_deleted_objects(
        self, objs: Iterable[User], request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        """For the page that asks first: the users, their number, missing rights, and hindrances."""
        names = [f"{user}, whose records and entries in the log stay" for user in objs]
        return names, {"users": len(names)}, set(), []

    def delete_model(self, request: HttpRequest, obj: User) -> None:
        accounts.delete_user(obj)

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        with transaction.atomic():
            for user in queryset:
                accounts.delete_user(user)


def register() -> None:
    """Put this in place of Django's pages of users, and of REST framework's, which print tokens."""
    import_module("rest_framework.authtoken.admin")
    admin.site.unregister([User, TokenProxy])
    admin.site.register(User, AccountAdmin)
