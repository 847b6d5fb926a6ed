"""What a result was computed with."""

import os
import platform
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

_tracked_libraries: list[str] = []


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def code_version() -> str:
    """The release, and the commit where qnet runs from a checkout."""
    root = Path(__file__).parents[2]
    if (root / ".git").exists():
        command = ["git", "--no-optional-locks", "describe", "--always", "--dirty", "--exclude=*"]
        with suppress(OSError, subprocess.CalledProcessError):
            commit = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
            return f"{version('qnet')}+{commit.stdout.strip()}"
    return version("qnet")


def track_libraries(names: Iterable[str]) -> None:
    """Name the libraries that `library_versions` reports. Django calls this as it starts."""
    _tracked_libraries[:] = names
    library_versions.cache_clear()


@cache
def library_versions() -> dict[str, str]:
    """Return the versions of Python and of the libraries that can change a seeded result.

    Released migrations name this function as a column's default, so it cannot take arguments.
    """
    libraries = {name: version(name) for name in _tracked_libraries}
    return {"python": platform.python_version()} | libraries
