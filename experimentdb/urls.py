"""Accounts, jobs, curation and the schema pages."""

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import URLPattern, path

from experimentdb.models import Job, Record
from experimentdb.views import accounts, jobs, records, schema


def cancel_and_resume_urls(folder: str, name: str, table: type[Record | Job]) -> list[URLPattern]:
    """The routes `cancel-NAME` and `resume-NAME`, for a job or for a record that has jobs."""
    return [
        path(
            f"{folder}/<int:pk>/{action}/",
            jobs.cancel_or_resume,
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
    path("notifications/dismiss/", jobs.dismiss, name="dismiss"),
    path("jobs/", jobs.jobs, name="jobs"),
    path("jobs/<int:pk>/", jobs.job, name="job"),
    *cancel_and_resume_urls("jobs", "job", Job),
    path("publish/<slug:app>/<slug:model>/<int:pk>/", records.publish, name="publish"),
    path("delete/<slug:app>/<slug:model>/<int:pk>/", records.delete, name="delete"),
    path("schema/", schema.index, name="schema"),
    path("schema/<slug:name>/", schema.table, name="table"),
]
