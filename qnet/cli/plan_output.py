"""Showing a plan in the terminal, and writing it as CSV tables.

A `document` here is the plan as `--json` prints it.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from experimentdb.core.errors import count, some
from networks.core.solvers.watch import gap_percent
from qnet.cli.files import write_file
from qnet.cli.output import print_table, warn

if TYPE_CHECKING:
    from networks.core.display.tables import Table
    from networks.core.plan import Plan
    from networks.core.result import Result
    from networks.core.scenario import Scenario

_MOST_ROWS = 20


def print_result(scenario: "Scenario", result: "Result") -> None:
    """Print a headline and the plan's circuits, or the reasons why there is no plan."""
    if result.plan is None:
        _print_no_plan(scenario, result)
        return
    print(f"{scenario.name}: {_headline(scenario, result, result.plan)}")
    for remark in result.reasons:
        print(f"Note: {remark}.")
    if failures := scenario.outage.failures:
        print(f"Down: {', '.join(failures.names())}.")
    if result.accuracy is not None:
        print(
            f"Demands are rounded to a = {result.accuracy}; "
            f"the true ones cost {result.true_cost} on these routes."
        )
    _print_circuits(scenario, result.plan)


def _print_no_plan(scenario: "Scenario", result: "Result") -> None:
    verdict = "infeasible" if result.lower_bound is None else "no plan found"
    if result.accuracy is not None:
        verdict += f" for demands rounded up to a = {result.accuracy}"
    print(f"{scenario.name}: {verdict}")
    for reason in result.reasons:
        print(f"  {reason}")


def _headline(scenario: "Scenario", result: "Result", plan: "Plan") -> str:
    circuits = plan.size_in_words
    carried = len(scenario.demands)
    found_by = f"{result.solver}, {result.seconds:.2f} s"
    if unserved := len(scenario.outage.unserved):
        demands = f"{carried:,} of {count(carried + unserved, 'demand')}"
        return f"partial plan of {circuits} for {demands} ({found_by})"
    proof = f"{result.status}, lower bound {result.lower_bound}"
    if result.lower_bound != plan.cost:
        proof += f", gap {gap_percent(plan.cost, result.lower_bound or 0):.1f} %"
    return f"verified plan of {circuits} for {count(carried, 'demand')} ({proof}; {found_by})"


def _print_circuits(scenario: "Scenario", plan: "Plan") -> None:
    from networks.core.display.tables import circuits_table

    table = circuits_table(scenario, plan)
    # The path already shows its source and target, so their columns are left out.
    from_path = slice(table.columns.index("path"), None)
    print_table(table.columns[from_path], [row[from_path] for row in table.rows[:_MOST_ROWS]])
    if len(table.rows) > _MOST_ROWS:
        more = count(len(table.rows) - _MOST_ROWS, "more row" if scenario.modes else "more path")
        print(f"… and {more}; --json or --csv gives the whole plan.")


def _slot_word(spectrum: dict[str, Any]) -> str:
    return "slot" if "slot_ghz" in spectrum else "channel"


def warn_of_shortfalls(document: dict[str, Any]) -> None:
    """Warn of fibres that run out of channels, and of demands that the plan does not carry."""
    spectrum = document.get("wavelengths")
    if spectrum and spectrum["exhausted"]:
        fibres = some(map(" → ".join, spectrum["exhausted"]), 6)
        warn([f"the band of {count(spectrum['band'], _slot_word(spectrum))} runs out on {fibres}"])
    warn(
        f"the demand from {demand['source']} to {demand['target']} is not carried: {demand['reason']}"
        for demand in document.get("unserved", [])
    )
    if exposed := document.get("unprotected"):
        warn(
            [
                f"{count(len(exposed), 'demand')} left without a backup: {some(map(' → '.join, exposed))}"
            ]
        )


def print_summaries(document: dict[str, Any]) -> None:
    """Print a line each on the routes' lengths, the changes and the wavelengths, where known."""
    if km := document.get("route_km"):
        print(
            f"Routes are {km['mean']:,.0f} km on average, "
            f"{km['mean_detour']:.2f} times the shortest path "
            f"(at most {km['largest_detour']:.2f}); candidates: {document['candidates']}."
        )
    if changes := document.get("changes"):
        set_up = sum(circuit["count"] for circuit in changes["set_up"])
        torn_down = sum(circuit["count"] for circuit in changes["tear_down"])
        print(
            f"Changes: set up {count(set_up, 'circuit')}, "
            f"move {count(len(changes['move']), 'demand')}, tear down {torn_down:,}."
        )
    if spectrum := document.get("wavelengths"):
        print(
            f"Wavelengths: {count(spectrum['used'], _slot_word(spectrum))}; "
            f"the busiest fibre carries {spectrum['busiest_load']:,}."
        )


def write_tables(
    folder: Path, scenario: "Scenario", result: "Result", document: dict[str, Any] | None = None
) -> None:
    """Write the plan, if there is one, as CSV files. The document adds each circuit's channels."""
    from experimentdb.core.spreadsheet import csv_file
    from networks.core.display.tables import OUTAGE_TABLES, PLAN_TABLES

    if not result.plan:
        return
    tables = {name: table_of(scenario, result.plan) for name, table_of in PLAN_TABLES.items()}
    if document and "wavelengths" in document:
        tables["circuits"] = _with_channels(tables["circuits"], document)
    for name, outage_table_of in OUTAGE_TABLES.items():
        # Even without an outage, a file that an earlier plan left here must be overwritten.
        if scenario.outage or (folder / f"{name}.csv").exists():
            tables[name] = outage_table_of(scenario)
    for name, table in tables.items():
        write_file(folder / f"{name}.csv", csv_file(table.columns, table.rows))


def _with_channels(circuits: "Table", document: dict[str, Any]) -> "Table":
    rows = [
        (*row, " ".join(map(str, circuit["channels"])))
        for row, circuit in zip(circuits.rows, document["circuits"], strict=True)
    ]
    return circuits._replace(columns=(*circuits.columns, "channels"), rows=rows)
