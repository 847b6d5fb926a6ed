"""What a failure does to a plan, and what can be brought back without buying anything.

Traffic that the failure misses stays where it is. A protected demand switches to its backup. For the
rest, broken circuits are first lit again along the shortest path that works. What is then still down
takes spare room, and new circuits between transceivers that are free. This is a quick rule and not a
search, so a planner may bring back more.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from networks.core.candidates.paths import fibres_of
from networks.core.model.outage import Failures, Unserved
from networks.core.operation.lit_network import Leg, LitNetwork
from networks.core.operation.restoration import after_failures, without, without_backups
from networks.core.plan import AnyRoute, Plan, route_of
from networks.core.scenario import Demand, Path, Scenario, exact_sum
from networks.core.verification import verify

Ends = tuple[str, str]


class Traffic(NamedTuple):
    demands: tuple[Demand, ...]

    @property
    def gbps(self) -> float:
        return exact_sum(demand.gbps for demand in self.demands)


@dataclass(frozen=True)
class Impact:
    """What becomes of the traffic that a failure touches."""

    failures: Failures
    kept_up: Traffic
    """Its route is down, and its backup carries it without a break."""
    interrupted: Traffic
    """It is either restored or lost."""
    restored: Traffic
    lost: Traffic


@dataclass(frozen=True)
class Recovery(Impact):
    scenario: Scenario
    """What works afterwards. Its outage names the lost demands, and those left without a backup."""
    plan: Plan
    """Verified against that scenario."""

    @property
    def impact(self) -> Impact:
        """The same without the bulky scenario and plan."""
        return Impact(self.failures, self.kept_up, self.interrupted, self.restored, self.lost)


def single_cuts(scenario: Scenario, plan: Plan) -> Iterator[Recovery]:
    """Cut each fibre in turn."""
    for link in scenario.links:
        yield recover(scenario, plan, Failures((link.ends,)))


def recover(scenario: Scenario, plan: Plan, failures: Failures) -> Recovery:
    """The plan must be a verified one of the scenario."""
    working = after_failures(scenario, failures)
    fibres = {frozenset(link.ends) for link in working.links}
    all_legs = {leg for route in plan.routes for leg in route.circuits + route.backup}
    all_legs.update(circuit.path for circuit in plan.circuits)
    broken = {path for path in all_legs if not fibres_of([path]) <= fibres}
    broken.update([path[::-1] for path in broken])

    routes: dict[Ends, AnyRoute] = {}
    kept_up = set()
    down = []
    for route in plan.routes:
        intact = [
            legs for legs in (route.circuits, route.backup) if legs and broken.isdisjoint(legs)
        ]
        if not intact:
            down.append(route)
            continue
        routes[route.ends] = route_of(route.ends, *intact)
        if intact[0] != route.circuits:
            kept_up.add(route.ends)

    restorer = _Restorer(scenario, working, plan, broken)
    routes |= restorer.routes(routes.values(), down)
    lost = [
        Unserved(*demand, "no transceivers or room are left for it")
        for demand in working.demands
        if demand.ends not in routes
    ]
    exposed = (ends for ends, route in routes.items() if not route.backup)
    served = without_backups(without(working, lost), exposed)
    after = Plan(restorer.network.circuits(), tuple(routes[d.ends] for d in served.demands))
    verify(served, after)

    def traffic(ends: set[Ends]) -> Traffic:
        return Traffic(tuple(demand for demand in scenario.demands if demand.ends in ends))

    interrupted = {route.ends for route in down}
    return Recovery(
        failures=failures,
        kept_up=traffic(kept_up),
        interrupted=traffic(interrupted),
        restored=traffic(interrupted & routes.keys()),
        lost=traffic(interrupted - routes.keys()),
        scenario=served,
        plan=after,
    )


class _Restorer:
    def __init__(self, intact: Scenario, working: Scenario, plan: Plan, broken: set[Path]) -> None:
        self.network = LitNetwork(intact, working, plan.circuits)
        self._bundle = intact.bundle
        self._broken = broken
        self._connected = {demand.ends for demand in working.demands}
        sizes, _ = intact.exact_traffic
        self._size = {d.ends: size for d, size in zip(intact.demands, sizes, strict=True)}

    def routes(self, standing: Iterable[AnyRoute], down: list[AnyRoute]) -> dict[Ends, AnyRoute]:
        """Return new routes for as many as possible of those that are down."""
        network = self.network
        for route in standing:
            network.carry(route.circuits + route.backup, self._size[route.ends])
        down = [route for route in down if route.ends in self._connected]
        detours = self._light_again({self._bundle(leg) for route in down for leg in route.circuits})
        found: dict[Ends, AnyRoute] = {}
        for route in down:
            legs = [detours.get(leg) if leg in self._broken else leg for leg in route.circuits]
            if None not in legs:
                found[route.ends] = route_of(route.ends, list(filter(None, legs)))
                network.carry(found[route.ends].circuits, self._size[route.ends])

        waiting = [route.ends for route in down if route.ends not in found]
        if waiting:
            network.switch_off_idle()
        for ends in sorted(waiting, key=self._size.__getitem__, reverse=True):
            if new_legs := network.find_route(*ends, self._size[ends]):
                for leg in new_legs:
                    network.switch_on(leg)
                found[ends] = route_of(ends, [leg.path for leg in new_legs])
                network.carry(found[ends].circuits, self._size[ends])
        return found

    def _light_again(self, needed: set[Path]) -> dict[Path, Path]:
        """Switch the broken bundles off, and the needed ones on along a detour. Return the detours."""
        network = self.network
        detours = {}
        for bundle in sorted(self._broken & network.lit.keys()):
            by_mode = +network.lit[bundle]
            for mode, number in by_mode.items():
                network.switch_off(bundle, mode, number)
            path, in_reach = network.shortest(bundle[0], bundle[-1])
            all_reach = max(by_mode) < in_reach  # The modes that reach farther come first.
            if bundle in needed and all_reach and network.has_room_for(path, by_mode.total()):
                for mode, number in by_mode.items():
                    network.switch_on(Leg(path, mode, number))
                detours[bundle] = path
                if self._bundle(bundle[::-1]) == bundle:
                    detours[bundle[::-1]] = path[::-1]
        return detours
