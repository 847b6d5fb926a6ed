"""What the benchmarks share."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

SHARED = Path(__file__).parents[2] / "shared"

Value = TypeVar("Value")


def timed(work: Callable[[], Value]) -> tuple[float, Value]:
    began = perf_counter()
    value = work()
    return perf_counter() - began, value


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: Any) -> None:
    shown = (
        f"{c:,.3g}"
        if isinstance(c, float) and c < 100
        else f"{c:,.0f}"
        if isinstance(c, int | float)
        else str(c)
        for c in cells
    )
    print(f"| {' | '.join(shown)} |", flush=True)


def qnet(*arguments: object) -> tuple[float, str]:
    """Run the command as a process of its own: its wall time and standard output."""
    command: Sequence[str] = [sys.executable, "-m", "qnet_site", *map(str, arguments)]
    seconds, done = timed(lambda: subprocess.run(command, capture_output=True, text=True))
    if done.returncode > 1 or "Traceback" in done.stderr:
        raise SystemExit(done.stderr)
    return seconds, done.stdout
