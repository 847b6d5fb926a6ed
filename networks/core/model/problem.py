"""The allocation problem: a scenario, its candidates, and demands as integers."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.errors import InputError
from networks.core.candidates.free import free_candidates
from networks.core.candidates.published import published_candidates
from networks.core.candidates.routes import Candidates
from networks.core.candidates.wide import wide_candidates
from networks.core.choices import Free, Wide, route_limits
from networks.core.model import caps
from networks.core.model.program import Block, IntegerProgram
from networks.core.model.steps import Steps, rounded_down, rounded_up
from networks.core.scenario import Scenario, ceil_div

UNLIMITED = 2**30
"""Stands for "no limit" among integers. No plan comes near it."""
ROW_KINDS = ("demands", "capacity", "transceivers")
"""The paper's constraints (2), (3) and (4)."""

_FINEST_STEPS = 2**38
"""The most steps per circuit in `Problem.sizes`. With caps.CIRCUITS, loads then fit 64 bits."""
_SOLVER_STEPS = (100_000, 90_000, 84_000)
"""The steps per circuit that a floating-point solver may get: to suit decimals, ninths or sevenths.

They are this coarse because with steps as fine as its tolerance of 1e-6, HiGHS proves false bounds.
"""


class Uses(NamedTuple):
    """Each pair of a circuit path and a demand that can take it, in the order of the paths."""

    path: Ints
    demand: Ints
    of_leg: Ints
    """The number of each leg's use."""


@dataclass(frozen=True, eq=False)
class Problem:
    """What every solver and encoding works on.

    A `choice` is an array with the number of each demand's route. In the paper's symbols, g has a 1
    for each route that is taken, and ω holds the circuits per circuit path. Arrays count traffic in
    whole steps, of which one circuit carries `capacity`; steps.py says how they are rounded.
    """

    scenario: Scenario
    candidates: Candidates
    accuracy: int | None = None
    """The paper's a: demands are rounded up to steps of 1/2^a of a circuit. None keeps them exact."""
    candidate_set: str = "published"

    def __post_init__(self) -> None:
        caps.check_accuracy(self.accuracy)
        sizes, rate = self.scenario.exact_traffic
        if sum(sizes) > caps.CIRCUITS * rate:
            raise InputError(
                f"the demands add up to more than {caps.CIRCUITS:,} circuits; "
                "say what they mean with --unit, --scale or --mean",
                self.scenario.name,
            )

    @cached_property
    def unrounded(self) -> "Problem":
        return replace(self, accuracy=None)

    @cached_property
    def exact_traffic(self) -> tuple[list[int], int]:
        """The demands at this accuracy, and the circuit rate, in one unit."""
        sizes, rate = self.scenario.exact_traffic
        if self.accuracy is None:
            return sizes, rate
        return [ceil_div(size << self.accuracy, rate) for size in sizes], 1 << self.accuracy

    @cached_property
    def for_plans(self) -> Steps:
        """The demands in steps that are safe for plans: exact up to 11 digits, else rounded up."""
        return rounded_up(*self.exact_traffic, _FINEST_STEPS)

    @cached_property
    def for_bounds(self) -> Steps:
        """The demands in steps that are safe for bounds: exact up to 5 digits, else rounded down."""
        return rounded_down(*self.exact_traffic, _SOLVER_STEPS)

    @property
    def sizes(self) -> Ints:
        """The demands of `for_plans`. No bound may rest on them."""
        return self.for_plans.sizes

    @property
    def capacity(self) -> int:
        """One circuit, in the unit of `sizes`."""
        return self.for_plans.capacity

    @property
    def sizes_are_exact(self) -> bool:
        _, rate = self.exact_traffic
        return rate == self.capacity

    @property
    def max_circuits(self) -> int:
        limit = self.scenario.max_circuits
        return UNLIMITED if limit is None else min(limit, UNLIMITED)

    @cached_property
    def transceivers(self) -> Ints:
        installed = (node.transceivers for node in self.scenario.nodes)
        return np.array(
            [UNLIMITED if n is None else min(n, UNLIMITED) for n in installed], np.int64
        )

    @cached_property
    def demand_ends(self) -> Ints:
        """The numbers of each demand's source and target."""
        index = self.scenario.index
        return np.array([(index[d.source], index[d.target]) for d in self.scenario.demands])

    @cached_property
    def users(self) -> sparse.csr_array:
        """Circuit paths by demands: 1 where some route of the demand takes the path."""
        candidates = self.candidates
        demand = self._leg_demand
        shape = (len(candidates.circuit_paths), len(self.sizes))
        uses = sparse.csr_array((np.ones_like(demand), (candidates.legs, demand)), shape=shape)
        return uses.sign()

    @cached_property
    def uses(self) -> Uses:
        demands = len(self.sizes)
        codes = self.candidates.legs * demands + self._leg_demand
        distinct, of_leg = np.unique(codes, return_inverse=True)
        return Uses(distinct // demands, distinct % demands, of_leg)

    @cached_property
    def most_circuits(self) -> Ints:
        """For each circuit path, enough circuits to carry all the demands that can take it."""
        return -(-(self.users @ self.sizes) // self.capacity)

    @cached_property
    def route_km(self) -> Floats:
        """The length of each route, in km."""
        index = self.scenario.index
        candidates = self.candidates
        link_km = {(index[a], index[b]): length for a, b, length in self.scenario.links}
        path_km = np.array(
            [
                sum(link_km[min(hop), max(hop)] for hop in pairwise(path))
                for path in candidates.circuit_paths
            ]
        )
        return np.add.reduceat(path_km[candidates.legs], candidates.first_leg[:-1]).round(6)

    def circuits(self, choice: Ints) -> Ints:
        """ω: the circuits that each path needs for these routes, in exact arithmetic."""
        sizes, rate = self.exact_traffic
        candidates = self.candidates
        taken = np.isin(candidates.leg_route, choice, kind="table")
        exact = self.sizes if self.sizes_are_exact else np.array(sizes, object)
        load = np.zeros(len(candidates.circuit_paths), exact.dtype)
        demands = candidates.route_demand[candidates.leg_route[taken]]
        np.add.at(load, candidates.legs[taken], exact[demands])
        return (-(-load // rate)).astype(np.int64)

    @cached_property
    def route_loads(self) -> sparse.csr_array:
        """Routes by circuit paths: the traffic that taking the route puts there."""
        candidates = self.candidates
        entries = (
            self.sizes[self._leg_demand],
            candidates.legs.copy(),
            candidates.first_leg.copy(),
        )
        return sparse.csr_array(entries, shape=(candidates.routes, len(candidates.circuit_paths)))

    def costs(self, choices: Ints) -> Ints:
        """The circuits of many choices at once, one per row, in exact arithmetic."""
        row_starts = np.arange(len(choices) + 1) * len(self.sizes)
        routes_taken = sparse.csr_array(
            (np.ones(choices.size, np.int64), choices.ravel(), row_starts),
            shape=(len(choices), self.candidates.routes),
        )
        loads = routes_taken @ self.route_loads
        doubtful = [] if self.sizes_are_exact else self._barely_over(loads)
        loads.data = -(-loads.data // self.capacity)
        costs = loads.sum(axis=1)
        for row in doubtful:
            costs[row] = self.circuits(choices[row]).sum()
        return costs

    def _barely_over(self, loads: sparse.csr_array) -> list[int]:
        """Return the rows in which some path may need its last circuit only because of rounding.

        Rounding up adds at most one step per demand to a load.
        """
        entries = loads.tocoo()
        in_last_circuit = (entries.data - 1) % self.capacity + 1
        return np.unique(entries.row[in_last_circuit <= len(self.sizes)]).tolist()

    def transceivers_used(self, circuits: Ints) -> Ints:
        """The transceivers that each node needs for these circuits per path."""
        used = np.zeros(len(self.scenario.nodes), np.int64)
        np.add.at(used, self.candidates.ends, circuits[:, None])
        return used

    def broken_limits(self, circuits: Ints) -> list[int]:
        """The limits that these circuits break, by number.

        Limit v is the transceivers of node v. Those of the paths (ω_max) follow the last node's.
        """
        over = [self.transceivers_used(circuits) > self.transceivers, circuits > self.max_circuits]
        return np.flatnonzero(np.concatenate(over)).tolist()

    def fits(self, circuits: Ints) -> bool:
        return not self.broken_limits(circuits)

    def variables(self, choice: Ints) -> Ints:
        """x = (g, ω) of the integer program, for these routes."""
        taken = np.isin(np.arange(self.candidates.routes), choice)
        return np.concatenate([taken, self.circuits(choice)])

    def better_of(self, best: Ints | None, choice: Ints) -> Ints | None:
        """The new choice if it keeps within the limits and needs fewer circuits; else `best`."""
        needed = self.circuits(choice)
        cheaper = best is None or needed.sum() < self.circuits(best).sum()
        return choice if cheaper and self.fits(needed) else best

    @cached_property
    def program(self) -> IntegerProgram:
        """The integer program whose every solution is a true plan."""
        return self._program(self.sizes[self._leg_demand], self.capacity)

    @cached_property
    def relaxation(self) -> IntegerProgram:
        """The integer program that every true plan solves, so that its bounds and proofs hold.

        It relaxes the demands by rounding them down. Its variables are still integers.
        """
        sizes, capacity = self.for_bounds
        return self._program(sizes[self._leg_demand] + self._given_back(), capacity)

    @cached_property
    def restriction(self) -> IntegerProgram:
        """As `program`, in steps so coarse that no solver's tolerance hides an overload."""
        sizes, capacity = rounded_up(*self.exact_traffic, max(_SOLVER_STEPS))
        return self._program(sizes[self._leg_demand], capacity)

    @property
    def _leg_demand(self) -> Ints:
        return self.candidates.route_demand[self.candidates.leg_route]

    def _given_back(self) -> Ints:
        """For each leg, the steps that can be added to a size that was rounded down.

        Where the capacity and all rounded sizes on a path are multiples of some grain, a load that
        holds a rounded demand truly lies a whole grain below what its circuits carry. The rounded
        demands share that grain. So two demands of 50.0001 Gbit/s still do not fit one circuit.
        """
        sizes, capacity = self.for_bounds
        exact_sizes, rate = self.exact_traffic
        was_rounded = np.array([size * capacity % rate > 0 for size in exact_sizes])
        legs = self.candidates.legs
        grain = np.full(len(self.candidates.circuit_paths), capacity)
        np.gcd.at(grain, legs, sizes[self._leg_demand])
        sharers = np.maximum(self.users @ was_rounded.astype(np.int64), 1)
        return (grain // sharers)[legs] * was_rounded[self._leg_demand]

    def _program(self, leg_sizes: Ints, capacity: int) -> IntegerProgram:
        """The paper's equations (2) to (5) over x = (g, ω). A node without a limit has no row."""
        candidates = self.candidates
        demands = len(self.sizes)
        routes = candidates.routes
        paths = len(candidates.circuit_paths)
        limited = np.flatnonzero(self.transceivers < UNLIMITED)

        def entries(values: Ints, row: Ints, column: Ints, *shape: int) -> sparse.csr_array:
            return sparse.csr_array((values, (row, column)), shape=shape, dtype=np.int64)

        route_demand = candidates.route_demand
        ends = candidates.ends.ravel()
        one_route = entries(
            np.ones_like(route_demand), route_demand, np.arange(routes), demands, routes
        )
        traffic = entries(leg_sizes, candidates.legs, candidates.leg_route, paths, routes)
        carried = -capacity * sparse.eye_array(paths, dtype=np.int64)
        circuit_ends = entries(
            np.ones_like(ends), ends, np.arange(paths).repeat(2), len(self.transceivers), paths
        )
        matrix = sparse.block_array(
            [
                [one_route, None],  # (2) Each demand takes one route.
                [traffic, carried],  # (3) The circuits of a path carry its traffic.
                [None, circuit_ends[limited]],  # (4) Each end of a circuit takes a transceiver.
            ],
            format="csr",
        )
        matrix.eliminate_zeros()
        unlimited = self.max_circuits == UNLIMITED
        most = self.most_circuits if unlimited else np.full(paths, self.max_circuits)
        rows = [demands, paths, len(limited)]
        return IntegerProgram(
            cost=np.repeat([0.0, 1.0], [routes, paths]),
            lower=np.zeros(routes + paths, np.int64),
            upper=np.concatenate([np.ones(routes, np.int64), most]),
            matrix=matrix,
            rhs=np.concatenate([np.repeat([1, 0], [demands, paths]), self.transceivers[limited]]),
            equal=np.repeat([True, False, False], rows),
            unit=np.repeat([1.0, 1 / capacity, 1.0], rows),
            row_blocks=tuple(map(Block, ROW_KINDS, rows)),
            variable_blocks=(Block("routes", routes), Block("circuits", paths)),
        )


def build_problem(
    scenario: Scenario, accuracy: int | None = None, candidates: str = "published"
) -> Problem:
    """Find the candidate routes of a scenario, and pose the problem of choosing among them."""
    require_demands(scenario)
    limits = route_limits(candidates)
    if isinstance(limits, Free):
        routes = free_candidates(scenario, limits)
    elif isinstance(limits, Wide):
        routes = wide_candidates(scenario, limits)
    else:
        routes = published_candidates(scenario)
    return Problem(scenario, routes, accuracy, str(limits or "published"))


def require_demands(scenario: Scenario) -> None:
    if not scenario.demands:
        raise InputError(
            "there are no demands; give them with --demands FILE, or --traffic normal|gravity",
            scenario.name,
        )
