"""Running the jobs of a study from the command line, and showing their progress."""

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import typer

from experimentdb.core.errors import count
from experimentdb.core.machine import cores
from qnet.cli.output import say, warn

if TYPE_CHECKING:
    from annealing.models import Study
    from experimentdb.jobs.services import Progress
    from qubo.models import ScalingStudy

_SECONDS_BETWEEN_LINES = 10
"""How often progress is printed where standard error is no terminal, and so shows no bar."""


def follow(study: "Study | ScalingStudy") -> "Progress":
    """Run the study's jobs until no more can run. After Ctrl-C, the rest stay for the next time."""
    from experimentdb.jobs.services import progress
    from qnet_site.workers import workers

    latest = progress(study)
    queues = _queues_to_serve(study) if latest.under_way else []
    if latest.under_way and not queues:
        say("REDIS_URL is set, so the jobs wait for `qnet worker`.")
    try:
        with workers(queues) as check_workers:
            latest = _show_progress(study, latest, check_workers)
    except KeyboardInterrupt:
        say("Stopped, and nothing is lost. The same command goes on from here.")
        raise typer.Exit(130) from None
    say(f"{latest}; `qnet serve` shows it at {study.get_absolute_url()}")
    _report_failures(study)
    warn_of_private_changes(study)
    return latest


def warn_of_private_changes(study: "Study | ScalingStudy") -> None:
    """Say what visitors do not yet see of a public study."""
    from experimentdb.services.curation import private_additions

    study.refresh_from_db()
    changes = [*private_additions(study), *(f"a new {name}" for name in study.unpublished_edits())]
    if study.published and changes:
        warn([f"the study is public without {' and '.join(changes)}, until it is published again"])


def _queues_to_serve(study: "Study | ScalingStudy") -> list[str]:
    """Return the queue of each local worker that is to be started."""
    from experimentdb.models import Job, State
    from qnet_site.workers import local_queues
    from qubo.queues import EMBEDDING_QUEUE

    open_jobs = Job.objects.of(study).exclude(state=State.DONE)
    open_queues = set(open_jobs.values_list("queue", flat=True))
    queues = [queue for queue in local_queues() if queue in open_queues]
    if open_queues == {EMBEDDING_QUEUE}:
        queues *= cores()  # A search for an embedding uses only one core.
    return queues


def _show_progress(
    study: "Study | ScalingStudy", latest: "Progress", check_workers: Callable[[], None]
) -> "Progress":
    """Poll and show the progress for as long as jobs are under way, and return the last of it."""
    from django.db import connection
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    from experimentdb.jobs.running import DATABASE_AWAY
    from experimentdb.jobs.services import progress

    columns = BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    bar = Bar(
        *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    )
    task = bar.add_task("")
    last_line_at = time.monotonic()
    with bar:
        while latest.under_way:
            bar.update(task, completed=latest.percent, description=str(latest))
            if bar.disable and time.monotonic() - last_line_at > _SECONDS_BETWEEN_LINES:
                say(f"{latest.percent:.0f} %: {latest}")
                last_line_at = time.monotonic()
            check_workers()
            time.sleep(0.25)
            try:
                latest = progress(study)
            except DATABASE_AWAY:
                connection.close()  # The next poll connects afresh.
    return latest


def _report_failures(study: "Study | ScalingStudy") -> None:
    """Print each cause of failure once, with the number of jobs that it stopped."""
    from django.db.models import Count

    from experimentdb.models import Job, State

    failed = Job.objects.of(study).filter(state=State.FAILED)
    for error, number in failed.values_list("error").annotate(Count("id")):
        say(f"error in {count(number, 'job')}: {error}")
