"""The routes of control loops, networks and plans."""

from django.urls import path

from experimentdb.urls import cancel_and_resume_urls
from networks.models import ControlLoop
from networks.views import (
    control,
    plan_comparison,
    plan_failures,
    plan_reports,
    plans,
    scenario_edits,
    scenarios,
)

urlpatterns = [
    path("loops/", control.loops, name="loops"),
    path("loops/<int:pk>/", control.loop, name="loop"),
    path("loops/<int:pk>/step/", control.step_loop, name="step-loop"),
    path("steps/<int:pk>/", control.step, name="controlstep"),
    *cancel_and_resume_urls("loops", "loop", ControlLoop),
    path("networks/", scenarios.networks, name="networks"),
    path("networks/new/", scenarios.new_network, name="new-network"),
    path("networks/catalogue/", scenarios.catalogue, name="catalogue"),
    path("networks/<int:pk>/", scenarios.network, name="network"),
    path("networks/<int:pk>/copy/", scenario_edits.copy_network, name="copy-network"),
    path("networks/<int:pk>/rename/", scenario_edits.rename_network, name="rename-network"),
    path("plans/compare/", plan_comparison.compare_plans, name="compare-plans"),
    path("plans/<int:pk>/", plans.plan, name="plan"),
    path("plans/<int:pk>/failures/", plan_failures.failures, name="plan-failures"),
    path("plans/<int:pk>/spectrum/", plan_reports.spectrum, name="plan-spectrum"),
    path("plans/<int:pk>/bill/", plan_reports.bill, name="plan-bill"),
]
