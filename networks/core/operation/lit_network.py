"""The circuits that are switched on, with the room on them, and the transceivers that are left over."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from networks.core.candidates.paths import Fibres
from networks.core.operation.transceivers import ByMode, Stock, circuits_between
from networks.core.plan import AnyCircuit, circuit_of
from networks.core.scenario import Path, Scenario

_NEW_CIRCUIT = 10
"""In seeking a route, a new circuit counts as so many legs on circuits that have room."""
_NO_CIRCUITS: ByMode = Counter()


class Leg(NamedTuple):
    """A circuit path, and the circuits that must be added to it."""

    path: Path
    added: ByMode = _NO_CIRCUITS


class LitNetwork:
    """Traffic is in the unit of the intact scenario's `exact_traffic`."""

    def __init__(
        self,
        intact: Scenario,
        working: Scenario,
        circuits: Iterable[AnyCircuit],
        loads: Mapping[Path, int],
    ) -> None:
        """All the circuits begin lit, also those whose fibres `working` lacks."""
        self._scenario = working
        self._fibres = Fibres(working)
        self._names = [node.name for node in working.nodes]
        _, self._reaches = working.exact_lengths_and_reaches
        _, rate = intact.exact_traffic
        self._rates = [units * rate for units in intact.exact_modes.units]
        self.shortest = cache(self._shortest)

        self._lit: dict[Path, dict[int, int]] = defaultdict(dict)
        """For each bundle, its circuits by mode."""
        self._room: dict[str, dict[Path, int]] = defaultdict(dict)
        """For each node, the traffic that each circuit path from it can still take."""
        spares = {node.name: node.transceivers or 0 for node in intact.nodes}
        number = {mode.name: k for k, mode in enumerate(intact.exact_modes.modes)}
        for circuit in circuits:
            self._add(intact.bundle(circuit.path), number[circuit.mode or ""], circuit.count)
            spares[circuit.path[0]] -= circuit.count
            spares[circuit.path[-1]] -= circuit.count
        for path, load in loads.items():
            self.carry([path], load)
        self._stocks = {name: Stock(Counter(), max(left, 0)) for name, left in spares.items()}

    def _shortest(self, start: str, end: str) -> tuple[Path, int]:
        """The shortest working path, and the number of modes that reach along it, which may be 0."""
        a, b = self._scenario.index[start], self._scenario.index[end]
        if not self._fibres.tree(b).reaches(a):
            return (), 0
        path = self._fibres.best_path(a, b)
        length = sum(self._fibres.length[one][other] for one, other in pairwise(path))
        return tuple(self._names[node] for node in path), sum(length <= km for km in self._reaches)

    def circuits(self) -> tuple[AnyCircuit, ...]:
        modes = self._scenario.exact_modes.modes
        return tuple(
            sorted(
                circuit_of(path, number, modes[mode])
                for path, by_mode in self._lit.items()
                for mode, number in by_mode.items()
                if number
            )
        )

    def circuits_on(self, path: Path) -> ByMode:
        return +Counter(self._lit.get(self._scenario.bundle(path)))

    def may_add(self, path: Path) -> float:
        """How many more circuits the limit per path allows."""
        most = self._scenario.max_circuits
        return math.inf if most is None else most - self.circuits_on(path).total()

    def carry(self, legs: Iterable[Path], size: int) -> None:
        for path in legs:
            room = self._room[path[0]]
            room[path] = room.get(path, 0) - size

    def switch_on(self, leg: Leg) -> None:
        if not leg.added:
            return
        for mode, number in leg.added.items():
            self._add(self._scenario.bundle(leg.path), mode, number)
        for node in (leg.path[0], leg.path[-1]):
            self._stocks[node] = self._stocks[node].without(leg.added)

    def switch_off(self, bundle: Path, mode: int, number: int) -> None:
        self._add(bundle, mode, -number)
        for node in (bundle[0], bundle[-1]):
            self._stocks[node].freed[mode] += number

    def switch_off_idle(self) -> None:
        """Free the transceivers of every circuit that its path can do without."""
        for bundle, by_mode in self._lit.items():
            for mode in sorted(by_mode, key=self._rates.__getitem__, reverse=True):
                room = min(self._room[path[0]][path] for path in self._directions(bundle))
                if idle := min(by_mode[mode], room // self._rates[mode]):
                    self.switch_off(bundle, mode, idle)

    def _add(self, bundle: Path, mode: int, number: int) -> None:
        by_mode = self._lit[bundle]
        by_mode[mode] = by_mode.get(mode, 0) + number
        self.carry(self._directions(bundle), -number * self._rates[mode])

    def _directions(self, bundle: Path) -> tuple[Path, ...]:
        return (bundle, bundle[::-1]) if self._scenario.duplex else (bundle,)

    def find_route(self, source: str, target: str, size: int) -> list[Leg] | None:
        """The legs of a route over circuits with room, and over as few new ones as possible."""
        if size == 0:  # It needs no circuit, so any working links will do.
            return [Leg(hop) for hop in pairwise(self.shortest(source, target)[0])]
        equipped = [name for name, stock in self._stocks.items() if stock.total]
        legs_to: dict[str, list[Leg]] = {source: []}
        price_to = {source: 0}
        waiting = [(0, source)]

        def onward(node: str, price: int) -> Iterator[tuple[int, Leg]]:
            """The legs that may improve on the best way to their ends, with their prices."""
            for path, room in self._room[node].items():
                if room >= size and price + 1 < price_to.get(path[-1], math.inf):
                    yield price + 1, Leg(path)
            if node not in equipped:
                return
            arriving = legs_to[node][-1].added if legs_to[node] else _NO_CIRCUITS
            stock = self._stocks[node].without(arriving)
            if not stock.total:
                return
            for end in equipped:
                may_improve = price + 1 + _NEW_CIRCUIT < price_to.get(end, math.inf)
                if may_improve and (leg := self._new_leg(node, stock, end, size)):
                    yield price + 1 + _NEW_CIRCUIT * leg.added.total(), leg

        while waiting:
            price, node = heappop(waiting)
            if price + 1 >= price_to.get(target, math.inf):
                break
            if price > price_to[node]:  # A better way to it has been followed already.
                continue
            for new_price, leg in onward(node, price):
                end = leg.path[-1]
                if new_price < price_to.get(end, math.inf):
                    price_to[end] = new_price
                    legs_to[end] = [*legs_to[node], leg]
                    heappush(waiting, (new_price, end))
        return legs_to.get(target)

    def _new_leg(self, start: str, stock: Stock, end: str, size: int) -> Leg | None:
        """The circuits, in any mix of modes, that would make room on the shortest path to `end`."""
        path, in_reach = self.shortest(start, end)
        if not in_reach:
            return None
        rates = dict(enumerate(self._rates[:in_reach]))
        lacking = size - self._room[start].get(path, 0)
        added = circuits_between(stock, self._stocks[end], rates, lacking, self.may_add(path))
        return Leg(path, added) if added else None
