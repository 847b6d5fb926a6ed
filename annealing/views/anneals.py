"""Running one anneal of a stored network, and listing those that it has had."""

from typing import Any, cast

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from annealing.forms.anneals import anneal_forms
from annealing.models import Decomposition, Submission
from annealing.services.anneals import request_anneal
from annealing.views.listings import (
    decomposition_listing,
    listed_decompositions,
    listed_submissions,
    submission_listing,
)
from experimentdb.access import find, visible
from experimentdb.pages.parts import page
from networks.models import Scenario

_LATEST = 5


@login_required
def anneal_network(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Scenario, request, pk, "topology", "traffic")
    forms = anneal_forms(request.POST, row.core.has_equipment)
    for form in forms.values():
        if form.is_valid():
            return redirect(request_anneal(row, form.cleaned_data, cast(User, request.user)))
    return page(request, "annealing/anneal.html", scenario=row, forms=forms)


def network_part(request: HttpRequest, scenario: Scenario) -> dict[str, Any]:
    """The context of annealing/of_network.html."""
    submissions = visible(Submission, request.user).filter(qubo__scenario=scenario)
    decompositions = visible(Decomposition, request.user).filter(scenario=scenario)
    listings = [
        decomposition_listing(
            "Latest decompositions", listed_decompositions(decompositions)[:_LATEST]
        ),
        submission_listing("Latest submissions", listed_submissions(submissions)[:_LATEST]),
    ]
    return {
        "scenario": scenario,
        "forms": anneal_forms({}, scenario.core.has_equipment)
        if request.user.is_authenticated
        else {},
        "listings": [listing for listing in listings if listing.rows],
    }
