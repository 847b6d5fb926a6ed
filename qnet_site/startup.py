"""Makes Django and its database ready, from the command line or a notebook."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["setup"]

_MIGRATION_LOCK = 0x716E6574


def setup() -> None:
    """Load the settings, and create or upgrade the tables where that is due."""
    import django
    from django.core.management import call_command
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "qnet_site.settings")
    django.setup()
    with alone():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False)


@contextmanager
def alone() -> Iterator[None]:
    """Keep out other processes that start on the same database."""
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
