"""Handing jobs to the broker.

The broker may lose or repeat any message, so only the database says where a job stands.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from celery import current_app
from django.conf import settings
from django.db.models import Count, F
from django.db.models.functions import Now
from kombu.connection import Connection
from kombu.exceptions import KombuError
from redis import RedisError

from experimentdb.jobs.endings import end
from experimentdb.jobs.storage import noticing_unwritable_database, require_writable_broker
from experimentdb.locks import locked_transaction
from experimentdb.models import Job, State

TASK = "qnet.run_job"
MOST_DEATHS = 5
"""A job fails once this many workers have died while running it."""
_MOST_QUEUED = 64
"""The most messages in one queue. A short queue stays quick, and is soon refilled if it is lost."""
_RESEND_AFTER = timedelta(seconds=3)

logger = logging.getLogger(__name__)


def dispatch() -> None:
    """Queue the jobs that are ready, oldest first, in each queue that is less than half full."""
    due: list[tuple[int, str]] = []
    with locked_transaction("jobs"):
        queued = Job.objects.filter(state=State.QUEUED)
        lengths = dict(queued.values_list("queue").annotate(Count("id")))
        for queue in settings.QNET_QUEUES:
            room = _MOST_QUEUED - lengths.get(queue, 0)
            if room > _MOST_QUEUED // 2:
                ready = Job.objects.ready().filter(queue=queue).order_by("pk")
                due += ready.values_list("pk", "queue")[:room]
        Job.objects.filter(pk__in=[pk for pk, _ in due]).update(state=State.QUEUED, heartbeat=Now())
    _send(due)


def recover() -> None:
    """Take jobs back from silent workers, and send again what the broker has lost.

    Raise Unwritable if jobs would wait in vain.
    """
    with noticing_unwritable_database():
        _take_back_from_silent_workers()
        if Job.objects.filter(state=State.QUEUED).exists():
            require_writable_broker()
        dispatch()
        _resend_lost_messages()


def _take_back_from_silent_workers() -> None:
    silence = timedelta(seconds=settings.QNET_WORKER_SILENCE)
    silent = Job.objects.filter(state=State.RUNNING, heartbeat__lt=Now() - silence)
    cause = f"its worker died {MOST_DEATHS} times; it may need more memory than there is"
    for job in silent.filter(deaths__gte=MOST_DEATHS - 1):
        end(job, error=cause)
    silent.update(state=State.WAITING, deaths=F("deaths") + 1)


def _resend_lost_messages() -> None:
    """A message counts as lost if its job has been queued for a while and the queue is empty."""
    overdue = Job.objects.filter(state=State.QUEUED, heartbeat__lt=Now() - _RESEND_AFTER)
    for queue in set(overdue.values_list("queue", flat=True)):
        if _is_empty(queue):
            lost = list(overdue.filter(queue=queue).order_by("pk").values_list("pk", "queue"))
            overdue.filter(queue=queue).update(heartbeat=Now())
            _send(lost)


@contextmanager
def _broker() -> Iterator[Connection]:
    """Connect to the broker. If it fails during the block, log that and leave the block.

    The jobs then stay queued, and `recover` sends them once the broker is back.
    """
    try:
        with current_app.connection_for_write(transport_options={"max_retries": 0}) as connection:
            yield connection
    except (KombuError, RedisError, OSError) as error:
        logger.warning("the broker is out of reach, so jobs wait: %s", error)


def _send(jobs: list[tuple[int, str]]) -> None:
    """Send one message per pair of a job's id and its queue."""
    if jobs:
        with _broker() as connection:
            for pk, queue in jobs:
                current_app.send_task(
                    TASK, [pk], queue=queue, connection=connection, retry=False, ignore_result=True
                )


def _is_empty(queue: str) -> bool:
    with _broker() as connection:
        # A passive declaration would ask Redis with EXISTS, whose key kombu does not prefix.
        return not connection.default_channel.queue_declare(queue).message_count
    return False


def broker_answers() -> bool:
    with _broker() as connection:
        return bool(connection.default_channel)
    return False
