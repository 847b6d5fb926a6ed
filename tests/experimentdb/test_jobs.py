"""The life of a job, with the worker's part played in this process."""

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


@pytest.fixture
def ran(monkeypatch):
    """What has run. A job raises what `ran.troubles` holds under its name."""

    class Log(list):
        troubles = {}

    def handler(job, _):
        if trouble := log.troubles.get(job.title):
            raise trouble
        log.append(job.title)
        return {}

    log = Log()
    monkeypatch.setitem(running.HANDLERS, "test", handler)
    return log


@pytest.fixture
def study():
    return Study.objects.create(name="s")


def work(name, *needs):
    return Work("test", "solving", name, {"name": name}, 1, needs)


def age(seconds):
    Job.objects.update(heartbeat=timezone.now() - timedelta(seconds=seconds))


def test_a_job_waits_for_what_it_needs_and_runs_once_however_often_it_is_delivered(study, ran):
    for _ in range(2):
        [last] = add_jobs(study, [work("b", work("a"), work("a"))])
    first = Job.objects.get(title="a")
    for job in (last, first, first, last, last):
        running.run(job.pk)
    assert ran == ["a", "b"]
    assert (progress(study).state, progress(study).percent) == ("done", 100)
    assert Notification.objects.get().text == "The study “s” has ended."


def test_only_one_worker_gets_a_job_and_only_the_latest_can_end_it(study):
    [job] = add_jobs(study, [work("a")])
    silent = running.claim(job.pk)
    assert running.claim(job.pk) is None
    age(5)
    dispatch.recover()
    assert running.claim(job.pk) is None
    age(60)
    dispatch.recover()
    second = running.claim(job.pk)
    for holder, result in ((silent, "stale"), (second, "good"), (second, "again")):
        end(holder, {"by": result})
    assert Job.objects.get().result == {"by": "good"}


def test_a_job_that_keeps_killing_its_worker_fails(study):
    [job] = add_jobs(study, [work("a")])
    while running.claim(job.pk):
        age(60)
        dispatch.recover()
    assert Job.objects.values_list("state", "attempt").get() == ("failed", dispatch.MOST_DEATHS)


def test_a_failure_is_told_blocks_what_needs_it_and_can_be_retried(study, ran, drain):
    ran.troubles.update(a=QnetError("the disk is on fire"), c=KeyError("x"))
    add_jobs(study, [work("b", work("a")), work("c"), work("d")])
    drain()
    assert (ran, progress(study).state) == (["d"], "failed")
    assert Job.objects.get(title="c").error == "an unexpected KeyError: 'x'"
    assert (
        Notification.objects.filter(failure=True, text__contains="the disk is on fire").count() == 1
    )
    ran.troubles.clear()
    resume(Job.objects.of(study))
    drain()
    assert (sorted(ran), progress(study).state) == (list("abcd"), "done")


def test_a_locked_database_is_no_failure_of_the_job(study, ran, drain):
    ran.troubles["a"] = OperationalError("database is locked")
    add_jobs(study, [work("a")])
    drain()
    ran.troubles.clear()
    age(60)
    dispatch.recover()
    drain()
    assert (ran, progress(study).state) == (["a"], "done")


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


def test_an_urgent_job_passes_a_backlog_that_is_handed_out_in_portions(study, ran, drain):
    add_jobs(study, [work(str(k)) for k in range(80)])
    assert Job.objects.filter(state="queued").count() == 64
    add_jobs(study, [work("now")], urgent=True)
    drain()
    assert (ran[0], len(ran)) == ("now", 81)
