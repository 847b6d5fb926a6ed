"""Every route."""

from django.urls import path

from annealing import views as annealing
from networks import views as networks

urlpatterns = [
    path("", annealing.home, name="home"),
    path("plans/<int:pk>/", networks.plan, name="plan"),
    path("submissions/<int:pk>/", annealing.submission, name="submission"),
]
