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
from experimentdb.models import Job, State

Tick = Callable[[], None]
Handler = Callable[[Job, Tick], dict[str, Any]]

DATABASE_AWAY = (OperationalError, InterfaceError)
"""It is locked or out of reach, which is no fault of the job."""
HANDLERS: dict[str, Handler] = {}

logger = logging.getLogger(__name__)


class Withdrawn(Exception):
    """The job was cancelled, or given to another worker."""


def handles(kind: str) -> Callable[[Handler], Handler]:
    """Register a handler, in an app's tasks.py.

    It may run twice for one job, so it stores by content. It calls its tick now and then.
    """
    return lambda handler: HANDLERS.setdefault(kind, handler)


def worker_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"[-200:]


def claim(pk: int) -> Job | None:
    job = Job.objects.filter(pk=pk, state__in=[State.QUEUED, State.WAITING]).first()
    if job is None:
        return None
    rows = Job.objects.filter(pk=pk, attempt=job.attempt)
    rows = rows.ready() if job.state == State.WAITING else rows.filter(state=State.QUEUED)
    job.attempt += 1
    taken = rows.update(
        state=State.RUNNING,
        attempt=job.attempt,
        worker=worker_name(),
        started=Now(),
        heartbeat=Now(),
    )
    return job if taken else None


def release() -> None:
    """Give back what this process holds, so that nobody waits for its silence."""
    Job.objects.filter(state=State.RUNNING, worker=worker_name()).update(state=State.WAITING)


def run(pk: int) -> None:
    """Run the job of a message, after any urgent ones in its queue. A stale message does nothing."""
    try:
        queue = Job.objects.filter(pk=pk).values("queue")
        urgent = Job.objects.filter(
            urgent=True, queue__in=queue, state__in=[State.QUEUED, State.WAITING]
        )
        for due in (*urgent.order_by("pk").values_list("pk", flat=True), pk):
            if job := claim(due):
                _attempt(job)
                dispatch()
    except DATABASE_AWAY as error:
        logger.warning("the database is out of reach, so a job will run again: %s", error)
        connection.close()


def _attempt(job: Job) -> None:
    try:
        with _heartbeat(job) as tick:
            result = HANDLERS[job.kind](job, tick)
    except Withdrawn:
        return
    except DATABASE_AWAY:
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
    over, withdrawn = Event(), Event()

    def beat() -> None:
        while not over.wait(min(settings.QNET_WORKER_SILENCE / 8, 2)):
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
