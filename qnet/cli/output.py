"""Results go to standard output; progress and warnings to standard error."""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from experimentdb.core.errors import InputError, count, some

if TYPE_CHECKING:
    from networks.core.result import Result
    from networks.core.scenario import Scenario

_MOST_ROWS = 20
_LABELS = {
    "total_km": "total length (km)",
    "total_gbps": "total demand (Gbit/s)",
    "nonzeros": "non-zeros",
    "qpu_problems": "QPU problems",
    "qpu_seconds": "QPU time (s)",
    "budget_seconds": "QPU budget (s)",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def print_json(document: Any) -> None:
    print(json.dumps(document, allow_nan=False), flush=True)


def print_facts(facts: dict[str, Any]) -> None:
    for key, value in facts.items():
        if isinstance(value, bool):
            value = "yes" if value else "no"
        shown = "unknown" if value is None else value if isinstance(value, str) else f"{value:,}"
        print(f"{_LABELS.get(key, key.replace('_', ' ')):<23}{shown}")


def print_table(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k, column in enumerate(columns):
        text = any(isinstance(row[k], str) for row in rows)
        table.add_column(column, justify="left" if text else "right", overflow="fold")
    for row in rows:
        table.add_row(
            *("" if v is None else f"{v:g}" if isinstance(v, float) else str(v) for v in row)
        )
    width = None if sys.stdout.isatty() else 160
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


def print_result(scenario: "Scenario", result: "Result") -> None:
    from networks.core.display.tables import circuits_table

    if result.plan is None:
        verdict = "infeasible" if result.lower_bound is None else "no plan found"
        if result.accuracy is not None:
            verdict += f" for demands rounded up to a = {result.accuracy}"
        print(f"{scenario.name}: {verdict}", *(f"  {r}" for r in result.reasons), sep="\n")
        return
    circuits, carried = count(result.plan.cost, "circuit"), len(scenario.demands)
    found_by = f"{result.solver}, {result.seconds:.2f} s"
    if lost := len(scenario.outage.unserved):
        demands = f"{carried:,} of {count(carried + lost, 'demand')}"
        print(f"{scenario.name}: partial plan of {circuits} for {demands} ({found_by})")
    else:
        print(
            f"{scenario.name}: verified plan of {circuits} for {count(carried, 'demand')} "
            f"({result.status}, lower bound {result.lower_bound}; {found_by})"
        )
    if failures := scenario.outage.failures:
        print(f"Down: {', '.join(failures.names())}.")
    if result.accuracy is not None:
        print(
            f"Demands are rounded to a = {result.accuracy}; the true ones need {result.true_cost} on these routes."
        )
    columns, rows = circuits_table(scenario, result.plan)
    print_table(columns[2:], [row[2:] for row in rows[:_MOST_ROWS]])
    if len(rows) > _MOST_ROWS:
        print(
            f"… and {count(len(rows) - _MOST_ROWS, 'more path')}; --json or --csv gives the whole plan."
        )


def print_additions(document: dict[str, Any], quiet: bool) -> None:
    """What a plan's document says beyond the plan. `quiet` leaves only the warnings."""
    lines, lost = [], document.get("unserved", [])
    if km := document.get("route_km"):
        lines.append(
            f"Routes are {km['mean']:,.0f} km on average, {km['mean_detour']:.2f} times the shortest path "
            f"(at most {km['largest_detour']:.2f}); candidates: {document['candidates']}."
        )
    if changes := document.get("changes"):
        up, down = (sum(c["count"] for c in changes[key]) for key in ("set_up", "tear_down"))
        lines.append(
            f"Changes: set up {count(up, 'circuit')}, "
            f"move {count(len(changes['move']), 'demand')}, tear down {down:,}."
        )
    if spectrum := document.get("wavelengths"):
        lines.append(
            f"Wavelengths: {count(spectrum['used'], 'channel')}; "
            f"the busiest fibre carries {spectrum['busiest_load']:,}."
        )
        if spectrum["exhausted"]:
            warn(
                [
                    f"the band of {count(spectrum['band'], 'channel')} "
                    f"runs out on {some(map(' → '.join, spectrum['exhausted']), 6)}"
                ]
            )
    warn(
        f"the demand from {one['source']} to {one['target']} is not carried: {one['reason']}"
        for one in lost
    )
    if lines and not quiet:
        print(*lines, sep="\n")


def write_tables(
    folder: Path, scenario: "Scenario", result: "Result", document: Any = None
) -> None:
    """Channels come from the plan's `document`."""
    from experimentdb.core.spreadsheet import csv_file
    from networks.core.display.tables import OUTAGE_TABLES, PLAN_TABLES

    for name, table in PLAN_TABLES.items() if result.plan else ():
        columns, rows = table(scenario, result.plan)  # type: ignore[arg-type]
        if name == "circuits" and "wavelengths" in (document or ()):
            columns = (*columns, "channels")
            rows = [
                (*row, " ".join(map(str, c["channels"])))
                for row, c in zip(rows, document["circuits"], strict=True)
            ]
        write_file(folder / f"{name}.csv", csv_file(columns, rows))
    for name, outage_table in OUTAGE_TABLES.items() if result.plan else ():
        file = folder / f"{name}.csv"
        # One of an earlier plan must not stay beside this one.
        if scenario.outage or file.exists():
            write_file(file, csv_file(*outage_table(scenario)))


def write_file(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write all of a file or nothing."""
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
