"""The life of a job, with the worker's part played in this process."""

from dataclasses import dataclass, field
from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from annealing.models import Study
from experimentdb.core.errors import QnetError
from experimentdb.jobs import dispatch, running
from experimentdb.jobs.endings import end
from experimentdb.jobs.services import Work, add_jobs, cancel, progress, resume
from experimentdb.models import Job, Notification
from tests.processes import eventually

pytestmark = pytest.mark.django_db(transaction=True)


@dataclass
class RecordingHandler:
    """Runs the tests' jobs, and notes the titles of those that succeed."""

    finished: list = field(default_factory=list)
    errors: dict = field(default_factory=dict)
    """The exception that a job raises, by its title."""

    def __call__(self, job, _tick):
        if error := self.errors.get(job.title):
            raise error
        self.finished.append(job.title)
        return {}


@pytest.fixture
def handler(monkeypatch):
    handler = RecordingHandler()
    monkeypatch.setitem(running.HANDLERS, "test", handler)
    return handler


@pytest.fixture
def study():
    return Study.objects.create(name="s")


def work(title, *needs):
    """A job for the tests' handler, which must wait for the work in `needs`."""
    return Work("test", "solving", title, {"name": title}, estimated_seconds=1, needs=needs)


def recover_after_silence(seconds):
    """Look for dead workers, as if no job had sent a heartbeat for this long."""
    Job.objects.update(heartbeat=timezone.now() - timedelta(seconds=seconds))
    dispatch.recover()


def test_a_job_waits_for_what_it_needs_and_runs_once_however_often_it_is_delivered(study, handler):
    for _ in range(2):
        [last] = add_jobs(study, [work("b", work("a"), work("a"))])
    first = Job.objects.get(title="a")
    for job in (last, first, first, last, last):
        running.run(job.pk)
    assert handler.finished == ["a", "b"]
    assert progress(study).state == "done"
    assert progress(study).percent == 100
    assert Notification.objects.get().text == "The study “s” has ended."


def test_only_one_worker_gets_a_job_and_only_the_latest_can_end_it(study):
    [job] = add_jobs(study, [work("a")])
    first_claim = running.claim(job.pk)
    assert running.claim(job.pk) is None
    recover_after_silence(5)
    assert running.claim(job.pk) is None

    recover_after_silence(60)
    second_claim = running.claim(job.pk)
    end(first_claim, {"by": "stale"})
    end(second_claim, {"by": "good"})
    end(second_claim, {"by": "again"})
    assert Job.objects.get().result == {"by": "good"}


def test_a_job_that_keeps_killing_its_worker_fails(study):
    [job] = add_jobs(study, [work("a")])
    while running.claim(job.pk):
        recover_after_silence(60)
    job = Job.objects.get()
    assert job.state == "failed"
    assert job.attempt == dispatch.MOST_DEATHS


def test_a_failed_job_is_reported_blocks_what_needs_it_and_can_be_retried(study, handler, drain):
    handler.errors.update(a=QnetError("the disk is on fire"), c=KeyError("x"))
    add_jobs(study, [work("b", work("a")), work("c"), work("d")])
    drain()
    assert handler.finished == ["d"]
    assert progress(study).state == "failed"
    assert Job.objects.get(title="c").error == "an unexpected KeyError: 'x'"
    reports = Notification.objects.filter(failure=True, text__contains="the disk is on fire")
    assert reports.count() == 1

    handler.errors.clear()
    resume(Job.objects.of(study))
    drain()
    assert sorted(handler.finished) == ["a", "b", "c", "d"]
    assert progress(study).state == "done"


def test_a_job_that_meets_a_locked_database_runs_again_later(study, handler, drain):
    handler.errors["a"] = OperationalError("database is locked")
    add_jobs(study, [work("a")])
    drain()
    handler.errors.clear()
    recover_after_silence(60)
    drain()
    assert handler.finished == ["a"]
    assert progress(study).state == "done"


def test_cancelling_reaches_a_running_job_through_its_tick(study, monkeypatch, settings, drain):
    stopped = []

    def endless(job, tick):
        cancel(Job.objects.of(study))
        try:
            eventually(tick, 10)
        except running.Withdrawn:
            stopped.append(job.title)
            raise

    settings.QNET_WORKER_SILENCE = 1
    monkeypatch.setitem(running.HANDLERS, "test", endless)
    add_jobs(study, [work("a"), work("b")])
    drain()
    assert stopped == ["a"]
    assert progress(study).jobs["cancelled"] == 2
    assert Notification.objects.count() == 0


def test_an_urgent_job_passes_a_backlog_that_is_handed_out_in_portions(study, handler, drain):
    add_jobs(study, [work(str(k)) for k in range(80)])
    assert Job.objects.filter(state="queued").count() == 64
    add_jobs(study, [work("now")], urgent=True)
    drain()
    assert handler.finished[0] == "now"
    assert len(handler.finished) == 81
