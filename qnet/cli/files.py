"""Writing a command's output files, each either completely or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from experimentdb.core.errors import InputError


def write_file(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Open a temporary file, which takes the place of `path` once the block ends without error."""
    try:
        if path.exists() and not path.is_file():  # A pipe or device cannot be replaced.
            with path.open("wb") as file:
                yield file
            return
        path = path.resolve()
        partial = path.with_name(f".{path.name}.{os.getpid()}")
        try:
            with partial.open("wb") as file:
                yield file
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {str(error.strerror).lower()}", str(path)) from None
