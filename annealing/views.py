"""The pages of submissions."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from annealing.figures import cost_figure, energy_figure
from annealing.models import Submission
from annealing.reports import advice
from networks.figures import plan_map
from networks.models import Plan


def home(request: HttpRequest) -> HttpResponse:
    submissions = Submission.objects.select_related("qubo__scenario", "plan").order_by("-pk")[:20]
    plans = Plan.objects.select_related("scenario").order_by("-pk")[:20]
    return render(request, "home.html", {"submissions": submissions, "plans": plans})


def submission(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Submission, pk=pk)
    figures = [energy_figure(row), cost_figure(row)]
    if row.plan and row.plan.result.plan:
        figures.append(plan_map(row.qubo.scenario.core, row.plan.result.plan))
    context = {"submission": row, "figures": figures, "advice": advice(row)}
    return render(request, "annealing/submission.html", context)
