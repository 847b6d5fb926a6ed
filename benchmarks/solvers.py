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
from networks.core.result import Result
from networks.core.scenario import Scenario
from networks.core.solve import solve

SEEDS = range(1, 6)
NAMES = ("grid-12", "grid-16", "polska", "polska-tight", "nobel-germany", "germany50")
_NOT_RUN_WIDE = ("grid-12", "polska-tight")


def spread(costs: Sequence[int | None]) -> str:
    """Describe several runs by their median cost and range. None is a run that found no plan."""
    found = [cost for cost in costs if cost is not None]
    if len(found) < len(costs):
        return f"none in {len(costs) - len(found)} of {len(costs)}"
    if min(found) == max(found):
        return str(found[0])
    return f"{statistics.median(found):g} ({min(found)} to {max(found)})"


def cost_of(network: Scenario, solver: str, seconds: float, seed: int) -> int | None:
    plan = solve(network, solver=solver, time_limit=seconds, seed=seed).plan
    return plan.cost if plan else None


def cp_sat(network: Scenario, seconds: float, seed: int) -> int | None:
    """Return CP-SAT's best cost. It runs in a new process, as OR-Tools brings another HiGHS."""
    program = build_problem(network).program
    rows = (program.matrix[[k]] for k in range(len(program.rhs)))
    task = {
        "rows": [{"columns": one.indices.tolist(), "values": one.data.tolist()} for one in rows],
        "rhs": program.rhs.tolist(),
        "equal": program.equal.tolist(),
        "upper": program.upper.tolist(),
        "cost": program.cost.tolist(),
        "seconds": seconds,
        "seed": seed,
    }
    command = [sys.executable, "-P", str(Path(__file__).with_name("cp_sat.py"))]
    done = subprocess.run(
        command, input=json.dumps(task), text=True, stdout=subprocess.PIPE, check=True
    )
    return json.loads(done.stdout)


def _spread_of(results: Sequence[Result]) -> str:
    if not results:
        return ""
    return spread([result.plan.cost if result.plan else None for result in results])


def ours() -> None:
    heading(
        "The solver",
        "Scenario",
        "Cost, published, 1 s",
        "Lower bound, published",
        "Cost, wide, 3 s",
        "Mean route length, published → wide (km)",
    )
    for name in NAMES:
        network = scenario(name)
        published = [solve(network, seed=seed) for seed in SEEDS]
        wide_seeds = () if name in _NOT_RUN_WIDE else SEEDS
        wide = [solve(network, seed=seed, time_limit=3, candidates="wide") for seed in wide_seeds]
        first_plans = [results[0].plan for results in (published, wide) if results]
        km = [f"{length_summary(network, plan)['mean']:.0f}" for plan in first_plans if plan]
        weakest_bound = min(result.lower_bound or 0 for result in published)
        row(name, _spread_of(published), weakest_bound, _spread_of(wide), " → ".join(km))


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
        own = spread([cost_of(network, "auto", 1, seed) for seed in seeds])
        highs = spread([cost_of(network, "highs", 60, seed) for seed in seeds])
        row(name, own, highs, sat, cplex)


def main() -> None:
    ours()
    gaps()
    peers()
