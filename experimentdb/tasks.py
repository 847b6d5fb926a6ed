"""The one Celery task. Each app's tasks.py registers the kinds of job that it can run."""

from celery import shared_task

from experimentdb.jobs.dispatch import TASK
from experimentdb.jobs.running import run


@shared_task(name=TASK)
def run_job(pk: int) -> None:
    run(pk)
