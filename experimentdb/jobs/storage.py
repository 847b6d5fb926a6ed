"""Telling storage that cannot be written from storage that is only busy or away.

Waiting mends a lock or a lost connection, but not a full disk or a missing right.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile

from celery import current_app
from django.db import DatabaseError

_SQLITE_CODES = (
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_CANTOPEN,
)
_POSTGRESQL_STATES = (
    "53100",  # disk_full
    "25006",  # read_only_sql_transaction
    "42501",  # insufficient_privilege
)


class Unwritable(OSError):
    """The database or the broker's folder cannot be written. A command then exits with status 2."""


@contextmanager
def noticing_unwritable_database() -> Iterator[None]:
    """Raise Unwritable in place of a database's error that waiting will not mend."""
    try:
        yield
    except DatabaseError as error:
        from_driver = error.__cause__
        # SQLite's extended codes have the primary one in their lowest byte.
        sqlite_code = getattr(from_driver, "sqlite_errorcode", 0) & 0xFF
        postgresql_state = getattr(from_driver, "sqlstate", None)
        if sqlite_code in _SQLITE_CODES or postgresql_state in _POSTGRESQL_STATES:
            cause = str(error).partition("\n")[0]
            raise Unwritable(f"the database cannot be written ({cause})") from None
        raise


def require_writable_broker() -> None:
    """Raise Unwritable if the broker is a folder that takes no file."""
    folder = current_app.conf.broker_transport_options.get("data_folder_out")
    if folder is None:
        return
    try:
        with TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"probe")
    except OSError as error:
        raise Unwritable(
            f"the broker's folder {folder} cannot be written ({error.strerror})"
        ) from None
