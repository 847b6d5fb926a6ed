"""Accounts, jobs, curation and the schema pages."""

from typing import Any

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import URLPattern, path

from experimentdb import accounts, schema, views
from experimentdb.models import Job


def cancel_and_resume_urls(folder: str, name: str, table: Any) -> list[URLPattern]:
    return [
        path(
            f"{folder}/<int:pk>/{action}/",
            views.cancel_or_resume,
            {"table": table, "action": action},
            name=f"{action}-{name}",
        )
        for action in ("cancel", "resume")
    ]


urlpatterns = [
    path("login/", LoginView.as_view(template_name="experimentdb/login.html"), name="login"),
    path("login/<int:pk>/<str:token>/", accounts.enter, name="enter"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/", accounts.account, name="account"),
    path("notifications/dismiss/", views.dismiss, name="dismiss"),
    path("jobs/", views.jobs, name="jobs"),
    path("jobs/<int:pk>/", views.job, name="job"),
    *cancel_and_resume_urls("jobs", "job", Job),
    path("publish/<slug:app>/<slug:model>/<int:pk>/", views.publish, name="publish"),
    path("schema/", schema.index, name="schema"),
    path("schema/<slug:name>/", schema.table, name="table"),
]
