"""qnet's solver: its costs and bounds, on each set of candidates."""

import json
import resource
import statistics
from collections.abc import Sequence

from benchmarks.support import heading, qnet, row, scenario
from networks.core.display.tables import length_summary
from networks.core.result import Result
from networks.core.solve import solve
from networks.core.solvers.watch import gap_percent

SEEDS = range(1, 6)
NAMES = (
    "grid-12",
    "grid-16",
    "polska",
    "polska-tight",
    "nobel-germany",
    "germany50",
    "cost266-light",
)


def spread(costs: Sequence[float | None]) -> str:
    """Describe several runs by their median cost and range. None is a run that found no plan."""
    found = [cost for cost in costs if cost is not None]
    if len(found) < len(costs):
        return f"none in {len(costs) - len(found)} of {len(costs)}"
    if min(found) == max(found):
        return str(found[0])
    return f"{statistics.median(found):g} ({min(found)} to {max(found)})"


def runs(name: str, seconds: float, candidates: str = "published") -> list[Result]:
    network = scenario(name)
    return [solve(network, seed=seed, time_limit=seconds, candidates=candidates) for seed in SEEDS]


def costs_of(results: Sequence[Result]) -> str:
    return spread([result.plan.cost if result.plan else None for result in results])


def widest_gap(results: Sequence[Result]) -> float:
    return max(
        gap_percent(result.plan.cost, result.lower_bound or 0) if result.plan else 100
        for result in results
    )


def _proofs(seconds: float, names: Sequence[str]) -> None:
    heading(f"Published candidates, {seconds} s", "Scenario", "Cost", "Bound", "Widest gap (%)")
    for name in names:
        results = runs(name, seconds)
        bounds = spread([result.lower_bound for result in results])
        row(name, costs_of(results), bounds, widest_gap(results))


def ours() -> None:
    _proofs(1, NAMES)


def gaps() -> None:
    _proofs(60, ("polska", "nobel-germany", "germany50"))


def candidate_sets() -> None:
    heading(
        "The candidate sets, 3 s",
        "Scenario",
        "Published",
        "Wide",
        "Free",
        "Widest gap, free (%)",
        "Mean route, published → free (km)",
    )
    for name in NAMES:
        published, wide, free = (runs(name, 3, word) for word in ("published", "wide", "free"))
        plans = (published[0].plan, free[0].plan)
        km = [f"{length_summary(scenario(name), plan)['mean']:,.0f}" for plan in plans if plan]
        row(name, *map(costs_of, (published, wide, free)), widest_gap(free), " → ".join(km))
    longer = runs("cost266-light", 5, "free:4")
    row("cost266-light, `--max-detour 4`, 5 s", "", "", costs_of(longer), widest_gap(longer), "")


def large() -> None:
    heading("100 nodes, 10 s", "Cost", "Bound", "Widest gap (%)", "Peak memory (MB)")
    network = ["topohub:gabriel/100/0", "--traffic", "gravity", "--mean", "10"]
    plans = [
        json.loads(qnet("solve", *network, "--time-limit", 10, "--seed", seed, "--json")[1])
        for seed in SEEDS
    ]
    row(
        spread([plan["cost"] for plan in plans]),
        spread([plan["lower_bound"] for plan in plans]),
        max(gap_percent(plan["cost"], plan["lower_bound"]) for plan in plans),
        resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024,
    )


def peers() -> None:
    from benchmarks.peers import race

    race()


def main() -> None:
    ours()
    candidate_sets()
    large()
    gaps()
    peers()
