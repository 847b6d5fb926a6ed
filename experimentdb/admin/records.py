"""The curators' admin. Measurements are read-only, and changes are logged."""

import json
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.models import LogEntry
from django.core.paginator import Paginator
from django.db import models, transaction
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.utils.text import Truncator

from experimentdb.core.ids import number_in
from experimentdb.forms import PublishForm, publish_and_tell
from experimentdb.jobs import services
from experimentdb.models import Job, Notification, Record, Tag
from experimentdb.services import curation
from experimentdb.services.curation import Records
from experimentdb.services.deletion import delete_record, hindrances

admin.site.site_header = admin.site.site_title = "qnet admin"
admin.site.index_title = "Curation"

_MOST_COUNTED = 20_000


class CappedPaginator(Paginator):  # type: ignore[type-arg]
    """Counts only the first rows, since counting millions is slow. Filters reach the rest."""

    @cached_property
    def count(self) -> int:
        rows: Any = self.object_list
        return rows.order_by().values("pk")[:_MOST_COUNTED].count()


def _is_bulky(field: "models.Field[Any, Any]") -> bool:
    return isinstance(field, models.BinaryField | models.JSONField)


def _bulky_columns(model: type[models.Model]) -> list[str]:
    return [field.name for field in model._meta.concrete_fields if _is_bulky(field)]


def _bulky_columns_along(model: Any, path: str) -> Iterator[str]:
    """Yield a lookup for each bulky column of the tables that a path like `a__b` passes through."""
    prefix = ""
    for step in path.split("__"):
        model = model._meta.get_field(step).related_model
        prefix += f"{step}__"
        yield from (prefix + name for name in _bulky_columns(model))


def _abridged(field: "models.Field[Any, Any]") -> Callable[[models.Model], str]:
    """Return a read-only admin field that shows a binary or JSON column in short."""

    @admin.display(description=field.verbose_name)
    def show(row: models.Model) -> str:
        value = getattr(row, field.name)
        if isinstance(value, bytes | memoryview):
            return bytes(value).hex() if len(value) < 200 else f"{len(value):,} bytes"
        return Truncator(json.dumps(value, ensure_ascii=False)).chars(1000)

    show.__name__ = f"{field.name}_abridged"
    return show


class TableAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    """A table that every curator can read, and whose rows nobody can add or delete.

    Only the fields in `editable` can be changed. A search for a number looks in `searched_ids`.
    """

    editable: tuple[str, ...] = ()
    searched_ids: tuple[str, ...] = ("pk",)
    paginator = CappedPaginator
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 50
    ordering = ["-pk"]

    def has_module_permission(self, request: HttpRequest) -> bool:
        return request.user.is_staff

    def has_view_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return request.user.is_staff

    def has_change_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return request.user.is_staff and bool(self.editable)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: models.Model | None = None) -> Any:
        return self._fixed_fields

    def get_fields(self, request: HttpRequest, obj: models.Model | None = None) -> Any:
        return [*self.editable, *self.get_readonly_fields(request, obj)]

    @cached_property
    def _fixed_fields(self) -> list[Any]:
        fields = (f for f in self.opts.concrete_fields if f.name not in self.editable)
        return [_abridged(field) if _is_bulky(field) else field.name for field in fields]

    def get_queryset(self, request: HttpRequest) -> "models.QuerySet[Any]":
        """On a list page, leave out the bulky columns of the table and of those joined to it."""
        rows = super().get_queryset(request)
        route = str(getattr(request.resolver_match, "url_name", ""))
        if not route.endswith("changelist"):
            return rows
        bulky = _bulky_columns(self.model)
        for path in self.list_select_related or ():  # type: ignore[union-attr]
            bulky += _bulky_columns_along(self.model, path)
        return rows.defer(*bulky)

    def get_search_results(
        self, request: HttpRequest, queryset: "models.QuerySet[Any]", search_term: str
    ) -> tuple["models.QuerySet[Any]", bool]:
        term = search_term.strip()
        number = number_in(term)
        if number is None:
            return super().get_search_results(request, queryset, term)
        matches = [(name, number) for name in self.searched_ids]
        may_have_duplicates = False
        return queryset.filter(models.Q(*matches, _connector="OR")), may_have_duplicates

    def ask(
        self,
        request: HttpRequest,
        rows: Records,
        make_form: Callable[[Any], forms.Form],
        title: str,
        act: Callable[..., object],
    ) -> TemplateResponse | None:
        """Run an action that needs a form: show the form, and once it is valid pass its values to `act`."""
        form = make_form(request.POST if "confirmed" in request.POST else None)
        if form.is_valid():
            act(**form.cleaned_data)
            self.message_user(request, f"{title}: done.", messages.SUCCESS)
            return None
        # The form must send the action and the chosen rows again.
        hidden_fields = [
            (key, value)
            for key in ("action", "select_across", "_selected_action")
            for value in request.POST.getlist(key)
        ]
        context = {
            **self.admin_site.each_context(request),
            "title": title,
            "form": form,
            "hidden_fields": hidden_fields,
            "number": rows.count(),
            "opts": self.opts,
        }
        return TemplateResponse(request, "admin/ask.html", context)


class TagForm(forms.Form):
    name = forms.CharField(max_length=60, label="Tag")


class PublicFilter(admin.BooleanFieldListFilter):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.title = "public"


class RecordAdmin(TableAdmin):
    """A table of records, which curators can also annotate, tag, publish, withdraw and delete."""

    editable: tuple[str, ...] = ("tags", "note")
    formfield_overrides = {models.ManyToManyField: {"widget": forms.CheckboxSelectMultiple}}
    actions: Any = ["publish", "withdraw", "tag"]

    def get_list_display(self, request: HttpRequest) -> Any:
        first, *others = self.list_display  # Tags come early, since wide tables scroll.
        return ["id", first, "tag_names", *others, "is_public", "created"]

    def get_queryset(self, request: HttpRequest) -> Records:
        return super().get_queryset(request).prefetch_related("tags")

    @admin.display(description="Tags")
    def tag_names(self, row: Record) -> str:
        return ", ".join(tag.name for tag in row.tags.all())

    @admin.display(description="Public", boolean=True, ordering="published")
    def is_public(self, row: Record) -> bool:
        return row.published

    def has_delete_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return request.user.is_staff

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """For the page that asks first: the rows, their number, missing rights, and hindrances."""
        rows = list(objs)
        hindered = [f"{row}: {one.reason}" for row in rows for one in hindrances(row)]
        return list(map(str, rows)), {self.opts.verbose_name_plural: len(rows)}, set(), hindered

    def delete_model(self, request: HttpRequest, obj: Record) -> None:
        delete_record(request.user, obj)

    def delete_queryset(self, request: HttpRequest, queryset: Records) -> None:
        with transaction.atomic():
            for row in queryset:
                delete_record(request.user, row)

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        """`delete_record` writes the log."""

    def get_list_filter(self, request: HttpRequest) -> Any:
        return [*self.list_filter, ("published", PublicFilter), "tags", "owner", "created"]

    def get_search_fields(self, request: HttpRequest) -> Any:
        return [*self.search_fields, "note", "tags__name"]

    @admin.action(description="Publish, with a licence and citation")
    def publish(self, request: HttpRequest, rows: Records) -> TemplateResponse | None:
        chosen = curation.pinned(rows)  # Publishing may take them out of the list's filter.

        def act(licence: str, citation: str) -> None:
            if kept := publish_and_tell(chosen, licence, citation, request.user):
                self.message_user(request, kept)

        return self.ask(request, rows, partial(PublishForm.for_records, chosen), "Publish", act)

    @admin.action(description="Withdraw from the public")
    def withdraw(self, request: HttpRequest, rows: Records) -> None:
        still_public = curation.withdraw(rows, request.user)
        message = f"{still_public:,} stay public while published results rest on them."
        self.message_user(request, message if still_public else "Withdrawn.")

    @admin.action(description="Add a tag")
    def tag(self, request: HttpRequest, rows: Records) -> TemplateResponse | None:
        add = partial(curation.add_tag, rows, user=request.user)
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
    def cancel(self, request: HttpRequest, rows: Records) -> None:
        cancelled = services.cancel_as_curator(request.user, rows)
        self.message_user(request, f"Cancelled {cancelled:,}.")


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
