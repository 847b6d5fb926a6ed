"""A network, its traffic and its equipment."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from experimentdb.core.errors import InputError, quoted
from experimentdb.core.hashing import content_hash
from experimentdb.core.terms import Terms
from networks.core.model.outage import Outage

Path = tuple[str, ...]
"""Node names in the order of travel."""


class Coordinates(StrEnum):
    """What the positions of nodes mean. The value is their key in a scenario file."""

    DEGREES = "pos"
    KM = "xy_km"
    DRAWING = "xy"


class Node(NamedTuple):
    name: str
    position: tuple[float, float] | None = None
    transceivers: int | None = None
    """η_v; None for no limit."""


class Link(NamedTuple):
    """A fibre in each direction."""

    source: str
    target: str
    km: float


class Demand(NamedTuple):
    """h_d, in one direction."""

    source: str
    target: str
    gbps: float


@dataclass(frozen=True)
class Scenario:
    """Nodes, links and demands are kept sorted by name, so their given order changes nothing.

    A number means the decimal that it prints as: 0.1 is one tenth.
    """

    name: str = field(compare=False)
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    demands: tuple[Demand, ...]
    circuit_gbps: float = 100.0
    """ξ."""
    reach_km: float = 1000.0
    max_circuits: int | None = None
    """ω_max; None for no limit."""
    coordinates: Coordinates = Coordinates.DEGREES
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What was assumed, merged or dropped on reading."""
    outage: Outage = field(default=Outage(), compare=False)
    """Where it is what failures have left of another scenario: those, and the demands left out."""
    terms: Terms | None = field(default=None, compare=False)
    """Those of its source, where the file or the catalogue gives them."""

    def __post_init__(self) -> None:
        canonical = {
            "nodes": tuple(sorted(self.nodes, key=lambda node: node.name)),
            "links": tuple(
                sorted(Link(min(a, b), max(a, b), float(km)) for a, b, km in self.links)
            ),
            "demands": tuple(sorted(Demand(a, b, float(gbps)) for a, b, gbps in self.demands)),
            "circuit_gbps": float(self.circuit_gbps),
            "reach_km": float(self.reach_km),
        }
        for name, value in canonical.items():
            object.__setattr__(self, name, value)
        if len(self.index) < len(self.nodes):
            raise InputError("two nodes have the same name", self.name)
        self._check_pairs("link", self.links)
        self._check_pairs("demand", self.demands)
        if not (0 < self.circuit_gbps < math.inf and 0 < self.reach_km < math.inf):
            raise InputError("the circuit rate and the reach must be above 0", self.name)
        limits = [self.max_circuits, *(node.transceivers for node in self.nodes)]
        if any(limit is not None and limit < 0 for limit in limits):
            raise InputError("a limit on circuits or transceivers is negative", self.name)

    def _check_pairs(self, kind: str, records: Iterable[tuple[str, str, float]]) -> None:
        previous = None
        for a, b, amount in records:
            if a not in self.index or b not in self.index:
                cause = "names an unknown node"
            elif a == b or (a, b) == previous:
                cause = "is a loop" if a == b else "is given twice"
            elif not 0 <= amount < math.inf:
                cause = f"has the value {amount}"
            else:
                previous = (a, b)
                continue
            raise InputError(f"the {kind} from {quoted(a)} to {quoted(b)} {cause}", self.name)

    @cached_property
    def index(self) -> dict[str, int]:
        return {node.name: i for i, node in enumerate(self.nodes)}

    @cached_property
    def fingerprint(self) -> str:
        """The same for equal scenarios, in every installation."""
        return content_hash(
            self.nodes,
            self.links,
            self.demands,
            self.circuit_gbps,
            self.reach_km,
            self.max_circuits,
        )

    @cached_property
    def exact_traffic(self) -> tuple[list[int], int]:
        """The demands and the circuit rate, as whole multiples of one unit."""
        rate, *sizes = in_common_unit([self.circuit_gbps, *(d.gbps for d in self.demands)])
        return sizes, rate

    @cached_property
    def exact_lengths(self) -> tuple[list[int], int]:
        """The links' lengths and the reach, as whole multiples of one unit."""
        reach, *lengths = in_common_unit([self.reach_km, *(link.km for link in self.links)])
        return lengths, reach


def in_common_unit(numbers: Iterable[float]) -> list[int]:
    """The smallest integers in the same ratios as the numbers' decimal values."""
    ratios = [Decimal(repr(number)).as_integer_ratio() for number in numbers]
    common = math.lcm(*{denominator for _, denominator in ratios})
    whole = [numerator * (common // denominator) for numerator, denominator in ratios]
    divisor = math.gcd(*whole) or 1
    return [number // divisor for number in whole]


def exact_sum(numbers: Iterable[float]) -> float:
    """The sum of the decimal values: 0.1 and 0.2 make 0.3."""
    return float(sum(Decimal(repr(number)) for number in numbers))


def ceil_div(amount: int, unit: int) -> int:
    return -(-amount // unit)
