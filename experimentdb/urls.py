"""Accounts, jobs, curation and the schema pages."""

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from experimentdb import accounts, schema, views

urlpatterns = [
    path("login/", LoginView.as_view(template_name="experimentdb/login.html"), name="login"),
    path("login/<int:pk>/<str:token>/", accounts.enter, name="enter"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/", accounts.account, name="account"),
    path("notifications/dismiss/", views.dismiss, name="dismiss"),
    path("jobs/", views.jobs, name="jobs"),
    path("jobs/<int:pk>/", views.job, name="job"),
    path("jobs/<int:pk>/cancel/", views.steer_job, {"action": "cancel"}, name="cancel-job"),
    path("jobs/<int:pk>/resume/", views.steer_job, {"action": "resume"}, name="resume-job"),
    path("publish/<slug:app>/<slug:model>/<int:pk>/", views.publish, name="publish"),
    path("schema/", schema.index, name="schema"),
    path("schema/<slug:name>/", schema.table, name="table"),
]
