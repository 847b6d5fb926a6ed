"""Transactions that take turns."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

from experimentdb.core.hashing import derived_seed


@contextmanager
def locked_transaction(*name: object) -> Iterator[None]:
    """Open a transaction that waits until no other of the same name is open.

    On SQLite the name is not needed, because every transaction waits for all others.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [derived_seed(*name)])
        yield
