"""qnet solve."""

from typing import Annotated

import typer

from networks.core.choices import Solver
from qnet_site.cli.options import Json, Network, Tables, option, takes_network
from qnet_site.cli.output import print_json, print_result, say, write_tables
from qnet_site.startup import setup


@takes_network
def solve(
    network: Network,
    solver: Annotated[Solver, option("auto combines the search with HiGHS.")] = Solver.AUTO,
    time_limit: Annotated[
        float | None, option("Seconds: 1, or 60 for an exact solver.", metavar="S")
    ] = None,
    accuracy: Annotated[
        int | None, option("Round demands up to 1/2^A of a circuit.", metavar="A")
    ] = None,
    save: Annotated[bool, option("Store the scenario and plan in the database.", "--save")] = False,
    tables: Tables = None,
    as_json: Json = False,
) -> None:
    """Find a verified plan classically. Needs no database."""
    from networks.core import solve as core
    from networks.core.formats.plan_file import result_document

    scenario = network.scenario()
    if save:
        setup()
    result = core.solve(
        scenario, solver=solver, time_limit=time_limit, accuracy=accuracy, seed=network.options.seed
    )
    if save:
        from networks.services import store_plan, store_scenario

        row = store_plan(store_scenario(scenario, None, network.options.seed), result)
        say(f"Stored; `qnet serve` shows it at {row.get_absolute_url()}")
    if tables:
        write_tables(tables, scenario, result)
    if as_json:
        print_json(result_document(result))
    else:
        print_result(scenario, result)
    raise typer.Exit(0 if result.plan else 1)
