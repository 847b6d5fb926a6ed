"""Every route."""

from django.conf import settings
from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

from annealing.api import decompositions, jobs, samples, studies, submissions
from networks.api import control, plans, scenarios
from qnet_site.health import healthz
from qnet_site.manual import manual
from qubo import api as qubo

router = DefaultRouter()
router.include_format_suffixes = False
for prefix, viewset in {
    "topologies": scenarios.TopologyViewSet,
    "scenarios": scenarios.ScenarioViewSet,
    "plans": plans.PlanViewSet,
    "loops": control.LoopViewSet,
    "steps": control.StepViewSet,
    "qubo-classes": qubo.QuboClassViewSet,
    "qubos": qubo.QuboViewSet,
    "embeddings": qubo.EmbeddingViewSet,
    "studies": studies.StudyViewSet,
    "decompositions": decompositions.DecompositionViewSet,
    "submissions": submissions.SubmissionViewSet,
    "samples": samples.SampleViewSet,
    "jobs": jobs.StudyJobViewSet,
}.items():
    model = viewset.serializer_class.Meta.model
    router.register(prefix, viewset, basename=model._meta.model_name)

api = [
    *router.urls,
    path("samples.csv", samples.SampleViewSet.as_view({"get": "csv"}), name="samples-csv"),
    path(
        "samples.parquet", samples.SampleViewSet.as_view({"get": "parquet"}), name="samples-parquet"
    ),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api:schema", template_name="api.html"),
        name="docs",
    ),
]
urlpatterns = [
    *(
        path("", include(f"{app}.urls"))
        for app in ("annealing", "qubo", "networks", "experimentdb")
    ),
    path("api/v1/", include((api, "api"))),
    path("admin/", admin.site.urls),
    path("manual/", manual, name="manual"),
    path("manual/<str:topic>", manual, name="manual-page"),
    # A browser asks for this where a reply names no icon, as the API's JSON cannot.
    path(
        "favicon.ico",
        RedirectView.as_view(url=f"{settings.STATIC_URL}qnet/icon.svg"),
        name="favicon",
    ),
    path("healthz", healthz),
]
