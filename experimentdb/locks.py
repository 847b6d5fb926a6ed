"""Transactions that take turns."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

from experimentdb.core.hashing import derived_seed


@contextmanager
def locked_transaction(*name: object) -> Iterator[None]:
    """A transaction that waits for others of the same name. On SQLite every transaction does."""
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [derived_seed(*name)])
        yield
