"""qnet solve."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from networks.core.choices import MOVE_COST
from networks.core.solvers.registry import DEFAULT_SOLVER, SOLVERS
from qnet.cli.network_options import Network, takes_network
from qnet.cli.options import Fail, FailNodes, Json, MoveCost, Tables, failures_of, option
from qnet.cli.output import COMPILING, print_json, say, saying_if_slow, warn
from qnet.cli.plan_output import print_result, print_summaries, warn_of_shortfalls, write_tables
from qnet_site.startup import setup

if TYPE_CHECKING:
    from networks.core.plan import Plan
    from networks.core.result import Result
    from networks.core.scenario import Scenario


@takes_network
def solve(
    network: Network,
    solver: Annotated[
        str,
        option(
            f"One of {', '.join(SOLVERS.built_in)}, or a solver that another package adds. "
            "auto searches and proves a bound.",
            metavar="NAME",
        ),
    ] = DEFAULT_SOLVER,
    time_limit: Annotated[
        float | None,
        option("The seconds to solve for; by default 1, or 60 for highs and cplex.", metavar="S"),
    ] = None,
    accuracy: Annotated[
        int | None, option("Round demands up to steps of 1/2^A of a circuit.", metavar="A")
    ] = None,
    start: Annotated[
        Path | None, option("Start from this plan, and list the changes.", "--from", metavar="PLAN")
    ] = None,
    move_cost: MoveCost = MOVE_COST,
    fail: Fail = None,
    fail_node: FailNodes = None,
    wavelengths: Annotated[
        bool,
        option(
            "Give each circuit a channel, or with modes its slots of 12.5 GHz.", "--wavelengths"
        ),
    ] = False,
    band: Annotated[
        int,
        typer.Option(
            min=1, metavar="N", help="The channels of 50 GHz that one fibre has, for --wavelengths."
        ),
    ] = 96,
    save: Annotated[bool, option("Store the scenario and plan in the database.", "--save")] = False,
    tables: Tables = None,
    as_json: Json = False,
) -> None:
    """Find a verified plan classically. Needs no database. Ctrl-C gives the best plan so far."""
    from networks.core import solve as core
    from networks.core.display.tables import length_summary
    from networks.core.formats.writers.plan_file import read_plan, result_document, with_spectrum
    from networks.core.operation import control
    from networks.core.operation.changes import changes
    from networks.core.operation.wavelengths import assign_wavelengths
    from networks.core.solvers.watch import INTERRUPTED, watched_by_a_person

    solver = SOLVERS.parse(solver)
    scenario = network.scenario()
    current = read_plan(start, scenario.modes) if start else None
    if save:
        setup()
    with saying_if_slow(COMPILING):
        core.prepare(solver, network.candidates)
    settings: dict[str, Any] = {
        "solver": solver,
        "seed": network.options.seed,
        "candidates": network.candidates,
        "move_cost": move_cost,
    }

    def propose(working: "Scenario", plan: "Plan | None") -> "Result":
        with watched_by_a_person(say) as watch:
            found = core.solve(
                working,
                time_limit=time_limit,
                accuracy=accuracy,
                current=plan,
                watch=watch,
                **settings,
            )
        if watch.stop.is_set():
            if not found.plan:  # Or a restoration would take that for a want of room.
                say("Interrupted before any plan was found.")
                raise typer.Exit(130)
            warn([INTERRUPTED])
        return found

    if fail or fail_node:
        failures = failures_of(scenario, fail, fail_node)
        step = control.step(scenario, current, failures, control.Policy(**settings), propose)
        scenario = step.scenario
        result = step.result
    else:
        result = propose(scenario, current)
    if save:
        from networks.services.plans import store_plan
        from networks.services.scenarios import store_scenario

        row = store_plan(store_scenario(scenario), result)
        say(f"Stored; `qnet serve` shows it at {row.get_absolute_url()}")
    document = result_document(result, scenario.outage)
    if result.plan and current:
        document["changes"] = changes(scenario, current, result.plan)
    if result.plan:
        document["route_km"] = length_summary(scenario, result.plan)
    if result.plan and wavelengths:
        document = with_spectrum(document, assign_wavelengths(result.plan, band, scenario))
    if tables:
        write_tables(tables, scenario, result, document)
    if as_json:
        print_json(document)
        warn(result.reasons if result.plan else ())
    else:
        print_result(scenario, result)
        print_summaries(document)
    warn_of_shortfalls(document)
    raise typer.Exit(0 if result.plan and result.plan.routes else 1)
