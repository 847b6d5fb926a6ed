"""What curators and owners do from any record's page: publish it or delete it."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from experimentdb.access import find, require_owner_or_curator
from experimentdb.core.errors import InputError
from experimentdb.forms import PublishForm, publish_and_tell
from experimentdb.models import Record
from experimentdb.pages.parts import page
from experimentdb.services import curation
from experimentdb.services.deletion import delete_record, heir_of, hindrances
from experimentdb.views.jobs import redirect_to


@login_required
@require_POST
def publish(request: HttpRequest, app: str, model: str, pk: int) -> HttpResponse:
    """Publish or withdraw a record from its own page."""
    table = _table_with_pages(f"{app}.{model}")
    record = find(table, request, pk)
    form = PublishForm(request.POST)
    rows = table._default_manager.filter(pk=pk)
    if "withdraw" in request.POST:
        stays = curation.withdraw(rows, request.user)
        messages.info(
            request,
            "It stays public while a published result rests on it." if stays else "Withdrawn.",
        )
    elif form.is_valid():
        kept = publish_and_tell(rows, **form.cleaned_data, user=request.user)
        messages.success(request, f"Published, with everything that it rests on. {kept}")
    else:
        faults = (f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items())
        messages.error(request, f"Nothing was published. {' '.join(faults)}")
    return redirect_to(record)


@login_required
def delete(request: HttpRequest, app: str, model: str, pk: int) -> HttpResponse:
    """Ask whether to delete a record, or say what hinders that. A POST deletes it."""
    record = find(_table_with_pages(f"{app}.{model}"), request, pk)
    require_owner_or_curator(request.user, record)
    name = str(record)
    heir = heir_of(request.user, record)
    if request.method == "POST":
        beneath = _first_page_beneath(record)
        try:
            delete_record(request.user, record, with_results="results" in request.POST)
        except InputError as refusal:
            messages.error(request, f"{refusal}.")
        else:
            messages.success(
                request, f"“{name}” now belongs to {heir}." if heir else f"Deleted “{name}”."
            )
            is_left = beneath and type(beneath)._default_manager.filter(pk=beneath.pk).exists()
            return (
                redirect_to(beneath)
                if beneath and is_left
                else redirect(settings.LOGIN_REDIRECT_URL)
            )
    in_the_way = list(hindrances(record))
    return page(
        request,
        "experimentdb/delete.html",
        record=record,
        heir=heir,
        has_results=any(record.collected()),
        hindrances=in_the_way,
    )


def _first_page_beneath(record: Record) -> Record | None:
    beneath = (getattr(record, name) for name, _ in curation.foundations(type(record)))
    return next((row for row in beneath if hasattr(row, "get_absolute_url")), None)


def _table_with_pages(label: str) -> type[Record]:
    """Return the table of records named `app.model` if its rows have pages. Otherwise raise 404."""
    for table in curation.record_tables():
        if table._meta.label_lower == label and hasattr(table, "get_absolute_url"):
            return table
    raise Http404
