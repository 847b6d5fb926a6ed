"""Duplex circuits, three modes and protection: qnet's second beside a minute of HiGHS."""

from benchmarks.peers import PEERS
from benchmarks.solvers import costs_of, runs, spread, widest_gap
from benchmarks.support import heading, row, scenario


def main() -> None:
    heading(
        "Real equipment",
        "Scenario",
        "qnet, 1 s",
        "Bound",
        "Widest gap (%)",
        "HiGHS, 60 s",
        "qnet, free, 3 s",
    )
    [highs] = (peer for peer in PEERS if peer.name == "HiGHS")
    for name in ("polska-equipment", "germany50-equipment"):
        ours = runs(name, 1)
        bounds = spread([result.lower_bound for result in ours])
        free = costs_of(runs(name, 3, "free"))
        row(name, costs_of(ours), bounds, widest_gap(ours), highs.costs(scenario(name)), free)
