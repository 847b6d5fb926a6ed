"""Running one job: the claim, the heartbeat, and what each kind of trouble leads to."""

import logging
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection
from django.db.models.functions import Now

from experimentdb.core.errors import QnetError
from experimentdb.jobs.dispatch import dispatch
from experimentdb.jobs.endings import end, held
from experimentdb.jobs.storage import Unwritable, noticing_unwritable_database
from experimentdb.models import Job, State

Tick = Callable[[], None]
"""What a handler calls now and then. It raises Withdrawn once the job should stop."""
Handler = Callable[[Job, Tick], dict[str, Any]]
"""The function that does one kind of job, and returns the job's `result`."""

DATABASE_AWAY = (OperationalError, InterfaceError)
"""The errors of a database that is locked or out of reach, which is no fault of the job."""
HANDLERS: dict[str, Handler] = {}

logger = logging.getLogger(__name__)


class Withdrawn(Exception):
    """The job was cancelled, or given to another worker."""


def handles(kind: str) -> Callable[[Handler], Handler]:
    """Register a handler, in an app's tasks.py.

    A handler may run twice for one job, so storing its results twice must do no harm.
    """
    return lambda handler: HANDLERS.setdefault(kind, handler)


def worker_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"[-200:]


def claim(pk: int) -> Job | None:
    """Take the job for this process. Return None if it is not ready, or another took it first."""
    job = Job.objects.filter(pk=pk, state__in=[State.QUEUED, State.WAITING]).first()
    if job is None:
        return None
    unclaimed = Job.objects.filter(pk=pk, attempt=job.attempt)
    claimable = (
        unclaimed.ready() if job.state == State.WAITING else unclaimed.filter(state=State.QUEUED)
    )
    job.attempt += 1
    taken = claimable.update(
        state=State.RUNNING,
        attempt=job.attempt,
        worker=worker_name(),
        started=Now(),
        heartbeat=Now(),
    )
    return job if taken else None


def release() -> None:
    """Give back this process's jobs, so that they run again without waiting for a timeout."""
    Job.objects.filter(state=State.RUNNING, worker=worker_name()).update(state=State.WAITING)


def tell_progress(job: Job, text: str) -> None:
    """Show this on the job's page while it runs."""
    with suppress(*DATABASE_AWAY):
        held(job).update(result={"progress": text})


def run(pk: int) -> None:
    """Run the job of a message, after any urgent ones in its queue. A stale message does nothing.

    Raise Unwritable if the database takes no more. The job is not at fault, and runs again later.
    """
    try:
        queue = Job.objects.filter(pk=pk).values("queue")
        urgent = Job.objects.filter(
            urgent=True, queue__in=queue, state__in=[State.QUEUED, State.WAITING]
        )
        urgent_ids = urgent.order_by("pk").values_list("pk", flat=True)
        for due in (*urgent_ids, pk):
            with noticing_unwritable_database():
                if job := claim(due):
                    _attempt(job)
                    dispatch()
    except DATABASE_AWAY as error:
        logger.warning("the database is out of reach, so a job will run again: %s", error)
        connection.close()


def _attempt(job: Job) -> None:
    """Run a claimed job's handler, and end the job with its result or its error."""
    try:
        with noticing_unwritable_database(), _heartbeat(job) as tick:
            result = HANDLERS[job.kind](job, tick)
    except Withdrawn:
        return
    except (Unwritable, *DATABASE_AWAY):
        raise
    except QnetError as error:
        end(job, error=str(error))
    except Exception as error:
        logger.exception("job %s failed", job.pk)
        end(job, error=f"an unexpected {type(error).__name__}: {error}"[:1000])
    else:
        end(job, result)


@contextmanager
def _heartbeat(job: Job) -> Iterator[Tick]:
    """Renew the job's heartbeat from a thread during the block, and yield the handler's tick."""
    over = Event()
    withdrawn = Event()

    def beat() -> None:
        interval_seconds = min(settings.QNET_WORKER_SILENCE / 8, 2)
        while not over.wait(interval_seconds):
            with suppress(*DATABASE_AWAY):
                if not held(job).update(heartbeat=Now()):
                    withdrawn.set()
            connection.close()

    def tick() -> None:
        if withdrawn.is_set():
            raise Withdrawn

    Thread(target=beat, daemon=True).start()
    try:
        yield tick
    finally:
        over.set()
