"""Makes Django and its database ready, from the command line or a notebook."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["setup"]

_MIGRATION_LOCK = 0x716E6574
"""The number of a PostgreSQL advisory lock. Any would do; this one spells "qnet"."""
_ALLOW_QUERIES_UNDER_EVENT_LOOP = "DJANGO_ALLOW_ASYNC_UNSAFE"


def setup() -> None:
    """Load the settings, and create or upgrade the tables where that is due.

    Calling it again does no harm. Called under a running event loop, as in a Jupyter notebook, it
    also allows this process to make ordinary, blocking queries there.
    """
    import django
    from django.core.management import call_command
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "qnet_site.settings")
    if _event_loop_is_running():
        _allow_queries_under_event_loop()
    django.setup()
    with alone():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False)


def prepare_to_serve() -> None:
    """Load all views, and exempt what is loaded so far from garbage collection.

    A page of a large study makes many objects. Each full collection that this sets off would
    otherwise walk through all the libraries' objects too, which takes a third of the page's time.
    """
    from django.urls import resolve

    resolve("/")
    gc.collect()
    gc.freeze()


def _event_loop_is_running() -> bool:
    import asyncio

    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def _allow_queries_under_event_loop() -> None:
    """Switch off Django's guard against queries in a thread that runs an event loop.

    The guard keeps concurrent tasks from sharing a connection. A notebook's kernel runs every cell
    under its loop, but one cell at a time. Django reads the variable at each query, so it stays set.
    """
    os.environ[_ALLOW_QUERIES_UNDER_EVENT_LOOP] = "true"
    # This leaves it in os.environ, where Django looks, but keeps it from the programs a cell starts.
    os.unsetenv(_ALLOW_QUERIES_UNDER_EVENT_LOOP)


@contextmanager
def alone() -> Iterator[None]:
    """Hold a lock during the block, so that processes that start on one database take turns."""
    from django.conf import settings
    from django.db import connection
    from fasteners import InterProcessLock

    if connection.vendor != "postgresql":
        with InterProcessLock(settings.QNET_HOME / "startup.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])
