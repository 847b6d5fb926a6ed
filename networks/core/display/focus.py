"""The part of a plan that touches one node, fibre or demand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from networks.core.basics.outage import Cut
from networks.core.plan import AnyRoute
from networks.core.scenario import Path, Scenario


def links_of(path: Path) -> Iterator[Cut]:
    """The ends of each link along a path, sorted as a scenario lists them."""
    return ((a, b) if a < b else (b, a) for a, b in pairwise(path))


@dataclass(frozen=True)
class Focus:
    """At most one field is set. With none, everything is in focus."""

    node: str | None = None
    fibre: Cut | None = None
    route: AnyRoute | None = None

    def __bool__(self) -> bool:
        return bool(self.node or self.fibre or self.route)

    def __str__(self) -> str:
        if self.route:
            return f"demand {self.route.source} → {self.route.target}"
        return f"fibre {' – '.join(self.fibre)}" if self.fibre else f"node {self.node}"

    def has_circuit(self, scenario: Scenario, path: Path) -> bool:
        if self.route:
            legs = self.route.circuits + self.route.backup
            return scenario.bundle(path) in map(scenario.bundle, legs)
        return self._lies_on(path)

    def has_route(self, route: AnyRoute) -> bool:
        if self.route:
            return route.ends == self.route.ends
        return any(map(self._lies_on, route.circuits + route.backup))

    def _lies_on(self, path: Path) -> bool:
        if self.fibre:
            return self.fibre in links_of(path)
        return self.node is None or self.node in path


def fibre_gbps(scenario: Scenario, routes: Iterable[AnyRoute]) -> dict[Cut, float]:
    """The traffic of these routes and their backups on each link, in its busier direction."""
    size = {demand.ends: demand.gbps for demand in scenario.demands}
    directed: dict[tuple[str, str], float] = defaultdict(float)
    for route in routes:
        for leg in route.circuits + route.backup:
            for hop in pairwise(leg):
                directed[hop] += size[route.ends]
    return {(a, b): round(max(directed[a, b], directed[b, a]), 6) for a, b, _ in scenario.links}
