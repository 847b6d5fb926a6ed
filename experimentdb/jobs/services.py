"""Adding, following, cancelling and retrying jobs.

Every job has a subject: the record that it works for, and whose page shows its progress.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, cast

from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.db.models import Count, Model, QuerySet, Sum
from django.db.models.functions import Now

from experimentdb.access import Actor, require_curator, require_owner_or_curator, require_permission
from experimentdb.core.errors import count
from experimentdb.core.hashing import content_hash
from experimentdb.jobs.dispatch import dispatch
from experimentdb.locks import locked_transaction
from experimentdb.models import Job, Record, State
from experimentdb.models.jobs import STOPPED, UNFINISHED, JobQuerySet
from experimentdb.services.curation import log


@dataclass(frozen=True, eq=False)
class Work:
    """A job that is not stored yet."""

    kind: str
    queue: str
    title: str
    arguments: dict[str, Any]
    estimated_seconds: float
    needs: tuple["Work", ...] = ()
    """The work that must be done first."""
    needs_permission: bool = False
    """Whether only users with the subject's `job_permission` may run it again."""
    personal: bool = False
    """Whether each user who asks for it gets a job of their own, which they can cancel alone."""


def add_jobs(
    subject: Model, works: Iterable[Work], owner: User | None = None, urgent: bool = False
) -> list[Job]:
    """Return one job per work, storing those that the subject lacks, and queue what is ready.

    The jobs that new work needs are stored too, or resumed if they had failed or were cancelled.
    """
    subject_type = ContentType.objects.get_for_model(subject)
    works = list(works)

    def key_of(work: Work) -> str:
        asked_by = [owner.pk] if work.personal and owner else []
        return content_hash(
            subject_type.natural_key(), subject.pk, work.kind, work.arguments, *asked_by
        )

    needs = [need for work in works for need in work.needs]
    keys = {work: key_of(work) for work in (*needs, *works)}
    with locked_transaction("jobs"):
        stored_keys = set(Job.objects.of(subject).values_list("key", flat=True))
        new_works = {key: work for work, key in keys.items() if key not in stored_keys}
        Job.objects.bulk_create(
            Job(
                key=key,
                kind=work.kind,
                queue=work.queue,
                title=work.title[:300],
                arguments=work.arguments,
                estimated_seconds=work.estimated_seconds,
                subject_type=subject_type,
                subject_id=subject.pk,
                owner=owner,
                urgent=urgent,
                quantum=work.needs_permission,
            )
            for key, work in new_works.items()
        )
        jobs = {job.key: job for job in Job.objects.of(subject).only("key")}
        Job.needs.through.objects.bulk_create(
            Job.needs.through(from_job=jobs[key], to_job=jobs[needed_key])
            for key, work in new_works.items()
            for needed_key in {keys[need] for need in work.needs}
        )
        needed_keys = {keys[need] for work in new_works.values() for need in work.needs}
        resume(Job.objects.filter(key__in=needed_keys))  # This also queues all that is ready.
    return [jobs[keys[work]] for work in works]


def cancel(jobs: QuerySet[Job]) -> int:
    """Cancel the unfinished jobs among these, and return their number.

    What they have stored stays. A running job stops at its next heartbeat.
    """
    with locked_transaction("jobs"):
        unfinished = jobs.filter(state__in=UNFINISHED)
        transaction.on_commit(dispatch)
        return unfinished.update(state=State.CANCELLED, ended=Now())


def resume(jobs: QuerySet[Job]) -> int:
    """Run the failed and cancelled jobs among these again, and return their number."""
    with locked_transaction("jobs"):
        stopped = jobs.filter(state__in=STOPPED)
        transaction.on_commit(dispatch)
        return stopped.update(state=State.WAITING, error="", ended=None, deaths=0)


def cancel_as_curator(user: Actor, jobs: QuerySet[Job]) -> int:
    """Cancel jobs of any owners, and log who did."""
    require_curator(user, "cancel other users' jobs")
    log(user, jobs, "Cancelled.")
    return cancel(jobs)


def cancel_for(user: Actor, row: Record | Job) -> int:
    """Cancel one job, or all the jobs of a subject, if this user may."""
    require_owner_or_curator(user, row)
    return cancel(_jobs_of(row))


def resume_for(user: Actor, row: Record | Job) -> int:
    """Resume one job, or all the jobs of a subject, if this user may."""
    require_owner_or_curator(user, row)
    jobs = _jobs_of(row)
    if jobs.needing_permission().filter(state__in=STOPPED).exists():
        subject = cast(Record, row.subject) if isinstance(row, Job) else row
        require_permission(user, subject.job_permission)
    return resume(jobs)


def _jobs_of(row: Record | Job) -> JobQuerySet:
    return Job.objects.filter(pk=row.pk) if isinstance(row, Job) else Job.objects.of(row)


@dataclass(frozen=True)
class Progress:
    """How far the jobs of one subject have come."""

    jobs: dict[str, int]
    """The number of jobs in each state."""
    percent: float
    """The finished jobs' share of the estimated time of all jobs."""
    under_way: bool
    """Whether any job is running, or will run without being resumed."""

    @property
    def state(self) -> str:
        """One state that stands for all the jobs."""
        if self.under_way:
            has_begun = self.jobs[State.RUNNING] or self.jobs[State.DONE]
            return State.RUNNING.value if has_begun else State.WAITING.value
        if self.jobs[State.FAILED]:
            return State.FAILED.value
        if self.jobs[State.CANCELLED]:
            return State.CANCELLED.value
        return State.DONE.value

    def __str__(self) -> str:
        total = sum(self.jobs.values())
        parts = [f"{self.jobs[State.DONE]:,} of {count(total, 'job')} done"]
        for state in (State.RUNNING, State.FAILED, State.CANCELLED):
            if self.jobs[state]:
                parts.append(f"{self.jobs[state]:,} {state}")
        return ", ".join(parts)


def progress(subject: Model) -> Progress:
    jobs = Job.objects.of(subject)
    under_way = jobs.under_way()
    numbers = dict.fromkeys(State.values, 0)
    seconds = dict.fromkeys(State.values, 0.0)
    totals = jobs.values_list("state").annotate(Count("id"), Sum("estimated_seconds"))
    for state, number, estimated_seconds in totals:
        numbers[state] = number
        seconds[state] = estimated_seconds
    percent = 100 * seconds[State.DONE] / (sum(seconds.values()) or 1)
    return Progress(numbers, percent, under_way)


def states(model: type[Model], ids: list[int]) -> dict[int, str]:
    """Return one state per subject, by id, in a single query. Subjects without jobs are left out."""
    subject_type = ContentType.objects.get_for_model(model)
    jobs = Job.objects.filter(subject_type=subject_type, subject_id__in=ids)
    found = set(jobs.values_list("subject_id", "state").distinct())
    # Where a subject's jobs differ, a state later in this list replaces an earlier one.
    weakest_first = (
        State.DONE,
        State.WAITING,
        State.CANCELLED,
        State.FAILED,
        State.QUEUED,
        State.RUNNING,
    )
    return {pk: state.value for state in weakest_first for pk in ids if (pk, state) in found}
