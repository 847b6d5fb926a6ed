"""Worker processes: each a Celery worker on one queue, so that no queue holds up another."""

import logging
import os
import signal
import subprocess
import sys
import warnings
from _thread import interrupt_main
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from experimentdb.core.errors import QnetError
from qnet_site.startup import setup

_MOST_CRASHES = 5
_CANNOT_WRITE = 2
"""The exit status of a worker whose database or broker's folder cannot be written."""

logger = logging.getLogger(__name__)


def _start(queue: str) -> "subprocess.Popen[bytes]":
    # A worker leaves when its input closes, so it never outlives us, however we end.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, queue],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )


@contextmanager
def workers(queues: Iterable[str]) -> Iterator[Callable[[], None]]:
    """Keep one worker running for each entry, and recover lost jobs, until the block ends.

    A queue that is named twice gets two workers. The block receives a function to call now and
    then, which raises QnetError if workers keep crashing. Being killed does not count as a crash.

    Once the database or the broker's folder cannot be written, that function and the block's end
    raise Unwritable. A block that runs for ever is ended through its handler of SIGTERM.
    """
    from django.db import connection

    from experimentdb.jobs.dispatch import recover
    from experimentdb.jobs.running import DATABASE_AWAY
    from experimentdb.jobs.storage import Unwritable

    running = [(queue, _start(queue)) for queue in queues]
    over = Event()
    crashes: Counter[str] = Counter()
    write_failure: Unwritable | None = None

    def check() -> None:
        if write_failure:
            raise write_failure
        if max(crashes.values(), default=0) >= _MOST_CRASHES:
            raise QnetError("the workers keep crashing; the lines above say why")

    def replace_ended_workers() -> None:
        for index, (queue, process) in enumerate(running):
            status = process.poll()
            if status is None:
                continue
            if status == _CANNOT_WRITE:
                raise Unwritable("a worker's storage cannot be written, as it says above")
            logger.warning("a worker on %s ended with status %s, and is replaced", queue, status)
            if status > 0:  # A negative status means that a signal ended it.
                crashes[queue] += 1
            process.communicate()
            running[index] = queue, _start(queue)

    def watch() -> None:
        nonlocal write_failure
        while not over.wait(1):
            try:
                replace_ended_workers()
                recover()
            except Unwritable as error:
                write_failure = Unwritable(f"{error}. Once that is mended, start again to go on")
                interrupt_main(signal.SIGTERM)  # This does nothing unless there is a handler.
                break
            except DATABASE_AWAY as error:
                logger.warning("the database is out of reach: %s", error)
                connection.close()
        connection.close()

    watcher = Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield check
    finally:
        over.set()
        watcher.join(5)
        _stop([process for _, process in running])
        if write_failure:
            raise write_failure


def _stop(processes: list["subprocess.Popen[bytes]"]) -> None:
    """Ask all workers to leave by closing their input, and kill those that take too long."""
    for process in processes:
        process.stdin.close()  # type: ignore[union-attr]
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)
        process.kill()
        process.wait()


def local_queues() -> list[str]:
    """Return the queues that a command must serve itself. With Redis, `qnet worker` serves all."""
    from django.conf import settings

    return [] if settings.REDIS_URL else list(settings.QNET_QUEUES)


def _work(queue: str) -> None:
    """Be the worker of one queue, until the parent process closes our standard input."""
    from experimentdb.jobs.running import release, worker_name
    from experimentdb.jobs.storage import Unwritable
    from qnet_site.celery import app

    def leave() -> None:
        try:
            os.read(0, 1)
            release()
        finally:
            os._exit(0)

    Thread(target=leave, daemon=True).start()
    worker = app.Worker(
        queues=[queue],
        pool_cls="solo",
        concurrency=1,
        hostname=f"{queue}@{worker_name()}",
        quiet=True,
        use_eventloop=False,  # Else it would take a message and hold it during a long job.
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    if isinstance(worker.exitcode, Unwritable):  # It is the argument of a task's WorkerShutdown.
        raise worker.exitcode


def _main(queue: str) -> None:
    from experimentdb.jobs.storage import Unwritable, noticing_unwritable_database

    try:
        with noticing_unwritable_database():
            setup()
        _work(queue)
    except Unwritable as error:
        logger.error("%s", error)
        sys.exit(_CANNOT_WRITE)


if __name__ == "__main__":
    # Celery would say this once for each process, and a local worker is whoever ran the command.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")
    _main(sys.argv[1])
