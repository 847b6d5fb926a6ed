"""The control loop, and whole commands."""

import statistics
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from benchmarks.support import heading, qnet, row, scenario, timed
from networks.core.model.outage import Failures
from networks.core.operation.changes import moved
from networks.core.operation.control import Policy, step
from networks.core.operation.replay import generated_day
from networks.core.solve import solve


def control_loop() -> None:
    network = scenario("grid-16")
    policy = Policy()
    step_ms = []
    excess_percent = []
    moves = []
    current = None
    for matrix in generated_day(network, steps=24, seed=1):
        this_hour = replace(network, demands=matrix.demands)
        seconds, taken = timed(partial(step, this_hour, current, Failures(), policy))
        plan = taken.result.plan
        if current and plan and (cold := solve(this_hour).plan):
            step_ms.append(1000 * seconds)
            excess_percent.append(100 * (plan.cost / cold.cost - 1))
            moves.append(moved(current, plan))
        current = plan

    intact_plan = solve(network).plan
    restoration_ms = []
    for link in network.links:
        seconds, _ = timed(partial(step, network, intact_plan, Failures((link.ends,)), policy))
        restoration_ms.append(1000 * seconds)

    heading("The control loop on 16 nodes", "Measure", "Mean", "Worst")
    measures: dict[str, Sequence[float]] = {
        "Time per step (ms)": step_ms,
        "Cost above solving from scratch (%)": excess_percent,
        "Demands moved per step, of 240": moves,
        "Time to restore traffic after one cut (ms)": restoration_ms,
    }
    for name, values in measures.items():
        row(name, statistics.fmean(values), max(values))


def whole_commands() -> None:
    heading("A whole command", "Command", "Seconds")
    qnet("solve", "grid:3")  # This compiles the search, so that the timed run does not have to.
    row("`solve grid:3`", qnet("solve", "grid:3")[0])


def main() -> None:
    control_loop()
    whole_commands()
