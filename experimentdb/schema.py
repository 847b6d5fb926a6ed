"""Pages that describe the tables, made from the models' docstrings and help texts."""

import inspect
from typing import Any

from django.apps import apps
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse

from experimentdb.models import Record
from experimentdb.pages import Listing, PageLink, page


def tables() -> dict[str, Any]:
    """Ours are the ones that can become a DataFrame."""
    ours = (model for model in apps.get_models() if hasattr(model._default_manager, "to_dataframe"))
    return {str(model._meta.model_name): model for model in ours}


def snippet(model: Any) -> str:
    name = model.__name__
    return (
        "from qnet_site.startup import setup\n\nsetup()\n"
        f"from {model._meta.app_label}.models import {name}\n\n"
        f'frame = {name}.objects.order_by("-id")[:1000].to_dataframe()'
    )


def _link(model: Any) -> PageLink | str:
    known = model._meta.model_name in tables()
    return (
        PageLink(model.__name__, reverse("table", args=[model._meta.model_name]))
        if known
        else model.__name__
    )


def index(request: HttpRequest) -> HttpResponse:
    rows = [
        (_link(m), m._meta.app_label, inspect.cleandoc(m.__doc__).split("\n\n")[0])
        for m in tables().values()
    ]
    return page(
        request,
        "experimentdb/schema.html",
        listing=Listing("Tables", ("Table", "App", "What it holds"), rows),
    )


def table(request: HttpRequest, name: str) -> HttpResponse:
    if not (model := tables().get(name)):
        raise Http404
    shared = {"id", "content_hash", *(field.name for field in Record._meta.get_fields())}
    own: list[Any] = []
    common: list[Any] = []
    for field in (*model._meta.concrete_fields, *model._meta.many_to_many):
        kind = (
            _link(field.related_model)
            if field.related_model
            else field.get_internal_type().removesuffix("Field")
        )
        row = (
            field.name,
            kind,
            field.null,
            field.help_text or "The row's number in this installation.",
        )
        (common if field.name in shared else own).append(row)
    columns = ("Column", "Type", "Can be null", "Meaning")
    listings = [
        Listing("Columns", columns, own),
        Listing("Identity and provenance", columns, common),
    ]
    about = inspect.cleandoc(model.__doc__).split("\n\n")
    identity = (*getattr(model, "identity", ()), *getattr(model, "identity_if_set", ()))
    return page(
        request,
        "experimentdb/table.html",
        name=model.__name__,
        about=about,
        identity=identity,
        listings=listings,
        snippet=snippet(model),
    )
