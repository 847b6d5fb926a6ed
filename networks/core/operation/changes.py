"""From one plan to the next, as an SDN controller carries it out."""

from collections import Counter
from typing import Any

from networks.core.plan import Plan
from networks.core.scenario import Path, Scenario

NO_PLAN = Plan((), ())


def changes(scenario: Scenario, old: Plan, new: Plan) -> dict[str, Any]:
    """List the circuits to set up, the demands to move, and the circuits to tear down.

    Done in that order, they interrupt no traffic, but the old and the new circuits must run at once.
    `short_of_transceivers` names the nodes that have too few transceivers for that. In a move,
    `from` is None for a demand that is new, and `to` is None for one that has gone.
    """
    before = _running(old)
    after = _running(new)
    old_routes = _paths_by_demand(old)
    new_routes = _paths_by_demand(new)

    def listed(circuits: Counter[Path]) -> list[dict[str, Any]]:
        return [{"path": list(path), "count": count} for path, count in sorted(circuits.items())]

    needed_at_once: Counter[str] = Counter()
    for path, count in (before | after).items():
        needed_at_once.update({path[0]: count, path[-1]: count})
    return {
        "set_up": listed(after - before),
        "move": [
            {
                "source": source,
                "target": target,
                "from": old_routes.get((source, target)),
                "to": new_routes.get((source, target)),
            }
            for source, target in sorted(old_routes.keys() | new_routes.keys())
            if old_routes.get((source, target)) != new_routes.get((source, target))
        ],
        "tear_down": listed(before - after),
        "short_of_transceivers": [
            node.name
            for node in scenario.nodes
            if node.transceivers is not None and needed_at_once[node.name] > node.transceivers
        ],
    }


def moved(old: Plan, new: Plan) -> int:
    """Count the demands that both plans carry, but on different routes."""
    was = {route.ends: route for route in old.routes}
    return sum(was.get(route.ends, route) != route for route in new.routes)


def _paths_by_demand(plan: Plan) -> dict[tuple[str, str], list[list[str]]]:
    return {route.ends: [list(path) for path in route.circuits] for route in plan.routes}


def _running(plan: Plan) -> Counter[Path]:
    circuits: Counter[Path] = Counter()
    for path, count in plan.circuits:
        circuits[path] += count
    return circuits
