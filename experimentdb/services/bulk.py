"""Writing very many narrow rows, which the ORM does ten times slower."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from django.db import connection, models
from numpy.typing import NDArray

# The NumPy type of each column type in PostgreSQL's binary COPY format, which is big-endian.
_COPY_TYPES = {
    "bigint": ">i8",
    "integer": ">i4",
    "smallint": ">i2",
    "double precision": ">f8",
    "boolean": "?",
}
_COPY_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_COPY_TRAILER = b"\xff\xff"
_NULL_LENGTH = -1
_ROWS_AT_ONCE = 50_000


def insert_columns(model: type[models.Model], columns: Mapping[str, NDArray[Any]]) -> None:
    """Insert rows, in order, from one array per field.

    The array of a binary field has two dimensions, with one row of bytes per table row. Masked
    values become null. The caller checks the values and holds the transaction.
    """
    quote = connection.ops.quote_name
    fields_by_name = {field.name: field for field in model._meta.concrete_fields}
    fields = [fields_by_name[name] for name in columns]
    column_names = ", ".join(quote(str(field.column)) for field in fields)
    target = f"{quote(model._meta.db_table)} ({column_names})"
    arrays = [_one_item_per_row(array) for array in columns.values()]
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for start in range(0, len(arrays[0]), _ROWS_AT_ONCE):
            batch = [array[start : start + _ROWS_AT_ONCE] for array in arrays]
            if connection.vendor == "postgresql":
                column_types = [str(field.db_type(connection)) for field in fields]
                with cursor.cursor.copy(f"COPY {target} FROM STDIN (FORMAT BINARY)") as copy:
                    copy.write(_COPY_HEADER + _copy_rows(batch, column_types) + _COPY_TRAILER)
            else:
                placeholders = ", ".join(["%s"] * len(batch))
                rows = zip(*map(_sqlite_values, batch), strict=True)
                cursor.cursor.executemany(f"INSERT INTO {target} VALUES ({placeholders})", rows)


def _one_item_per_row(array: NDArray[Any]) -> NDArray[Any]:
    """View each row of a matrix of bytes as one opaque item. Other arrays stay as they are."""
    if array.ndim != 2:
        return array
    return np.ascontiguousarray(array).view(f"V{array.shape[1]}").ravel()


def _sqlite_values(array: NDArray[Any]) -> Iterable[Any]:
    """Convert to types that sqlite3 binds at once. For bytes and bool it first seeks an adapter."""
    if array.dtype.kind == "V":
        return map(bytearray, array.tolist())
    if array.dtype.kind == "b":
        return array.view(np.uint8).tolist()
    return array.tolist()


def _copy_rows(arrays: list[NDArray[Any]], column_types: list[str]) -> bytes:
    """Encode rows for PostgreSQL's binary COPY.

    A row is its number of fields, followed by each field's length and value. A null has a length
    of -1 and no value. So all rows are first laid out at full width, and the nulls' values then cut.
    """
    row_count = len(arrays[0])
    parts = [np.full(row_count, len(arrays), ">i2")]
    null_values: list[tuple[NDArray[np.bool_], slice]] = []  # Which rows, and which of their bytes.
    for array, column_type in zip(arrays, column_types, strict=True):
        values = (
            array if column_type == "bytea" else np.asarray(array).astype(_COPY_TYPES[column_type])
        )
        lengths = np.full(row_count, values.itemsize, ">i4")
        parts += [lengths, values]
        if np.ma.is_masked(array):
            is_null = np.ma.getmaskarray(array)
            lengths[is_null] = _NULL_LENGTH
            end = sum(part.itemsize for part in parts)
            null_values.append((is_null, slice(end - values.itemsize, end)))
    full_width = np.hstack([part.view(np.uint8).reshape(row_count, -1) for part in parts])
    is_sent = np.ones(full_width.shape, bool)
    for is_null, value_bytes in null_values:
        is_sent[is_null, value_bytes] = False
    return full_width[is_sent].tobytes()
