"""What a failure does to a plan, and what can be brought back without buying anything.

Traffic that the failure misses stays where it is. A protected demand switches to its backup. For the
rest, broken circuits are first lit again along the shortest path that works. What is then still down
takes spare room, and new circuits between transceivers that are free. This is a quick rule and not a
search, so a planner may bring back more.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from networks.core.basics.outage import Failures, Unserved
from networks.core.candidates.paths import fibres_of
from networks.core.operation.lit_network import Leg, LitNetwork
from networks.core.operation.restoration import after_failures, without, without_backups
from networks.core.plan import AnyRoute, Plan, route_of
from networks.core.scenario import Demand, Path, Scenario, exact_sum
from networks.core.verification import OtherTraffic, loads_of, verify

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


def single_cuts(scenario: Scenario, plan: Plan) -> Iterator[Impact]:
    """Cut each fibre in turn."""
    running = RunningPlan(scenario, plan)
    for link in scenario.links:
        yield running.impact_of(Failures((link.ends,)))


def recover(scenario: Scenario, plan: Plan, failures: Failures) -> Recovery:
    """The plan must be a verified one of the scenario."""
    return RunningPlan(scenario, plan).recover(failures, scenario.demands)


class RunningPlan:
    """A verified plan, with what runs over each fibre, so that many failures can be tried on it."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario = scenario
        self._circuits = plan.circuits
        self._protected = set(scenario.protected)
        self._route = {route.ends: route for route in plan.routes}
        sizes, _ = scenario.exact_traffic
        self._size = {d.ends: size for d, size in zip(scenario.demands, sizes, strict=True)}
        self._loads = loads_of(plan.routes, self._size)
        self._demands_on: dict[Path, list[Demand]] = {circuit.path: [] for circuit in plan.circuits}
        for demand in scenario.demands:
            route = self._route[demand.ends]
            for path in route.circuits + route.backup:
                self._demands_on.setdefault(path, []).append(demand)
        self._paths_over: dict[frozenset[object], list[Path]] = defaultdict(list)
        for path in self._demands_on:
            for fibre in fibres_of([path]):
                self._paths_over[fibre].append(path)

    def impact_of(self, failures: Failures) -> Impact:
        """This looks only at the demands that are hit, and keeps no plan."""
        hit = {demand for path in self._broken_by(failures) for demand in self._demands_on[path]}
        if not hit:
            return Impact(failures, *[Traffic(())] * 4)
        after = self.recover(failures, sorted(hit))
        return Impact(failures, after.kept_up, after.interrupted, after.restored, after.lost)

    def recover(self, failures: Failures, demands: Sequence[Demand]) -> Recovery:
        """The result speaks only of these demands, which must include all that are hit.

        The others stay on their routes, and the plan is verified with their traffic on its circuits.
        """
        protected = tuple(demand.ends for demand in demands if demand.ends in self._protected)
        part = replace(self._scenario, demands=tuple(demands), protected=protected)
        working = after_failures(part, failures)
        broken = self._broken_by(failures)
        before = [self._route[demand.ends] for demand in demands]
        routes = {
            route.ends: route_of(route.ends, *intact)
            for route in before
            if (intact := _intact_parts(route, broken))
        }
        down = {route.ends for route in before} - routes.keys()
        kept_up = {ends for ends in routes if routes[ends].circuits != self._route[ends].circuits}

        other_loads = self._loads - loads_of(before, self._size)
        standing = other_loads + loads_of(routes.values(), self._size)
        network = LitNetwork(self._scenario, working, self._circuits, standing)
        connected = [self._route[d.ends] for d in working.demands if d.ends in down]
        routes |= self._restored(network, connected, broken)

        lost = [
            Unserved(*demand, "no transceivers or room are left for it")
            for demand in working.demands
            if demand.ends not in routes
        ]
        exposed = (ends for ends, route in routes.items() if not route.backup)
        served = without_backups(without(working, lost), exposed)
        after = Plan(network.circuits(), tuple(routes[d.ends] for d in served.demands))
        _, rate = self._scenario.exact_traffic
        verify(served, after, OtherTraffic(other_loads, rate))

        def traffic(ends: set[Ends]) -> Traffic:
            return Traffic(tuple(demand for demand in demands if demand.ends in ends))

        return Recovery(
            failures=failures,
            kept_up=traffic(kept_up),
            interrupted=traffic(down),
            restored=traffic(down & routes.keys()),
            lost=traffic(down - routes.keys()),
            scenario=served,
            plan=after,
        )

    def _broken_by(self, failures: Failures) -> set[Path]:
        fibres = fibres_of(failures.cuts)
        for node in failures.nodes:
            fibres.update(fibre for fibre in self._paths_over if node in fibre)
        return {path for fibre in fibres for path in self._paths_over.get(fibre, ())}

    def _restored(
        self, network: LitNetwork, down: list[AnyRoute], broken: set[Path]
    ) -> dict[Ends, AnyRoute]:
        """Return new routes for as many as possible of those that are down."""
        detours = self._light_again(network, down, broken)
        found: dict[Ends, AnyRoute] = {}
        for route in down:
            legs = [detours.get(leg) if leg in broken else leg for leg in route.circuits]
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

    def _light_again(
        self, network: LitNetwork, down: list[AnyRoute], broken: set[Path]
    ) -> dict[Path, Path]:
        """Switch the broken bundles off, and the needed ones on along a detour. Return the detours."""
        bundle_of = self._scenario.bundle
        needed = {bundle_of(leg) for route in down for leg in route.circuits}
        detours = {}
        for bundle in sorted(set(map(bundle_of, broken))):
            by_mode = network.circuits_on(bundle)
            for mode, number in by_mode.items():
                network.switch_off(bundle, mode, number)
            if not (by_mode and bundle in needed):
                continue
            path, in_reach = network.shortest(bundle[0], bundle[-1])
            all_reach = max(by_mode) < in_reach  # The modes that reach farther come first.
            if all_reach and by_mode.total() <= network.may_add(path):
                network.switch_on(Leg(path, by_mode))
                detours[bundle] = path
                if self._scenario.duplex:
                    detours[bundle[::-1]] = path[::-1]
        return detours


def _intact_parts(route: AnyRoute, broken: set[Path]) -> list[tuple[Path, ...]]:
    """Those of a route's own legs and its backup that still work."""
    return [legs for legs in (route.circuits, route.backup) if legs and broken.isdisjoint(legs)]
