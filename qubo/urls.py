"""The routes of the pages of QUBOs, embeddings and the scaling study."""

from django.urls import path

from experimentdb.urls import cancel_and_resume_urls
from qubo.models import ScalingStudy
from qubo.views import qubos, scaling

urlpatterns = [
    path("scaling/", scaling.scaling, name="latest-scaling"),
    path("scaling/new/", scaling.new_scaling, name="new-scaling"),
    path("scaling/start/", scaling.start, name="start-scaling"),
    path("scaling/<int:pk>/", scaling.scaling, name="scaling"),
    *cancel_and_resume_urls("scaling", "scaling", ScalingStudy),
    path("qubos/<int:pk>/", qubos.qubo, name="qubo"),
    path("embeddings/<int:pk>/", qubos.embedding, name="embedding"),
]
