"""Networks and plans."""

from django.urls import path

from networks import views

urlpatterns = [
    path("networks/", views.networks, name="networks"),
    path("networks/new/", views.new_network, name="new-network"),
    path("networks/<int:pk>/", views.network, name="network"),
    path("plans/<int:pk>/", views.plan, name="plan"),
]
