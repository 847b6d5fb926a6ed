"""Pages that describe the tables, made from the models' docstrings and help texts."""

import inspect
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db.models import Field, Model
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse

from experimentdb.models import Record
from experimentdb.pages.browsing import browsed
from experimentdb.pages.parts import Listing, PageLink, page


def tables() -> dict[str, type[Model]]:
    """Return qnet's own models by lower-case name. They are those that can become a DataFrame."""
    ours = (model for model in apps.get_models() if hasattr(model._default_manager, "to_dataframe"))
    return {str(model._meta.model_name): model for model in ours}


def snippet(model: type[Model]) -> str:
    """Return Python code that loads the table's latest rows into pandas."""
    name = model.__name__
    return (
        f"{settings.QNET_SETUP_CODE}\n"
        f"from {model._meta.app_label}.models import {name}\n\n"
        f'frame = {name}.objects.order_by("-id")[:1000].to_dataframe()'
    )


def _download_snippet(request: HttpRequest) -> str:
    """Return Python code that reads the settings' example download from this site into pandas."""
    variable, route, query = settings.QNET_EXAMPLE_DOWNLOAD
    url = request.build_absolute_uri(f"{reverse(route)}?{query}")
    return f'import pandas\n\n{variable} = pandas.read_csv("{url}")'


def _link(model: type[Model]) -> PageLink | str:
    """Return the model's name, as a link if it has a page here."""
    if model._meta.model_name not in tables():
        return model.__name__
    return PageLink(model.__name__, reverse("table", args=[model._meta.model_name]))


def _paragraphs(model: type[Model]) -> list[str]:
    return inspect.cleandoc(model.__doc__ or "").split("\n\n")


def _described(field: "Field[Any, Any]") -> tuple[object, ...]:
    """Return a column's name, its type, whether it can be null, and its meaning."""
    target = field.related_model
    kind = (
        _link(target)
        if isinstance(target, type)
        else field.get_internal_type().removesuffix("Field")
    )
    meaning = field.help_text or "The row's number in this installation."
    return field.name, kind, field.null, meaning


def index(request: HttpRequest) -> HttpResponse:
    rows = [
        (_link(model), model._meta.app_label, _paragraphs(model)[0]) for model in tables().values()
    ]
    listing = browsed(request, Listing("Tables", ("Table", "App", "What it holds"), rows))
    return page(
        request, "experimentdb/schema.html", listing=listing, snippet=_download_snippet(request)
    )


def table(request: HttpRequest, name: str) -> HttpResponse:
    if not (model := tables().get(name)):
        raise Http404
    fields = (*model._meta.concrete_fields, *model._meta.many_to_many)
    shared_names = {
        "id",
        "content_hash",
        "twin",
        *(field.name for field in Record._meta.get_fields()),
    }
    own = [_described(field) for field in fields if field.name not in shared_names]
    shared = [_described(field) for field in fields if field.name in shared_names]
    columns = ("Column", "Type", "Can be null", "Meaning")
    listings = [
        browsed(request, Listing("Columns", columns, own)),
        Listing("Identity and provenance", columns, shared),
    ]
    identity = (*getattr(model, "identity", ()), *getattr(model, "identity_if_set", ()))
    return page(
        request,
        "experimentdb/table.html",
        name=model.__name__,
        about=_paragraphs(model),
        identity=identity,
        listings=listings,
        snippet=snippet(model),
    )
