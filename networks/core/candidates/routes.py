"""The routes that each demand may take: T_d and C of the paper's Section II-C."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from experimentdb.core.arrays import Ints, Mask
from networks.core.basics import caps
from networks.core.candidates.paths import NodePath
from networks.core.scenario import AnyPath


@dataclass(frozen=True, eq=False)
class Candidates:
    """Routes are numbered demand by demand; a leg is one circuit path of one route.

    A protected demand's route is a pair: its legs lead to the target, and then those of its backup do.
    """

    circuit_paths: tuple[NodePath, ...]
    first_route: Ints
    """Demand d owns the routes first_route[d] up to first_route[d + 1]."""
    first_leg: Ints
    """Route t owns the legs first_leg[t] up to first_leg[t + 1]."""
    legs: Ints
    """Each leg's circuit path."""

    @classmethod
    def collect(cls, by_demand: Iterable[Iterable[Sequence[NodePath]]]) -> "Candidates":
        """Number the routes of every demand, each a sequence of circuit paths."""
        number: dict[NodePath, int] = {}
        first_route = [0]
        first_leg = [0]
        legs: list[int] = []
        for routes in by_demand:
            for route in routes:
                legs += [number.setdefault(path, len(number)) for path in route]
                first_leg.append(len(legs))
            first_route.append(len(first_leg) - 1)
            caps.at_most(len(legs), caps.CANDIDATE_LEGS, "legs of candidate routes")
        arrays = (np.array(values, np.int64) for values in (first_route, first_leg, legs))
        return cls(tuple(number), *arrays)

    @property
    def routes(self) -> int:
        """The number of routes of all demands together."""
        return len(self.first_leg) - 1

    @cached_property
    def route_demand(self) -> Ints:
        """The demand that each route serves."""
        return np.repeat(np.arange(len(self.first_route) - 1), np.diff(self.first_route))

    @cached_property
    def leg_route(self) -> Ints:
        """The route that each leg belongs to."""
        return np.repeat(np.arange(self.routes), np.diff(self.first_leg))

    @cached_property
    def leg_demand(self) -> Ints:
        return self.route_demand[self.leg_route]

    @cached_property
    def ends(self) -> Ints:
        """The first and last node of each circuit path."""
        return np.array([(p[0], p[-1]) for p in self.circuit_paths], np.int64).reshape(-1, 2)

    @cached_property
    def fewest_legs(self) -> Ints:
        """For each demand, the legs of its route with the fewest."""
        return np.minimum.reduceat(np.diff(self.first_leg), self.first_route[:-1])

    def legs_of(self, route: int) -> list[int]:
        """Return the numbers of the route's circuit paths, in the order of travel."""
        return self.legs[self.first_leg[route] : self.first_leg[route + 1]].tolist()

    def merged(self, other: "Candidates", is_other: Mask) -> "Candidates":
        """The candidates of two sets of demands as one. `is_other` says whose each demand is."""
        number = {path: k for k, path in enumerate(self.circuit_paths)}
        renumbered = np.array(
            [number.setdefault(path, len(number)) for path in other.circuit_paths]
        )
        own_demands, other_demands = np.flatnonzero(~is_other), np.flatnonzero(is_other)
        route_demand = np.append(own_demands[self.route_demand], other_demands[other.route_demand])
        legs_per_route = np.append(np.diff(self.first_leg), np.diff(other.first_leg))
        legs = np.append(self.legs, renumbered[other.legs])
        return Candidates(
            circuit_paths=tuple(number),
            first_route=np.append(0, np.bincount(route_demand).cumsum()),
            first_leg=np.append(
                0, legs_per_route[np.argsort(route_demand, kind="stable")].cumsum()
            ),
            legs=legs[np.argsort(route_demand.repeat(legs_per_route), kind="stable")],
        )


def split_backup(legs: Sequence[AnyPath]) -> tuple[Sequence[AnyPath], Sequence[AnyPath]]:
    """Return a route's own legs, and those of its backup, which begin at its source again."""
    starts = (k for k in range(1, len(legs)) if legs[k][0] != legs[k - 1][-1])
    split = next(starts, len(legs))
    return legs[:split], legs[split:]


def reversed_route(legs: Sequence[NodePath]) -> list[NodePath]:
    """The same circuits, and those of the same backup, from the other end."""
    return [leg[::-1] for part in split_backup(legs) for leg in reversed(part)]
