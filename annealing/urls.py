"""Studies, results, submissions and samples."""

from django.urls import path

from annealing.views import results, studies, submissions

urlpatterns = [
    path("", studies.home, name="home"),
    path("studies/", studies.studies, name="studies"),
    path("studies/new/", studies.new_study, name="new-study"),
    path("studies/paper/", studies.start_paper, name="start-paper"),
    path("studies/compare/", results.compare, name="compare"),
    path("studies/<int:pk>/", studies.study, name="study"),
    path("studies/<int:pk>/extend/", studies.new_study, name="extend-study"),
    path(
        "studies/<int:pk>/cancel/", studies.steer_study, {"action": "cancel"}, name="cancel-study"
    ),
    path(
        "studies/<int:pk>/resume/", studies.steer_study, {"action": "resume"}, name="resume-study"
    ),
    path("results/", results.results, name="results"),
    path("submissions/", submissions.submissions, name="submissions"),
    path("submissions/<int:pk>/", submissions.submission, name="submission"),
    path("samples/<int:pk>/", submissions.sample, name="sample"),
]
