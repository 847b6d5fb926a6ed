"""The routes of control loops, networks and plans."""

from django.urls import path

from experimentdb.urls import cancel_and_resume_urls
from networks.models import ControlLoop
from networks.views import control, plans, scenarios

urlpatterns = [
    path("loops/", control.loops, name="loops"),
    path("loops/<int:pk>/", control.loop, name="loop"),
    path("loops/<int:pk>/step/", control.step_loop, name="step-loop"),
    *cancel_and_resume_urls("loops", "loop", ControlLoop),
    path("networks/", scenarios.networks, name="networks"),
    path("networks/new/", scenarios.new_network, name="new-network"),
    path("networks/<int:pk>/", scenarios.network, name="network"),
    path("plans/<int:pk>/", plans.plan, name="plan"),
]
