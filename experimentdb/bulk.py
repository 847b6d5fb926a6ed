"""Writing very many narrow rows, which the ORM does ten times slower."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from django.db import connection, models
from numpy.typing import NDArray

_WIRE = {
    "bigint": ">i8",
    "integer": ">i4",
    "smallint": ">i2",
    "double precision": ">f8",
    "boolean": "?",
}
_HEADER, _TRAILER = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_ROWS_AT_ONCE = 50_000


def insert_columns(model: type[models.Model], columns: Mapping[str, NDArray[Any]]) -> None:
    """Insert rows, in order, from one array a field; a binary field's has a row of bytes each.

    Masked values are null. The caller checks the values and holds the transaction.
    """
    quote = connection.ops.quote_name
    fields = {field.name: field for field in model._meta.concrete_fields}
    into = f"{quote(model._meta.db_table)} ({', '.join(quote(str(fields[name].column)) for name in columns)})"
    flat = [
        np.ascontiguousarray(a).view(f"V{a.shape[1]}").ravel() if a.ndim == 2 else a
        for a in columns.values()
    ]
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for start in range(0, len(flat[0]), _ROWS_AT_ONCE):
            part = [array[start : start + _ROWS_AT_ONCE] for array in flat]
            if connection.vendor == "postgresql":
                kinds = [str(fields[name].db_type(connection)) for name in columns]
                with cursor.cursor.copy(f"COPY {into} FROM STDIN (FORMAT BINARY)") as copy:
                    copy.write(_HEADER + _tuples(part, kinds) + _TRAILER)
            else:
                rows = zip(*map(_bound, part), strict=True)
                cursor.cursor.executemany(
                    f"INSERT INTO {into} VALUES ({', '.join(['%s'] * len(part))})", rows
                )


def _bound(array: NDArray[Any]) -> Iterable[Any]:
    """sqlite3 binds these types at once; for bytes and bool it first looks for an adapter."""
    if array.dtype.kind == "V":
        return map(bytearray, array.tolist())
    return (array.view(np.uint8) if array.dtype.kind == "b" else array).tolist()


def _tuples(arrays: list[NDArray[Any]], kinds: list[str]) -> bytes:
    """PostgreSQL's binary rows: the number of fields, then each one's length and value."""
    rows = len(arrays[0])
    parts, absent = [np.full(rows, len(arrays), ">i2")], {}
    for array, kind in zip(arrays, kinds, strict=True):
        values = array if kind == "bytea" else np.asarray(array).astype(_WIRE[kind])
        parts += [np.full(rows, values.itemsize, ">i4"), values]
        if np.ma.is_masked(array):
            parts[-2][null := np.ma.getmaskarray(array)] = -1
            absent[sum(part.itemsize for part in parts[:-1]), values.itemsize] = null
    data = np.hstack([part.view(np.uint8).reshape(rows, -1) for part in parts])
    sent = np.ones(data.shape, bool)
    for (start, size), null in absent.items():
        sent[null, start : start + size] = False
    return data[sent].tobytes()
