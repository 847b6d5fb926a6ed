"""The control loop, and whole commands."""

import json
import resource
import statistics
from dataclasses import replace
from functools import partial

from benchmarks.support import heading, qnet, row, scenario, timed
from networks.core.model.outage import Failures
from networks.core.operation.changes import moved
from networks.core.operation.control import Policy, step
from networks.core.operation.replay import generated_day
from networks.core.solve import solve


def main() -> None:
    network, policy = scenario("grid-16"), Policy()
    current, times, excess, moves = None, [], [], []
    for matrix in generated_day(network, 24, 1):
        now = replace(network, demands=matrix.demands)
        seconds, taken = timed(partial(step, now, current, Failures(), policy))
        if current and taken.result.plan and (cold := solve(now).plan):
            times.append(1000 * seconds)
            excess.append(100 * (taken.result.plan.cost / cold.cost - 1))
            moves.append(moved(current, taken.result.plan))
        current = taken.result.plan
    peak = solve(network).plan
    cuts = (Failures((link[:2],)) for link in network.links)
    restored = [1000 * timed(partial(step, network, peak, cut, policy))[0] for cut in cuts]
    heading("The control loop on 16 nodes", "Measure", "Mean", "Worst")
    measures = {
        "Warm step (ms)": times,
        "Above a cold 1 s solve (%)": excess,
        "Demands moved, of 240": moves,
        "Restoration after one cut (ms)": restored,
    }
    for name, values in measures.items():
        row(name, statistics.fmean(values), max(values))  # type: ignore[arg-type,call-overload]

    heading("Whole commands", "Command", "Seconds", "Circuits", "Peak memory so far (MB)")
    qnet("solve", "grid:3")
    for command in ("grid:3", "topohub:gabriel/100/0 --traffic gravity --mean 10 --time-limit 5"):
        seconds, out = qnet("solve", *command.split(), "--json")
        row(
            f"`solve {command}`",
            seconds,
            json.loads(out)["cost"],
            resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024,
        )
