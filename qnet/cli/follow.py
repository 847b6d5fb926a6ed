"""Running a subject's jobs from the command line, and showing their progress."""

import sys
import time
from typing import TYPE_CHECKING, Any

import typer

from experimentdb.core.errors import count
from experimentdb.core.machine import cores
from qnet.cli.output import say

if TYPE_CHECKING:
    from experimentdb.jobs.services import Progress

_SECONDS_BETWEEN_LINES = 10


def follow(subject: Any) -> "Progress":
    """Until nothing more can run. Ctrl-C leaves the rest for the next time."""
    from django.db import connection
    from django.db.models import Count
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    from experimentdb.jobs.running import DATABASE_AWAY
    from experimentdb.jobs.services import progress
    from experimentdb.models import Job, State
    from qnet_site.workers import local_queues, workers
    from qubo.queues import EMBEDDING_QUEUE

    now = progress(subject)
    open_queues = set(
        Job.objects.of(subject).exclude(state=State.DONE).values_list("queue", flat=True)
    )
    queues = [queue for queue in local_queues() if now.under_way and queue in open_queues]
    if open_queues == {EMBEDDING_QUEUE}:  # A search uses one core.
        queues *= cores()
    if now.under_way and not queues:
        say("REDIS_URL is set, so the jobs wait for `qnet worker`.")
    columns = BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    bar = Bar(
        *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    )
    task, said = bar.add_task(""), time.monotonic()
    try:
        with workers(queues) as check, bar:
            while now.under_way:
                bar.update(task, completed=now.percent, description=str(now))
                if bar.disable and time.monotonic() - said > _SECONDS_BETWEEN_LINES:
                    say(f"{now.percent:.0f} %: {now}")
                    said = time.monotonic()
                check()
                time.sleep(0.25)
                try:
                    now = progress(subject)
                except DATABASE_AWAY:
                    connection.close()
    except KeyboardInterrupt:
        say("Stopped, and nothing is lost. The same command goes on from here.")
        raise typer.Exit(130) from None
    say(f"{now}; `qnet serve` shows it at {subject.get_absolute_url()}")
    for error, number in (
        Job.objects.of(subject)
        .filter(state=State.FAILED)
        .values_list("error")
        .annotate(Count("id"))
    ):
        say(f"error in {count(number, 'job')}: {error}")
    return now
