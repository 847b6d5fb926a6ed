"""QUBOs and embeddings."""

from django.urls import path

from experimentdb.urls import steering_urls
from qubo import views
from qubo.models import ScalingStudy

urlpatterns = [
    path("scaling/", views.scaling, name="latest-scaling"),
    path("scaling/start/", views.start, name="start-scaling"),
    path("scaling/<int:pk>/", views.scaling, name="scaling"),
    *steering_urls("scaling", "scaling", ScalingStudy),
    path("qubos/<int:pk>/", views.qubo, name="qubo"),
    path("embeddings/<int:pk>/", views.embedding, name="embedding"),
]
