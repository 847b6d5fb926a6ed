"""A network, its traffic and its equipment."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from experimentdb.core.errors import InputError, count, quoted
from experimentdb.core.hashing import content_hash
from experimentdb.core.notebook import facts_html
from experimentdb.core.terms import Terms
from networks.core.basics.modes import ExactModes, Mode, check_modes
from networks.core.basics.outage import Outage

Path = tuple[str, ...]
"""Node names in the order of travel."""
AnyPath = TypeVar("AnyPath", tuple[str, ...], tuple[int, ...])


class Coordinates(StrEnum):
    """What the positions of nodes mean. The value is their key in a scenario file."""

    DEGREES = "pos"
    KM = "xy_km"
    DRAWING = "xy"


class Node(NamedTuple):
    """A site of the network. `Scenario.coordinates` says what its position means."""

    name: str
    position: tuple[float, float] | None = None
    transceivers: int | None = None
    """The transceivers installed here (the paper's η_v), or None for no limit."""


class Link(NamedTuple):
    """A pair of fibres between two nodes, one for each direction."""

    source: str
    target: str
    km: float

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target


class Demand(NamedTuple):
    """The traffic from one node to another (the paper's h_d). The way back is another demand."""

    source: str
    target: str
    gbps: float

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target


@dataclass(frozen=True)
class Scenario:
    """A network with its traffic and equipment: everything that a plan is made for.

    Nodes, links and demands are kept sorted by name, so their given order changes nothing.
    A number means the decimal that it prints as: 0.1 is exactly one tenth.
    """

    name: str = field(compare=False)
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    demands: tuple[Demand, ...]
    circuit_gbps: float = 100.0
    """The data rate of one circuit (the paper's ξ). With modes, the largest that divides all of theirs."""
    reach_km: float = 1000.0
    """The longest distance that a circuit can span. With modes, the longest of theirs."""
    max_circuits: int | None = None
    """The most parallel circuits per circuit path (the paper's ω_max), or None for no limit."""
    coordinates: Coordinates = Coordinates.DEGREES
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What was assumed, merged or dropped on reading."""
    outage: Outage = field(default=Outage(), compare=False)
    """The failures that turned another scenario into this one, and the demands lost to them."""
    terms: Terms | None = field(default=None, compare=False)
    """The licence and citation of the data, if the file or the catalogue gives them."""
    traffic_seed: int | None = field(default=None, compare=False)
    """The seed that it was read with, which generated demands follow."""
    duplex: bool = False
    """Whether a circuit carries its rate in both directions, on one transceiver at each end."""
    modes: tuple[Mode, ...] = ()
    """The ways to run a circuit. Without any, each has `circuit_gbps` and `reach_km`, and costs 1."""
    protected: tuple[tuple[str, str], ...] = ()
    """The ends of the demands that also get a backup route, which shares no fibre with their route."""
    stored_as: str = field(default="", init=False, compare=False, repr=False)
    """The hash of the row that it was loaded from, where its results belong. A changed copy has none."""

    def __post_init__(self) -> None:
        self._normalise()
        self._validate()

    def _normalise(self) -> None:
        """Sort the records and make amounts floats, so that equal scenarios hash alike."""
        links = (Link(min(a, b), max(a, b), float(km)) for a, b, km in self.links)
        demands = (Demand(source, target, float(gbps)) for source, target, gbps in self.demands)
        canonical: dict[str, Any] = {
            "modes": (),
            "protected": (),
            "nodes": tuple(sorted(self.nodes, key=lambda node: node.name)),
            "links": tuple(sorted(links)),
            "demands": tuple(sorted(demands)),
            "circuit_gbps": float(self.circuit_gbps),
            "reach_km": float(self.reach_km),
        }
        if self.protected:
            asked = {demand.ends for demand in canonical["demands"]}
            canonical["protected"] = tuple(sorted(asked & {(a, b) for a, b in self.protected}))
        if self.modes:
            modes = [Mode(name, *map(float, numbers)) for name, *numbers in self.modes]
            check_modes(modes, self.name)
            canonical["modes"] = tuple(sorted(modes, key=lambda mode: (mode.gbps, mode.name)))
            canonical["circuit_gbps"] = float(ExactModes.of(modes).unit_gbps)
            canonical["reach_km"] = max(mode.reach_km for mode in modes)
        for name, value in canonical.items():
            object.__setattr__(self, name, value)  # The dataclass is frozen.

    def _validate(self) -> None:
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
        """Refuse the first faulty link or demand. They are sorted, so repeats are neighbours."""
        previous = None
        for a, b, amount in records:
            if a not in self.index or b not in self.index:
                cause = "names an unknown node"
            elif a == b:
                cause = "is a loop"
            elif (a, b) == previous:
                cause = "is given twice"
            elif not 0 <= amount < math.inf:
                cause = f"has the value {amount}"
            else:
                previous = (a, b)
                continue
            raise InputError(f"the {kind} from {quoted(a)} to {quoted(b)} {cause}", self.name)

    def __repr__(self) -> str:
        nodes = count(len(self.nodes), "node")
        links = count(len(self.links), "link")
        demands = count(len(self.demands), "demand")
        return f"<Scenario {self.name!r}: {nodes}, {links}, {demands}>"

    def _repr_html_(self) -> str:
        """Return the summary that Jupyter shows. Text that came from a file is escaped."""
        return facts_html(f"Scenario {self.name}", self._summary())

    def _summary(self) -> dict[str, str]:
        """Return the main facts as plain text, by their labels."""
        total_km = exact_sum(link.km for link in self.links)
        total_gbps = exact_sum(demand.gbps for demand in self.demands)
        most_circuits = "no limit" if self.max_circuits is None else f"at most {self.max_circuits}"
        return {
            "Nodes": f"{len(self.nodes):,}",
            "Links": f"{len(self.links):,} ({total_km:,.10g} km in total)",
            "Demands": f"{len(self.demands):,} ({total_gbps:,.10g} Gbit/s in total)",
            "Circuit rate": "" if self.modes else f"{self.circuit_gbps:,.10g} Gbit/s",
            "Modes": ", ".join(mode.name for mode in self.modes),
            "Circuits": "duplex" if self.duplex else "",
            "Protected demands": f"{len(self.protected):,}" if self.protected else "",
            "Reach": f"{self.reach_km:,.10g} km",
            "Circuits per path": most_circuits,
            "Outage": str(self.outage) if self.outage else "",
            "Warnings": "; ".join(self.warnings),
        }

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each node in `nodes`, by the node's name."""
        return {node.name: i for i, node in enumerate(self.nodes)}

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content. Equal scenarios have the same one, in every installation."""
        return content_hash(
            self.nodes,
            self.links,
            self.demands,
            self.circuit_gbps,
            self.reach_km,
            self.max_circuits,
            *([self.duplex, self.modes, self.protected] if self.has_equipment else []),
        )

    @property
    def has_equipment(self) -> bool:
        """Whether it goes beyond the paper's model."""
        return bool(self.duplex or self.modes or self.protected)

    @cached_property
    def exact_modes(self) -> ExactModes:
        """A scenario without modes has one, whose name is empty."""
        return ExactModes.of(self.modes or [Mode("", self.circuit_gbps, self.reach_km, 1)])

    @cached_property
    def is_protected(self) -> list[bool]:
        """For each demand."""
        protected = set(self.protected)
        return [demand.ends in protected for demand in self.demands]

    def bundle(self, path: AnyPath) -> AnyPath:
        """The direction in which a plan lists the circuits that carry traffic along this path."""
        return min(path, path[::-1]) if self.duplex else path

    def with_demands(self, demands: Iterable[Demand]) -> "Scenario":
        """The same network with other traffic. If every demand was protected, every new one is."""
        changed = replace(self, demands=tuple(demands))
        if self.protected and len(self.protected) == len(self.demands):
            return replace(changed, protected=tuple(demand.ends for demand in changed.demands))
        return changed

    @cached_property
    def exact_traffic(self) -> tuple[list[int], int]:
        """The demands and the circuit rate, as whole multiples of one unit."""
        rate, *sizes = in_common_unit([self.circuit_gbps, *(d.gbps for d in self.demands)])
        return sizes, rate

    @cached_property
    def exact_lengths(self) -> tuple[list[int], int]:
        """The links' lengths and the reach, as whole multiples of one unit."""
        lengths, reaches = self.exact_lengths_and_reaches
        return lengths, reaches[0]

    @cached_property
    def exact_lengths_and_reaches(self) -> tuple[list[int], list[int]]:
        """As `exact_lengths`, with the reach of each mode of `exact_modes`."""
        reaches = [mode.reach_km for mode in self.exact_modes.modes]
        whole = in_common_unit([*reaches, *(link.km for link in self.links)])
        return whole[len(reaches) :], whole[: len(reaches)]


def in_common_unit(numbers: Iterable[float]) -> list[int]:
    """Return the smallest integers that are in the same ratios as the numbers' decimal values.

    For example, 0.5 and 1.25 become 2 and 5. Sums and comparisons of these are exact.
    """
    ratios = [Decimal(repr(number)).as_integer_ratio() for number in numbers]
    common = math.lcm(*{denominator for _, denominator in ratios})
    whole = [numerator * (common // denominator) for numerator, denominator in ratios]
    divisor = math.gcd(*whole) or 1
    return [number // divisor for number in whole]


def exact_sum(numbers: Iterable[float]) -> float:
    """Add the decimal values without binary rounding, so that 0.1 and 0.2 make 0.3."""
    return float(sum(Decimal(repr(number)) for number in numbers))


def ceil_div(amount: int, unit: int) -> int:
    """Divide two integers and round up, without passing through a float."""
    return -(-amount // unit)
