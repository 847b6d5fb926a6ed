"""A plan as tables for people: circuits, routes and transceivers."""

from functools import lru_cache
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from scipy.sparse.csgraph import dijkstra

from experimentdb.core.arrays import Floats
from networks.core.candidates.paths import fibre_matrix
from networks.core.plan import Plan
from networks.core.scenario import Path, Scenario
from networks.core.verification import exact_capacities, exact_loads


class Table(NamedTuple):
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]


class CircuitLoad(NamedTuple):
    """The parallel circuits of one mode on one path, and their share of its traffic.

    Of duplex circuits, it is that of the busier direction.
    """

    path: Path
    circuits: int
    km: float
    gbps: float
    percent: float
    """The traffic as a percentage of the capacity of these circuits."""
    mode: str | None = None


def path_lengths(scenario: Scenario, paths: set[Path]) -> dict[Path, float]:
    """Return the length of each path in km."""
    link_km = {link.ends: link.km for link in scenario.links}  # A link's ends are sorted.
    return {
        path: round(sum(link_km[min(hop), max(hop)] for hop in pairwise(path)), 3) for path in paths
    }


def circuit_loads(scenario: Scenario, plan: Plan) -> list[CircuitLoad]:
    # The loads and the capacities are whole multiples of the same unit.
    load = exact_loads(scenario, plan)
    capacity = exact_capacities(scenario, plan)
    gbps_of = {mode.name: mode.gbps for mode in scenario.exact_modes.modes}
    km = path_lengths(scenario, {circuit.path for circuit in plan.circuits})
    loads = []
    for circuit in plan.circuits:
        path = circuit.path
        busier = max(load[path], load[path[::-1]]) if scenario.duplex else load[path]
        offered = capacity[scenario.bundle(path)]
        gbps = round(busier * circuit.count / offered * gbps_of[circuit.mode or ""], 9)
        loads.append(
            CircuitLoad(
                path, circuit.count, km[path], gbps, round(100 * busier / offered, 1), circuit.mode
            )
        )
    return loads


def route_lengths(scenario: Scenario, plan: Plan) -> list[float]:
    """Return the length in km of each of the plan's routes."""
    km = path_lengths(scenario, {path for route in plan.routes for path in route.circuits})
    return [round(sum(km[path] for path in route.circuits), 3) for route in plan.routes]


def length_summary(scenario: Scenario, plan: Plan) -> dict[str, float]:
    """Return the mean and the largest of the routes' lengths in km, and of their detours.

    A detour is the length of a route divided by that of its demand's shortest path.
    """
    km = route_lengths(scenario, plan)
    detours = [
        length / shortest if shortest else 1.0
        for length, shortest in zip(km, _shortest_lengths(scenario, plan), strict=True)
    ]
    if not plan.routes:
        km = [0.0]
        detours = [1.0]
    return {
        "mean": round(fmean(km), 1),
        "longest": max(km),
        "mean_detour": round(fmean(detours), 3),
        "largest_detour": round(max(detours), 3),
    }


def _shortest_lengths(scenario: Scenario, plan: Plan) -> list[float]:
    """For each route, return the km of the shortest path between its ends."""
    index = scenario.index
    fibres = fibre_matrix(scenario)

    @lru_cache(maxsize=1)  # The routes are sorted by their sources.
    def km_from(source: str) -> Floats:
        return dijkstra(fibres, directed=False, indices=index[source])

    return [float(km_from(route.source)[index[route.target]]) for route in plan.routes]


def circuits_table(scenario: Scenario, plan: Plan) -> Table:
    columns = ("source", "target", "path", "circuits", "length (km)", "load (Gbit/s)", "load (%)")
    rows = [
        (
            path[0],
            path[-1],
            " > ".join(path),
            circuits,
            km,
            gbps,
            percent,
            *([mode] if mode else []),
        )
        for path, circuits, km, gbps, percent, mode in circuit_loads(scenario, plan)
    ]
    return Table((*columns, "mode") if scenario.modes else columns, rows)


def routes_table(scenario: Scenario, plan: Plan) -> Table:
    def text_of(legs: tuple[Path, ...]) -> str:
        return " | ".join(" > ".join(leg) for leg in legs)

    gbps = {demand.ends: demand.gbps for demand in scenario.demands}
    has_backups = any(route.backup for route in plan.routes)
    rows = []
    for route, km in zip(plan.routes, route_lengths(scenario, plan), strict=True):
        row = (*route.ends, gbps[route.ends], len(route.circuits), km, text_of(route.circuits))
        rows.append((*row, text_of(route.backup)) if has_backups else row)
    columns = ("source", "target", "demand (Gbit/s)", "circuits", "length (km)", "route")
    return Table((*columns, "backup") if has_backups else columns, rows)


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
