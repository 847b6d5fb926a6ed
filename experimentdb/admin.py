"""The curators' admin. Measurements are read-only, nothing is deleted, and changes are logged."""

import json
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.models import LogEntry
from django.core.paginator import Paginator
from django.db import models
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.utils.text import Truncator

from experimentdb import curation
from experimentdb.forms import PublishForm, kept_terms
from experimentdb.jobs import services
from experimentdb.models import Job, Notification, Tag

admin.site.site_header = admin.site.site_title = "qnet admin"
admin.site.index_title = "Curation"

_MOST_COUNTED = 20_000


class CappedPaginator(Paginator):  # type: ignore[type-arg]
    """Counting millions of rows takes longer than showing them. Filters reach the rest."""

    @cached_property
    def count(self) -> int:
        rows: Any = self.object_list
        return rows.order_by().values("pk")[:_MOST_COUNTED].count()


def _is_bulky(field: Any) -> bool:
    return isinstance(field, models.BinaryField | models.JSONField)


def _abridged(field: Any) -> Callable[[Any], str]:
    @admin.display(description=field.verbose_name)
    def show(row: Any) -> str:
        value = getattr(row, field.name)
        if isinstance(value, bytes | memoryview):
            return bytes(value).hex() if len(value) < 200 else f"{len(value):,} bytes"
        return Truncator(json.dumps(value, ensure_ascii=False)).chars(1000)

    show.__name__ = f"{field.name}_abridged"
    return show


class TableAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    """Any curator can look; only `editable` can be changed. A number also searches the ids."""

    editable: tuple[str, ...] = ()
    searched_ids: tuple[str, ...] = ("pk",)
    paginator = CappedPaginator
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 50
    ordering = ["-pk"]

    def has_module_permission(self, request: HttpRequest) -> bool:
        return request.user.is_staff

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_staff

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_staff and bool(self.editable)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self._fixed_fields

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return [*self.editable, *self._fixed_fields]

    @cached_property
    def _fixed_fields(self) -> list[Any]:
        fields = (f for f in self.opts.concrete_fields if f.name not in self.editable)
        return [_abridged(field) if _is_bulky(field) else field.name for field in fields]

    def get_queryset(self, request: HttpRequest) -> Any:
        rows = super().get_queryset(request)
        if not str(getattr(request.resolver_match, "url_name", "")).endswith("changelist"):
            return rows
        bulky = [field.name for field in self.opts.concrete_fields if _is_bulky(field)]
        for path in self.list_select_related or ():  # type: ignore[union-attr]
            model = self.model
            for depth, name in enumerate(steps := path.split("__"), 1):
                model = model._meta.get_field(name).related_model
                bulky += [
                    "__".join([*steps[:depth], f.name])
                    for f in model._meta.concrete_fields
                    if _is_bulky(f)
                ]
        return rows.defer(*bulky)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        term = search_term.strip()
        if not (term.isdecimal() and len(term) < 19):
            return super().get_search_results(request, queryset, term)
        return queryset.filter(
            models.Q(*((name, int(term)) for name in self.searched_ids), _connector="OR")
        ), False

    def ask(
        self,
        request: HttpRequest,
        rows: Any,
        make_form: Callable[[Any], forms.Form],
        title: str,
        act: Callable[..., Any],
    ) -> Any:
        """For an action that needs a form filled in first. `act` gets the form's values."""
        form = make_form(request.POST if "confirmed" in request.POST else None)
        if form.is_valid():
            act(**form.cleaned_data)
            self.message_user(request, f"{title}: done.", messages.SUCCESS)
            return None
        kept = [
            (key, v)
            for key in ("action", "select_across", "_selected_action")
            for v in request.POST.getlist(key)
        ]
        context = {
            **self.admin_site.each_context(request),
            "title": title,
            "form": form,
            "kept": kept,
            "number": rows.count(),
            "opts": self.opts,
        }
        return TemplateResponse(request, "admin/ask.html", context)


class TagForm(forms.Form):
    name = forms.CharField(max_length=60, label="Tag")


class RecordAdmin(TableAdmin):
    editable: tuple[str, ...] = ("tags", "note")
    autocomplete_fields = ["tags"]
    actions: Any = ["publish", "withdraw", "tag"]

    def get_list_display(self, request: HttpRequest) -> Any:
        return ["id", *self.list_display, "published", "created"]

    def get_list_filter(self, request: HttpRequest) -> Any:
        return [*self.list_filter, "published", "tags", "owner", "created"]

    def get_search_fields(self, request: HttpRequest) -> Any:
        return [*self.search_fields, "note", "tags__name"]

    @admin.action(description="Publish, with a licence and citation")
    def publish(self, request: HttpRequest, rows: Any) -> Any:
        def act(licence: str, citation: str) -> None:
            if kept := curation.publish(rows, licence, citation, request.user):
                self.message_user(request, kept_terms(kept))

        return self.ask(request, rows, partial(PublishForm.for_rows, rows), "Publish", act)

    @admin.action(description="Withdraw from the public")
    def withdraw(self, request: HttpRequest, rows: Any) -> None:
        stay = curation.withdraw(rows, request.user)
        self.message_user(
            request,
            f"{stay:,} stay public while published results rest on them." if stay else "Withdrawn.",
        )

    @admin.action(description="Add a tag")
    def tag(self, request: HttpRequest, rows: Any) -> Any:
        def add(name: str) -> None:
            tag, _ = Tag.objects.get_or_create(name=name)
            for row in (chosen := list(rows)):
                row.tags.add(tag)
            curation.log(request.user, chosen, f"Tagged {name}.")

        return self.ask(request, rows, TagForm, "Add a tag", add)


@admin.register(Tag)
class TagAdmin(TableAdmin):
    editable = ("name",)
    search_fields = ["name"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.is_staff


@admin.register(Job)
class JobAdmin(TableAdmin):
    list_display = ["id", "title", "state", "queue", "attempt", "worker", "ended"]
    list_filter = ["state", "queue", "kind", "owner"]
    search_fields = ["title", "error", "worker"]
    actions = ["cancel"]

    @admin.action(description="Cancel")
    def cancel(self, request: HttpRequest, rows: Any) -> None:
        curation.log(request.user, rows, "Cancelled.")
        self.message_user(request, f"Cancelled {services.cancel(rows):,}.")


@admin.register(Notification)
class NotificationAdmin(TableAdmin):
    list_display = ["id", "text", "failure", "created"]
    list_filter = ["failure", "owner"]
    search_fields = ["text"]


@admin.register(LogEntry)
class LogAdmin(TableAdmin):
    list_display = ["action_time", "user", "content_type", "object_repr", "get_change_message"]
    list_filter = ["user", "content_type"]
    list_select_related = ["user", "content_type"]
    search_fields = ["object_repr", "change_message"]
