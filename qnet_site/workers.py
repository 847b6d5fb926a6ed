"""Worker processes: each a Celery worker on one queue, so that no queue holds up another."""

import logging
import os
import subprocess
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from experimentdb.core.errors import QnetError
from qnet_site.startup import setup

_MOST_CRASHES = 5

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

    It gives a check, which raises where workers keep crashing by themselves.
    """
    from django.db import connection

    from experimentdb.jobs.dispatch import recover
    from experimentdb.jobs.running import DATABASE_AWAY

    running, over = [(queue, _start(queue)) for queue in queues], Event()

    crashes: Counter[str] = Counter()

    def check() -> None:
        if max(crashes.values(), default=0) >= _MOST_CRASHES:
            raise QnetError("the workers keep crashing; the lines above say why")

    def watch() -> None:
        while not over.wait(1):
            for k, (queue, process) in enumerate(running):
                if process.poll() is not None:
                    logger.warning(
                        "a worker on %s ended with status %s, and is replaced",
                        queue,
                        process.returncode,
                    )
                    crashes[queue] += process.returncode > 0
                    process.communicate()
                    running[k] = queue, _start(queue)
            try:
                recover()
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
        for _, process in running:
            process.stdin.close()  # type: ignore[union-attr]
        for _, process in running:
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
            process.kill()
            process.wait()


def local_queues() -> list[str]:
    """What a command must run itself: nothing where Redis leads to other workers."""
    from django.conf import settings

    return [] if settings.REDIS_URL else list(settings.QNET_QUEUES)


def _work(queue: str) -> None:
    setup()
    from experimentdb.jobs.running import release, worker_name
    from qnet_site.celery import app

    def leave() -> None:
        try:
            os.read(0, 1)
            release()
        finally:
            os._exit(0)

    Thread(target=leave, daemon=True).start()
    app.Worker(
        queues=[queue],
        pool_cls="solo",
        concurrency=1,
        hostname=f"{queue}@{worker_name()}",
        quiet=True,
        use_eventloop=False,  # Else it would take a message and hold it during a long job.
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


if __name__ == "__main__":
    # Celery would say this once for each process, and a local worker is whoever ran the command.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")
    _work(sys.argv[1])
