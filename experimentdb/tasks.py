"""The one Celery task. Each app's tasks.py registers the kinds of job that it can run."""

from celery import shared_task
from celery.exceptions import WorkerShutdown

from experimentdb.jobs.dispatch import TASK
from experimentdb.jobs.running import run
from experimentdb.jobs.storage import Unwritable


@shared_task(name=TASK)
def run_job(pk: int) -> None:
    try:
        run(pk)
    except Unwritable as error:
        raise WorkerShutdown(error) from None  # Celery would only log any other exception.
