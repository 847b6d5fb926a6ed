"""qnet's solver beside HiGHS, CP-SAT and CPLEX, on the same model."""

import json
import statistics
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from benchmarks.support import heading, row, scenario
from experimentdb.core.errors import InputError
from networks.core.display.tables import length_summary
from networks.core.model.problem import build_problem
from networks.core.scenario import Scenario
from networks.core.solve import solve

SEEDS = range(1, 6)
NAMES = ("grid-12", "grid-16", "polska", "polska-tight", "nobel-germany", "germany50")


def spread(costs: Sequence[int | None]) -> str:
    found = [cost for cost in costs if cost is not None]
    if len(found) < len(costs):
        return f"none in {len(costs) - len(found)} of {len(costs)}"
    return (
        f"{statistics.median(found):g} ({min(found)} to {max(found)})"
        if len(set(found)) > 1
        else str(found[0])
    )


def cost_of(network: Scenario, solver: str, seconds: float, seed: int) -> int | None:
    plan = solve(network, solver=solver, time_limit=seconds, seed=seed).plan
    return plan.cost if plan else None


def cp_sat(network: Scenario, seconds: float, seed: int) -> int | None:
    """In a process of its own, because OR-Tools brings another HiGHS."""
    program = build_problem(network).program
    rows = [
        (r.indices.tolist(), r.data.tolist())
        for r in (program.matrix[[k]] for k in range(len(program.rhs)))
    ]
    task = [
        rows,
        program.rhs.tolist(),
        program.equal.tolist(),
        program.upper.tolist(),
        program.cost.tolist(),
        seconds,
        seed,
    ]
    command = [sys.executable, "-P", str(Path(__file__).with_name("cp_sat.py"))]
    return json.loads(
        subprocess.run(
            command, input=json.dumps(task), text=True, stdout=subprocess.PIPE, check=True
        ).stdout
    )


def ours() -> None:
    heading(
        "The solver",
        "Scenario",
        "1 s",
        "Its bound",
        "Wide, 3 s",
        "Mean route, published → wide (km)",
    )
    for name in NAMES:
        runs = [solve(scenario(name), seed=seed) for seed in SEEDS]
        wide = [
            solve(scenario(name), seed=seed, time_limit=3, candidates="wide")
            for seed in (SEEDS if name not in ("grid-12", "polska-tight") else ())
        ]
        km = [
            f"{length_summary(scenario(name), r.plan)['mean']:.0f}"
            for r in (runs[0], *wide[:1])
            if r.plan
        ]
        costs = [
            spread([r.plan.cost if r.plan else None for r in some]) if some else ""
            for some in (runs, wide)
        ]
        row(name, costs[0], min(r.lower_bound or 0 for r in runs), costs[1], " → ".join(km))


def gaps() -> None:
    heading("The proven gap in 60 s", "Scenario", "Cost", "Bound", "Gap (%)", "Seconds")
    for name in ("grid-16", "polska", "nobel-germany"):
        result = solve(scenario(name), time_limit=60)
        if result.plan and result.lower_bound:
            row(
                name,
                result.plan.cost,
                result.lower_bound,
                100 * (1 - result.lower_bound / result.plan.cost),
                result.seconds,
            )


def peers(seeds: Sequence[int] = SEEDS) -> None:
    heading("Other solvers", "Scenario", "qnet, 1 s", "HiGHS, 60 s", "CP-SAT, 60 s", "CPLEX, 10 s")
    for name in NAMES:
        network = scenario(name)
        try:
            cplex = spread([cost_of(network, "cplex", 10, seed) for seed in seeds])
        except InputError:
            cplex = "too large" if find_spec("cplex") else "not installed"
        sat = (
            spread([cp_sat(network, 60, seed) for seed in seeds])
            if find_spec("ortools")
            else "not installed"
        )
        own, highs = (
            spread([cost_of(network, *run, seed) for seed in seeds])
            for run in (("auto", 1), ("highs", 60))
        )
        row(name, own, highs, sat, cplex)


def main() -> None:
    ours()
    gaps()
    peers()
