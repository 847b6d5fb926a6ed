"""From one plan to the next, as an SDN controller carries it out."""

from collections import Counter
from typing import Any

from networks.core.plan import Plan
from networks.core.scenario import Path, Scenario

NO_PLAN = Plan((), ())


def changes(scenario: Scenario, old: Plan, new: Plan) -> dict[str, Any]:
    """Circuits to set up, demands to move, circuits to tear down: in that order, nothing is interrupted.

    That takes the old and the new circuits at once; `short_of_transceivers` names the nodes that
    cannot. A demand that is new has no route `from`, and one that has gone none `to`.
    """
    before, after = _running(old), _running(new)
    was, now = (
        {route[:2]: [list(path) for path in route.circuits] for route in plan.routes}
        for plan in (old, new)
    )

    def listed(circuits: Counter[Path]) -> list[dict[str, Any]]:
        return [{"path": list(path), "count": count} for path, count in sorted(circuits.items())]

    both: Counter[str] = Counter()
    for path, count in (before | after).items():
        both.update({path[0]: count, path[-1]: count})
    return {
        "set_up": listed(after - before),
        "move": [
            {"source": pair[0], "target": pair[1], "from": was.get(pair), "to": now.get(pair)}
            for pair in sorted(was.keys() | now.keys())
            if was.get(pair) != now.get(pair)
        ],
        "tear_down": listed(before - after),
        "short_of_transceivers": [
            n.name
            for n in scenario.nodes
            if n.transceivers is not None and both[n.name] > n.transceivers
        ],
    }


def moved(old: Plan, new: Plan) -> int:
    """The demands of both plans that change their route."""
    was = {route[:2]: route for route in old.routes}
    return sum(was.get(route[:2], route) != route for route in new.routes)


def _running(plan: Plan) -> Counter[Path]:
    circuits: Counter[Path] = Counter()
    for path, count in plan.circuits:
        circuits[path] += count
    return circuits
