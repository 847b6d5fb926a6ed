"""The control loop, and whole commands."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from benchmarks.solvers import SEEDS
from benchmarks.support import heading, qnet, row, scenario, timed
from networks.core.basics.outage import Failures
from networks.core.operation.changes import moved
from networks.core.operation.control import Policy, step
from networks.core.replay import generated_day
from networks.core.scenario import Scenario
from networks.core.solve import solve


def _warm_steps(network: Scenario, policy: Policy) -> Iterator[tuple[float, float, int]]:
    """For each step of a day but the first: its ms, its cost above a cold solve in %, and its moves."""
    current = None
    for matrix in generated_day(network, steps=24, seed=policy.seed):
        this_hour = replace(network, demands=matrix.demands)
        seconds, taken = timed(partial(step, this_hour, current, Failures(), policy))
        plan = taken.result.plan
        if current and plan and (cold := solve(this_hour, seed=policy.seed).plan):
            yield 1000 * seconds, 100 * (plan.cost / cold.cost - 1), moved(current, plan)
        current = plan


def _restoration_ms(network: Scenario, policy: Policy) -> Iterator[float]:
    intact_plan = solve(network, seed=policy.seed).plan
    for link in network.links:
        seconds, _ = timed(partial(step, network, intact_plan, Failures((link.ends,)), policy))
        yield 1000 * seconds


def control_loop() -> None:
    network = scenario("grid-16")
    policies = [Policy(seed=seed) for seed in SEEDS]
    steps = [measured for policy in policies for measured in _warm_steps(network, policy)]
    step_ms, excess_percent, moves = zip(*steps, strict=True)
    restoration_ms = [ms for policy in policies for ms in _restoration_ms(network, policy)]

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
