"""A plan as tables for people: circuits, routes and transceivers."""

from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from networks.core.candidates.paths import Fibres
from networks.core.plan import Plan, exact_loads
from networks.core.scenario import Path, Scenario


class Table(NamedTuple):
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]


class CircuitLoad(NamedTuple):
    path: Path
    circuits: int
    km: float
    gbps: float
    percent: float
    """Of the capacity of all its circuits."""


def path_lengths(scenario: Scenario, paths: set[Path]) -> dict[Path, float]:
    km = {(a, b): length for a, b, length in scenario.links}
    return {p: round(sum(km[min(hop), max(hop)] for hop in pairwise(p)), 3) for p in paths}


def circuit_loads(scenario: Scenario, plan: Plan) -> list[CircuitLoad]:
    load, (_, rate) = exact_loads(scenario, plan), scenario.exact_traffic
    km = path_lengths(scenario, {circuit.path for circuit in plan.circuits})
    return [
        CircuitLoad(
            c.path,
            c.count,
            km[c.path],
            round(load[c.path] / rate * scenario.circuit_gbps, 9),
            round(100 * load[c.path] / (rate * c.count), 1),
        )
        for c in plan.circuits
    ]


def route_lengths(scenario: Scenario, plan: Plan) -> list[float]:
    km = path_lengths(scenario, {path for route in plan.routes for path in route.circuits})
    return [round(sum(km[path] for path in route.circuits), 3) for route in plan.routes]


def length_summary(scenario: Scenario, plan: Plan) -> dict[str, float]:
    """What the routes cost in length, in km and as a factor over each demand's shortest path."""
    fibres, index, km = Fibres(scenario), scenario.index, route_lengths(scenario, plan) or [0.0]
    shortest = [
        fibres.tree(index[r.target])[0][index[r.source]]
        // len(index)
        / fibres.reach
        * scenario.reach_km
        for r in plan.routes
    ]
    detours = [own / least if least else 1.0 for own, least in zip(km, shortest, strict=False)] or [
        1.0
    ]
    return {
        "mean": round(fmean(km), 1),
        "longest": max(km),
        "mean_detour": round(fmean(detours), 3),
        "largest_detour": round(max(detours), 3),
    }


def circuits_table(scenario: Scenario, plan: Plan) -> Table:
    return Table(
        ("source", "target", "path", "circuits", "length (km)", "load (Gbit/s)", "load (%)"),
        [
            (c.path[0], c.path[-1], " > ".join(c.path), *c[1:])
            for c in circuit_loads(scenario, plan)
        ],
    )


def routes_table(scenario: Scenario, plan: Plan) -> Table:
    gbps = {demand[:2]: demand.gbps for demand in scenario.demands}
    return Table(
        ("source", "target", "demand (Gbit/s)", "circuits", "length (km)", "route"),
        [
            (a, b, gbps[a, b], len(legs), km, " | ".join(" > ".join(leg) for leg in legs))
            for (a, b, legs), km in zip(plan.routes, route_lengths(scenario, plan), strict=True)
        ],
    )


def transceivers_table(scenario: Scenario, plan: Plan) -> Table:
    used = plan.transceivers_used()
    return Table(
        ("node", "transceivers used", "transceivers installed"),
        [(node.name, used[node.name], node.transceivers) for node in scenario.nodes],
    )


def failures_table(scenario: Scenario) -> Table:
    failures = scenario.outage.failures
    rows = [("fibre", a, b) for a, b in failures.cuts]
    rows += [("node", name, "") for name in failures.nodes]
    return Table(("down", "node", "other end"), list(rows))


def unserved_table(scenario: Scenario) -> Table:
    return Table(("source", "target", "demand (Gbit/s)", "reason"), list(scenario.outage.unserved))


OUTAGE_TABLES = {"failures": failures_table, "unserved": unserved_table}
PLAN_TABLES = {
    "circuits": circuits_table,
    "routes": routes_table,
    "transceivers": transceivers_table,
}
