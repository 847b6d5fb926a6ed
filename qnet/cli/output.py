"""Printing. Results go to standard output, and progress and warnings to standard error."""

import json
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import Any, TypeVar

Item = TypeVar("Item")

COMPILING = "Compiling the solver. This happens once, and takes up to a minute."
_PATIENCE_SECONDS = 3
_LABELS = {
    "total_km": "total length (km)",
    "total_gbps": "total demand (Gbit/s)",
    "nonzeros": "non-zeros",
    "qpu_problems": "QPU problems",
    "qpu_seconds": "QPU time (s)",
    "budget_seconds": "QPU budget (s)",
}


def say(text: str) -> None:
    """Print a line that is not part of the result, and so goes to standard error."""
    print(text, file=sys.stderr, flush=True)


@contextmanager
def saying_if_slow(text: str) -> Iterator[None]:
    """Say this once the block has taken some seconds."""
    timer = threading.Timer(_PATIENCE_SECONDS, say, [text])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def with_progress(items: Iterable[Item], total: int, noun: str) -> Iterator[Item]:
    """Pass the items on, and say every few seconds how many have come."""
    last_said = monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if monotonic() - last_said >= _PATIENCE_SECONDS:
            last_said = monotonic()
            say(f"{done:,} of {total:,} {noun} …")


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        say(f"warning: {line}")


@contextmanager
def printing_warnings(kind: type[Warning]) -> Iterator[None]:
    """Print Python warnings of this kind as the command's own, without a file and line number."""
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, kind):
            warn([str(message)])
        else:
            show_others(message, category, *place, **more)

    with warnings.catch_warnings(action="always", category=kind):
        warnings.showwarning = show
        yield


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False), flush=True)


def print_facts(facts: Mapping[str, object], as_json: bool = False) -> None:
    """Print one labelled line per fact, or one JSON object."""
    if as_json:
        print_json(facts)
        return
    for key, value in facts.items():
        label = _LABELS.get(key, key.replace("_", " "))
        print(f"{label:<23}{_fact_text(value)}")


def _fact_text(value: object) -> str:
    if value is None:
        return "unknown"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{value:,}"


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value)


def print_table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k, column in enumerate(columns):
        is_text = any(isinstance(row[k], str) for row in rows)
        table.add_column(column, justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(_cell_text, row))
    width = None if sys.stdout.isatty() else 160
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)
