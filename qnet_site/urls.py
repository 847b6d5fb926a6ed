"""Every route."""

from django.urls import path

from annealing import views as annealing
from networks import views as networks
from qnet_site.health import healthz

urlpatterns = [
    path("healthz", healthz),
    path("studies/<int:pk>/", annealing.home, name="study"),
    path("", annealing.home, name="home"),
    path("plans/<int:pk>/", networks.plan, name="plan"),
    path("submissions/<int:pk>/", annealing.submission, name="submission"),
]
