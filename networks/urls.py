"""Networks and plans."""

from django.urls import path

from experimentdb.urls import steering_urls
from networks import views
from networks.control import views as control
from networks.models import ControlLoop

urlpatterns = [
    path("loops/", control.loops, name="loops"),
    path("loops/<int:pk>/", control.loop, name="loop"),
    path("loops/<int:pk>/step/", control.step_loop, name="step-loop"),
    *steering_urls("loops", "loop", ControlLoop),
    path("networks/", views.networks, name="networks"),
    path("networks/new/", views.new_network, name="new-network"),
    path("networks/<int:pk>/", views.network, name="network"),
    path("plans/<int:pk>/", views.plan, name="plan"),
]
