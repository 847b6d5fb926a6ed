"""From one plan to the next, as an SDN controller carries it out."""

from collections import Counter
from typing import Any

from networks.core.plan import AnyRoute, Plan
from networks.core.scenario import Path, Scenario

NO_PLAN = Plan((), ())

Kind = tuple[Path, str]
"""A path and the name of a mode."""


def changes(scenario: Scenario, old: Plan, new: Plan) -> dict[str, Any]:
    """List the circuits to set up, the demands to move, and the circuits to tear down.

    Done in that order, they interrupt no traffic, but the old and the new circuits must run at once.
    `short_of_transceivers` names the nodes that have too few transceivers for that. In a move,
    `from` is None for a demand that is new, and `to` is None for one that has gone. A protected
    demand also has `from_backup` and `to_backup`.
    """
    before = _running(scenario, old)
    after = _running(scenario, new)
    old_routes = {route.ends: route for route in old.routes}
    new_routes = {route.ends: route for route in new.routes}

    def listed(circuits: Counter[Kind]) -> list[dict[str, Any]]:
        return [
            {"path": list(path), "count": count} | ({"mode": mode} if mode else {})
            for (path, mode), count in sorted(circuits.items())
        ]

    needed_at_once: Counter[str] = Counter()
    for (path, _), count in (before | after).items():
        needed_at_once.update({path[0]: count, path[-1]: count})
    return {
        "set_up": listed(after - before),
        "move": [
            _move(ends, old_routes.get(ends), new_routes.get(ends))
            for ends in sorted(old_routes.keys() | new_routes.keys())
            if old_routes.get(ends) != new_routes.get(ends)
        ],
        "tear_down": listed(before - after),
        "short_of_transceivers": [
            node.name
            for node in scenario.nodes
            if node.transceivers is not None and needed_at_once[node.name] > node.transceivers
        ],
    }


def _move(ends: tuple[str, str], old: AnyRoute | None, new: AnyRoute | None) -> dict[str, Any]:
    move: dict[str, Any] = {"source": ends[0], "target": ends[1]}
    for key, route in (("from", old), ("to", new)):
        move[key] = route and list(map(list, route.circuits))
        if route and route.backup:
            move[f"{key}_backup"] = list(map(list, route.backup))
    return move


def moved(old: Plan, new: Plan) -> int:
    """Count the demands that both plans carry, but on different routes."""
    was = {route.ends: route for route in old.routes}
    return sum(was.get(route.ends, route) != route for route in new.routes)


def _running(scenario: Scenario, plan: Plan) -> Counter[Kind]:
    circuits: Counter[Kind] = Counter()
    for circuit in plan.circuits:
        circuits[scenario.bundle(circuit.path), circuit.mode or ""] += circuit.count
    return circuits
