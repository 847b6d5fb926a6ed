"""The routes of the home page, and of studies, results, submissions and samples."""

from django.urls import path

from annealing.models import Study
from annealing.views import anneals, decompositions, home, results, samples, studies, submissions
from experimentdb.urls import cancel_and_resume_urls

urlpatterns = [
    path("", home.home, name="home"),
    path("studies/", studies.studies, name="studies"),
    path("studies/new/", studies.new_study, name="new-study"),
    path("studies/paper/", studies.start_paper, name="start-paper"),
    path("studies/compare/", results.compare, name="compare"),
    path("studies/<int:pk>/", studies.study, name="study"),
    path("studies/<int:pk>/extend/", studies.new_study, name="extend-study"),
    *cancel_and_resume_urls("studies", "study", Study),
    path("decompositions/<int:pk>/", decompositions.decomposition, name="decomposition"),
    path("networks/<int:pk>/anneal/", anneals.anneal_network, name="anneal-network"),
    path("results/", results.results, name="results"),
    path("submissions/", submissions.submissions, name="submissions"),
    path("submissions/<int:pk>/", submissions.submission, name="submission"),
    path("samples/<int:pk>/", samples.sample, name="sample"),
]
