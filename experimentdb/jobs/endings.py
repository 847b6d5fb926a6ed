"""Ending a job, once, and telling its owner."""

from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Now

from experimentdb.locks import locked_transaction
from experimentdb.models import Job, Notification, State


def held(job: Job) -> QuerySet[Job]:
    """Select the job's row. The set is empty once the job has ended or another attempt has begun."""
    return Job.objects.filter(pk=job.pk, attempt=job.attempt, state=State.RUNNING)


def end(job: Job, result: dict[str, Any] | None = None, error: str = "") -> None:
    """Mark the job as done, or as failed if there is an error.

    Nothing happens if the job was cancelled or handed to another worker meanwhile.
    """
    with locked_transaction("jobs"):
        state = State.FAILED if error else State.DONE
        was_held = held(job).update(state=state, result=result or {}, error=error, ended=Now())
        if was_held:
            _notify_owner(job, error)


def _notify_owner(job: Job, error: str) -> None:
    """Report a new cause of failure, and the end of the subject's last job."""
    subject: Any = job.subject
    jobs = Job.objects.of(subject)
    failed = jobs.filter(state=State.FAILED)

    def tell(text: str, failure: bool) -> None:
        Notification.objects.create(
            owner=job.owner, text=text, failure=failure, link=subject.get_absolute_url()
        )

    # Hundreds of jobs can fail for one cause, so only the first of them reports it.
    if error and failed.filter(error=error).count() == 1:
        tell(f"{subject}: a job failed ({job.title}): {error}", failure=True)
    if not job.urgent and not jobs.under_way():
        failures = failed.count()
        outcome = f"ended, and {failures:,} of its jobs failed" if failures else "ended"
        tell(f"The {subject._meta.verbose_name} “{subject}” has {outcome}.", failure=failures > 0)
