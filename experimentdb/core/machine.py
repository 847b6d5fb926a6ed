"""What a result was computed with."""

import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

_LIBRARIES = ("numpy", "numba", "dimod", "dwave-samplers", "dwave-system", "minorminer", "highspy")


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


@cache
def library_versions() -> dict[str, str]:
    """The versions of everything that can change a seeded result."""
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
