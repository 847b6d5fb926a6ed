"""The transceivers that are free at a node, and the circuits that two nodes can light with them."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

ByMode = Counter[int]
"""Numbers of circuits or transceivers. Modes are numbered as in ExactModes."""


class Stock(NamedTuple):
    freed: ByMode
    """Those of circuits that were switched off. They keep their modes."""
    spares: int
    """Those installed beyond the plan's. They can take any mode."""

    @property
    def total(self) -> int:
        return self.freed.total() + self.spares

    def without(self, circuits: ByMode) -> "Stock":
        """What is left once these circuits end here. They take freed transceivers first."""
        return Stock(self.freed - circuits, self.spares - (circuits - self.freed).total())


def circuits_between(
    start: Stock, end: Stock, rates: Mapping[int, int], traffic: int, most: float
) -> ByMode | None:
    """At most `most` circuits that together carry the traffic, or None if these stocks have none.

    `rates` has the modes that reach. They may be mixed, and spares are used as little as possible.
    """
    fastest_first = sorted(rates, key=rates.__getitem__, reverse=True)
    if not rates or traffic > rates[fastest_first[0]] * min(start.total, end.total, most):
        return None

    def fastest(offered: ByMode, number: float) -> ByMode:
        taken: ByMode = Counter()
        for mode in fastest_first:
            taken[mode] = int(min(offered[mode], number - taken.total()))
        return taken

    # A circuit has a freed transceiver at both ends, or a spare at one end, or a spare at both.
    paired = start.freed & end.freed
    for spare_pairs in range(min(start.spares, end.spares) + 1):
        possible = paired + Counter({fastest_first[0]: spare_pairs})
        possible += fastest(start.freed - paired, end.spares - spare_pairs)
        possible += fastest(end.freed - paired, start.spares - spare_pairs)
        circuits = fastest(possible, most)
        surplus = sum(rates[mode] * number for mode, number in circuits.items()) - traffic
        if surplus >= 0:
            for mode in reversed(fastest_first):
                needless = min(circuits[mode], surplus // rates[mode])
                circuits[mode] -= needless
                surplus -= needless * rates[mode]
            return +circuits
    return None
