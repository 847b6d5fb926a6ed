"""What experimentdb learns from the settings and from the models above it, and who may curate."""

import pytest
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Permission, User
from django.core.exceptions import PermissionDenied

from annealing.models import Study
from experimentdb.jobs.dispatch import dispatch
from experimentdb.jobs.services import Work, add_jobs, cancel, cancel_as_curator, resume_for
from experimentdb.models import Job, Notification
from experimentdb.services.curation import add_tag
from experimentdb.services.notifications import unread
from tests.support import text_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def user():
    return User.objects.create_user("user")


@pytest.fixture
def study(user):
    return Study.objects.create(name="s", owner=user)


def add_job(study, queue="solving", quantum=False):
    [job] = add_jobs(
        study, [Work("test", queue, "a job", {}, 1, needs_permission=quantum)], study.owner
    )
    return Job.objects.get(pk=job.pk)


def grant_qpu(user):
    """Return the user afresh, since Django caches permissions."""
    user.user_permissions.add(Permission.objects.get(codename="use_qpu"))
    return User.objects.get(pk=user.pk)


def test_a_queue_that_the_settings_name_is_served(study, settings):
    settings.QNET_QUEUES = ("plotting",)
    add_job(study, "plotting")
    dispatch()
    assert Job.objects.get().state == "queued"


def test_resuming_a_quantum_job_needs_the_permission_of_its_subject(study, user):
    job = add_job(study, quantum=True)
    cancel(Job.objects.all())
    with pytest.raises(PermissionDenied, match="QPU time"):
        resume_for(user, job)
    assert resume_for(grant_qpu(user), job) == 1


def test_the_account_page_says_what_the_user_may_do(client, user):
    client.force_login(user)
    assert "You are a user, and may not spend QPU time." in text_of(client.get("/account/"))
    grant_qpu(user)
    assert "You are a user, and may spend QPU time." in text_of(client.get("/account/"))


def test_the_menu_shows_each_visitor_their_entries(client, user, admin_client):
    assert "Control Data Manual ◐" in text_of(client.get("/schema/"))
    client.force_login(user)
    assert "Control Data Manual Jobs ◐" in text_of(client.get("/schema/"))
    assert "Control Data Manual Jobs Admin ◐" in text_of(admin_client.get("/schema/"))


def test_only_a_curator_adds_tags(study, user):
    with pytest.raises(PermissionDenied):
        add_tag(Study.objects.all(), "word", user)


def test_only_a_curator_cancels_jobs_in_bulk(user):
    with pytest.raises(PermissionDenied):
        cancel_as_curator(user, Job.objects.all())


def test_cancelling_in_the_admin_is_logged(study, admin_client):
    job = add_job(study)
    admin_client.post("/admin/experimentdb/job/", {"action": "cancel", "_selected_action": job.pk})
    assert Job.objects.get().state == "cancelled"
    assert LogEntry.objects.get().change_message == "Cancelled."


def test_dismissing_a_notification_leaves_it_for_other_users(client, user, admin_user):
    Notification.objects.create(text="news", link="/", failure=False)
    client.force_login(user)
    client.post("/notifications/dismiss/")
    assert not unread(user).exists()
    assert unread(admin_user).exists()
