"""Adding, following, cancelling and retrying the jobs of one subject, such as a study."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.db.models import Count, Model, Sum
from django.db.models.functions import Now

from experimentdb.access import require_owner_or_curator, require_permission
from experimentdb.core.errors import count
from experimentdb.core.hashing import content_hash
from experimentdb.jobs.dispatch import dispatch
from experimentdb.locks import locked_transaction
from experimentdb.models import Job, State


@dataclass(frozen=True, eq=False)
class Work:
    """A job that is not stored yet."""

    kind: str
    queue: str
    title: str
    arguments: dict[str, Any]
    estimated_seconds: float
    needs: tuple["Work", ...] = ()
    quantum: bool = False
    personal: bool = False
    """Whether each user who asks for it gets a job of their own, which only they can steer."""


def add_jobs(
    subject: Model, works: Iterable[Work], owner: Any = None, urgent: bool = False
) -> list[Job]:
    """Store those that the subject lacks, with all they need, and hand out what is ready."""
    kind, works = ContentType.objects.get_for_model(subject), list(works)

    def key_of(work: Work) -> str:
        asked_by = [owner.pk] if work.personal and owner else []
        return content_hash(kind.natural_key(), subject.pk, work.kind, work.arguments, *asked_by)

    needs = [need for work in works for need in work.needs]
    keys = {work: key_of(work) for work in (*needs, *works)}
    with locked_transaction("jobs"):
        known = set(Job.objects.of(subject).values_list("key", flat=True))
        new = {key: work for work, key in keys.items() if key not in known}
        Job.objects.bulk_create(
            Job(
                key=key,
                kind=work.kind,
                queue=work.queue,
                title=work.title[:300],
                arguments=work.arguments,
                estimated_seconds=work.estimated_seconds,
                subject_type=kind,
                subject_id=subject.pk,
                owner=owner,
                urgent=urgent,
                quantum=work.quantum,
            )
            for key, work in new.items()
        )
        jobs = {job.key: job for job in Job.objects.of(subject).only("key")}
        Job.needs.through.objects.bulk_create(
            Job.needs.through(from_job=jobs[key], to_job=jobs[other])
            for key, work in new.items()
            for other in {keys[need] for need in work.needs}
        )
        needed = {keys[need] for work in new.values() for need in work.needs}
        resume(Job.objects.filter(key__in=needed))
    return [jobs[keys[work]] for work in works]


def cancel(jobs: Any) -> int:
    """What is stored stays. A running job stops at its next heartbeat."""
    with locked_transaction("jobs"):
        live = jobs.filter(state__in=[State.WAITING, State.QUEUED, State.RUNNING])
        transaction.on_commit(dispatch)
        return live.update(state=State.CANCELLED, ended=Now())


def resume(jobs: Any) -> int:
    """Run the failed and cancelled ones again."""
    with locked_transaction("jobs"):
        stopped = jobs.filter(state__in=[State.FAILED, State.CANCELLED])
        transaction.on_commit(dispatch)
        return stopped.update(state=State.WAITING, error="", ended=None, deaths=0)


def cancel_for(user: Any, row: Model) -> int:
    """Cancel one job, or all the jobs of a subject, if this user may."""
    require_owner_or_curator(user, row)
    return cancel(_jobs_of(row))


def resume_for(user: Any, row: Model) -> int:
    """Resume one job, or all the jobs of a subject, if this user may."""
    require_owner_or_curator(user, row)
    jobs = _jobs_of(row)
    if jobs.filter(quantum=True, state__in=[State.FAILED, State.CANCELLED]).exists():
        subject: Any = row.subject if isinstance(row, Job) else row
        require_permission(user, subject.job_permission)
    return resume(jobs)


def _jobs_of(row: Model) -> Any:
    return Job.objects.filter(pk=row.pk) if isinstance(row, Job) else Job.objects.of(row)


@dataclass(frozen=True)
class Progress:
    jobs: dict[str, int]
    """By state."""
    percent: float
    """Of the estimated time."""
    under_way: bool

    @property
    def state(self) -> str:
        if self.under_way:
            return (
                State.RUNNING.value
                if self.jobs[State.RUNNING] or self.jobs[State.DONE]
                else State.WAITING.value
            )
        return next(
            (s.value for s in (State.FAILED, State.CANCELLED) if self.jobs[s]), State.DONE.value
        )

    def __str__(self) -> str:
        rest = (
            f", {self.jobs[s]:,} {s}"
            for s in (State.RUNNING, State.FAILED, State.CANCELLED)
            if self.jobs[s]
        )
        return f"{self.jobs[State.DONE]:,} of {count(sum(self.jobs.values()), 'job')} done{''.join(rest)}"


def progress(subject: Model) -> Progress:
    jobs = Job.objects.of(subject)
    under_way = jobs.under_way()
    rows = list(jobs.values_list("state").annotate(Count("id"), Sum("estimated_seconds")))
    seconds = {state: total for state, _, total in rows}
    return Progress(
        dict.fromkeys(State.values, 0) | {state: number for state, number, _ in rows},
        100 * seconds.get(State.DONE, 0) / (sum(seconds.values()) or 1),
        under_way,
    )


def states(model: type[Model], ids: list[int]) -> dict[int, str]:
    """The state of many subjects in one query, for lists. One without jobs is left out."""
    jobs = Job.objects.filter(
        subject_type=ContentType.objects.get_for_model(model), subject_id__in=ids
    )
    found = set(jobs.values_list("subject_id", "state").distinct())
    weakest_first = (
        State.DONE,
        State.WAITING,
        State.CANCELLED,
        State.FAILED,
        State.QUEUED,
        State.RUNNING,
    )
    return {pk: state.value for state in weakest_first for pk in ids if (pk, state) in found}
