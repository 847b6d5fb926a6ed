"""The pages of plans."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from networks.figures import plan_map
from networks.models import Plan


def plan(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Plan, pk=pk)
    figure = row.result.plan and plan_map(row.scenario.core, row.result.plan)
    return render(request, "networks/plan.html", {"plan": row, "figure": figure})
