"""The circuits that are switched on, with their loads, and the transceivers that are left over."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from networks.core.candidates.paths import Fibres
from networks.core.plan import AnyCircuit, circuit_of
from networks.core.scenario import Path, Scenario, ceil_div

_NEW_CIRCUIT = 10
"""In seeking a route, a new circuit counts as so many legs on circuits that have room."""


class Leg(NamedTuple):
    """A circuit path, and the circuits that must be added to it. Modes are numbered as in ExactModes."""

    path: Path
    mode: int = 0
    added: int = 0


class LitNetwork:
    """Traffic is in the unit of the intact scenario's `exact_traffic`."""

    def __init__(self, intact: Scenario, working: Scenario, circuits: Iterable[AnyCircuit]) -> None:
        """All the circuits begin lit and empty, also those whose fibres `working` lacks."""
        self._scenario = working
        self._fibres = Fibres(working)
        self._names = [node.name for node in working.nodes]
        _, self._reaches = working.exact_lengths_and_reaches
        _, rate = intact.exact_traffic
        self._rates = [units * rate for units in intact.exact_modes.units]
        self.shortest = cache(self._shortest)

        number = {mode.name: k for k, mode in enumerate(intact.exact_modes.modes)}
        self.lit: dict[Path, Counter[int]] = defaultdict(Counter)
        """For each bundle, its circuits by mode."""
        self._spares = Counter({node.name: node.transceivers or 0 for node in intact.nodes})
        """Installed transceivers beyond those of the plan. They can take any mode."""
        for circuit in circuits:
            self.lit[intact.bundle(circuit.path)][number[circuit.mode or ""]] += circuit.count
            self._spares.subtract({circuit.path[0]: circuit.count, circuit.path[-1]: circuit.count})
        self._spares = +self._spares
        self._freed: Counter[tuple[str, int]] = Counter()
        self.load: Counter[Path] = Counter()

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
                for path, by_mode in self.lit.items()
                for mode, number in (+by_mode).items()
            )
        )

    def carry(self, legs: Iterable[Path], size: int) -> None:
        for path in legs:
            self.load[path] += size

    def switch_off(self, bundle: Path, mode: int, number: int) -> None:
        self.lit[bundle][mode] -= number
        self._freed.update({(bundle[0], mode): number, (bundle[-1], mode): number})

    def switch_on(self, leg: Leg) -> None:
        self.lit[self._scenario.bundle(leg.path)][leg.mode] += leg.added
        for node in (leg.path[0], leg.path[-1]):
            reused = min(leg.added, self._freed[node, leg.mode])
            self._freed[node, leg.mode] -= reused
            self._spares[node] -= leg.added - reused

    def switch_off_idle(self) -> None:
        """Free the transceivers of every circuit that its path can do without."""
        for bundle, by_mode in self.lit.items():
            for mode in sorted(by_mode, key=self._rates.__getitem__, reverse=True):
                room = min(map(self._room, self._directions(bundle)))
                self.switch_off(bundle, mode, min(by_mode[mode], room // self._rates[mode]))

    def has_room_for(self, path: Path, circuits: int) -> bool:
        most = self._scenario.max_circuits
        return most is None or self.lit[self._scenario.bundle(path)].total() + circuits <= most

    def _directions(self, bundle: Path) -> tuple[Path, ...]:
        return (bundle, bundle[::-1]) if self._scenario.duplex else (bundle,)

    def _room(self, path: Path) -> int:
        by_mode = self.lit.get(self._scenario.bundle(path), Counter())
        return sum(number * self._rates[mode] for mode, number in by_mode.items()) - self.load[path]

    def find_route(self, source: str, target: str, size: int) -> list[Leg] | None:
        """The legs of a route over circuits with room, and over as few new ones as possible."""
        if size == 0:  # It needs no circuit, so any working links will do.
            return [Leg(hop) for hop in pairwise(self.shortest(source, target)[0])]
        with_room = defaultdict(list)
        for bundle, by_mode in self.lit.items():
            for path in self._directions(bundle) if by_mode.total() else ():
                with_room[path[0]].append(path)
        equipped = sorted({*+self._spares, *(node for node, _ in +self._freed)})
        settled = set()
        waiting: list[tuple[int, str, list[Leg]]] = [(0, source, [])]
        while waiting:
            price, node, legs = heappop(waiting)
            if node == target:
                return legs
            if node in settled:
                continue
            settled.add(node)
            onward = [Leg(path) for path in with_room[node] if self._room(path) >= size]
            for end in equipped if node in equipped else ():
                if end not in settled:
                    onward += self._new_legs(node, end, size, legs[-1] if legs else Leg(()))
            for leg in onward:
                heappush(
                    waiting, (price + 1 + _NEW_CIRCUIT * leg.added, leg.path[-1], [*legs, leg])
                )
        return None

    def _new_legs(self, start: str, end: str, size: int, arriving: Leg) -> list[Leg]:
        """For each mode that both ends have transceivers of, the circuits that would make room."""
        path, in_reach = self.shortest(start, end)
        legs = []
        for mode in range(in_reach):
            added = ceil_div(size - self._room(path), self._rates[mode])
            at_start, at_end = (
                self._freed[node, mode] + self._spares[node] for node in (start, end)
            )
            # The arriving leg takes transceivers here too: freed ones of its mode, and then spares.
            if mode == arriving.mode:
                at_start -= arriving.added
            else:
                at_start -= max(arriving.added - self._freed[start, arriving.mode], 0)
            if 0 < added <= min(at_start, at_end) and self.has_room_for(path, added):
                legs.append(Leg(path, mode, added))
        return legs
