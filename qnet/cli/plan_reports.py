"""qnet failures and qnet bill."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from experimentdb.core.errors import InputError, QnetError, some
from networks.core.formats.options import File
from qnet.cli.files import write_file
from qnet.cli.network_options import Network, takes_network
from qnet.cli.options import Json, option
from qnet.cli.output import print_json, print_table, say, with_progress

if TYPE_CHECKING:
    from networks.core.display.tables import Table
    from networks.core.plan import Plan
    from networks.core.scenario import Scenario

_MOST_CUTS = 20

FromPlan = Annotated[
    Path | None,
    option(
        "The plan, as `qnet solve --json` wrote it. Without one, qnet solves first.",
        "--from",
        metavar="PLAN",
    ),
]
CsvFile = Annotated[
    Path | None, option("Write the whole table to this file.", "--csv", metavar="FILE")
]


@takes_network
def failures(
    network: Network, plan_file: FromPlan = None, csv: CsvFile = None, as_json: Json = False
) -> None:
    """Cut each fibre in turn: what is interrupted, kept up by protection, restored and lost."""
    from networks.core.display.reports import cuts_document, cuts_in_words, cuts_table
    from networks.core.operation.recovery import single_cuts

    scenario, plan = plan_of(network, network.scenario(), plan_file)
    impacts = list(with_progress(single_cuts(scenario, plan), len(scenario.links), "cuts"))
    table = cuts_table(impacts)
    _write_csv(csv, table)
    if as_json:
        print_json(cuts_document(impacts))
        return
    print(f"{scenario.name}: {cuts_in_words(impacts)}")
    print_table(table.columns, table.rows[:_MOST_CUTS])
    if len(table.rows) > _MOST_CUTS:
        print(f"… and {len(table.rows) - _MOST_CUTS:,} more; --json or --csv gives all cuts.")


@takes_network
def bill(
    network: Network, plan_file: FromPlan = None, csv: CsvFile = None, as_json: Json = False
) -> None:
    """List a plan's transceivers by node and mode, beside those of a plan without optical bypass."""
    from networks.core.display.reports import bill_document, bill_in_words, bill_table
    from networks.core.operation.bill import bill_of

    scenario, plan = plan_of(network, network.scenario(), plan_file)
    found = bill_of(scenario, plan)
    table = bill_table(found)
    _write_csv(csv, table)
    if as_json:
        print_json(bill_document(found))
        return
    print(f"{scenario.name}: {bill_in_words(found)}")
    print_table(table.columns, table.rows)


def plan_of(
    network: Network, scenario: "Scenario", plan_file: File | None
) -> tuple["Scenario", "Plan"]:
    """The file's plan once it is verified, or else a new one, with the network that it was made for."""
    from networks.core.formats.writers.plan_file import read_plan_and_outage
    from networks.core.operation.restoration import after_outage
    from networks.core.solve import solve
    from networks.core.verification import faults

    if plan_file:
        plan, outage = read_plan_and_outage(plan_file, scenario.modes)
        if outage:
            say(f"The plan was made after failures, which are taken to last: {outage}.")
            scenario = after_outage(scenario, outage)
        if found := faults(scenario, plan):
            cause = f"does not fit {scenario.name}: {some(found)}"
            raise InputError(f"{cause}. Give the options that it was solved with", str(plan_file))
        return scenario, plan
    result = solve(scenario, candidates=network.candidates, seed=network.options.seed)
    if result.plan is None:
        raise QnetError(f"{scenario.name} has no plan: {'; '.join(result.reasons)}")
    say(f"No plan was given with --from, so qnet has made one of {result.plan.size_in_words}.")
    return scenario, result.plan


def _write_csv(file: Path | None, table: "Table") -> None:
    from experimentdb.core.spreadsheet import csv_file

    if file:
        write_file(file, csv_file(table.columns, table.rows))
