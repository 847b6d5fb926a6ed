"""The pages that copy a network with changes, and rename one."""

from typing import cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from experimentdb.access import find
from experimentdb.pages.parts import page
from networks.forms.copies import CopyForm, NameForm
from networks.models import Scenario
from networks.services.scenarios import rename_scenario, store_scenario

STORED_ALREADY = "Exactly this network is stored already, under the name below."


@login_required
def copy_network(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Scenario, request, pk, "topology", "traffic")
    if row.core.outage:
        messages.error(request, "This is what failures left of a network. Copy the whole one.")
        return redirect(row)
    form = CopyForm(row.core, request.POST or None, request.FILES or None)
    if not form.is_valid():
        return page(request, "networks/copy.html", scenario=row, form=form)
    copy = store_scenario(form.scenario, cast(User, request.user))
    if copy.name != form.scenario.name:
        messages.info(request, STORED_ALREADY)
    return redirect(copy)


@login_required
@require_POST
def rename_network(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Scenario, request, pk)
    form = NameForm(request.POST)
    if form.is_valid():
        rename_scenario(request.user, row, form.cleaned_data["name"])
    else:
        messages.error(request, f"It was not renamed. {form.errors['name'][0]}")
    return redirect(row)
