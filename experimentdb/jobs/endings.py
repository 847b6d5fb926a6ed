"""Ending a job, once, and telling its owner."""

from typing import Any

from django.db.models.functions import Now

from experimentdb.locks import locked_transaction
from experimentdb.models import Job, Notification, State


def held(job: Job) -> Any:
    """The job's row, for as long as this attempt holds it."""
    return Job.objects.filter(pk=job.pk, attempt=job.attempt, state=State.RUNNING)


def end(job: Job, result: dict[str, Any] | None = None, error: str = "") -> None:
    """It does nothing if the job was cancelled or handed to another worker meanwhile."""
    with locked_transaction("jobs"):
        state = State.FAILED if error else State.DONE
        if not held(job).update(state=state, result=result or {}, error=error, ended=Now()):
            return
        subject: Any = job.subject
        jobs = Job.objects.of(subject)
        failed = jobs.filter(state=State.FAILED)

        def tell(text: str, failure: bool) -> None:
            Notification.objects.create(
                owner=job.owner, text=text, failure=failure, link=subject.get_absolute_url()
            )

        # Hundreds of jobs can fail for one cause, and it is told once.
        if error and failed.filter(error=error).count() == 1:
            tell(f"{subject}: a job failed ({job.title}): {error}", True)
        if not job.urgent and not jobs.under_way():
            failures = failed.count()
            outcome = f"ended, and {failures:,} of its jobs failed" if failures else "ended"
            tell(f"The {subject._meta.verbose_name} “{subject}” has {outcome}.", bool(failures))
