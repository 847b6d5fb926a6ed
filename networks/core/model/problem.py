"""The allocation problem: a scenario, its candidates, and demands as integers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.amounts import Amount
from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.errors import InputError
from networks.core.basics import caps
from networks.core.basics.caps import UNLIMITED
from networks.core.candidates.free import free_candidates
from networks.core.candidates.published import published_candidates
from networks.core.candidates.routes import Candidates
from networks.core.candidates.wide import wide_candidates
from networks.core.choices import Free, Wide, route_limits
from networks.core.model.bundles import Bundles
from networks.core.model.formulation import integer_program
from networks.core.model.limits import Limits, cheapest_within
from networks.core.model.mixes import Mixes, useful_mixes
from networks.core.model.program import IntegerProgram
from networks.core.model.steps import Steps, rounded_down, rounded_up
from networks.core.model.tariff import Ladders, Tariff, ladders_of, steps_for
from networks.core.scenario import Scenario, ceil_div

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
    for each route that is taken, and ω holds the circuits of each kind. Arrays count
    traffic in whole steps, of which one unit has `capacity`; steps.py says how they are rounded.
    In the paper's model a kind is a circuit path, a unit is one circuit's rate, and a grain its cost.
    """

    scenario: Scenario
    candidates: Candidates
    accuracy: int | None = None
    """The paper's a: demands are rounded up to steps of 1/2^a of a circuit. None keeps them exact."""
    candidate_set: str = "published"

    def __post_init__(self) -> None:
        caps.check_accuracy(self.accuracy)
        sizes, rate = self.scenario.exact_traffic
        if sum(sizes) * (2 if self.scenario.protected else 1) > caps.CIRCUITS * rate:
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
        return rounded_down(*self.exact_traffic, self._solver_steps)

    @property
    def _solver_steps(self) -> list[int]:
        """Those per unit, so that the largest circuit has at most _SOLVER_STEPS."""
        coarser = 10 ** len(str(max(self.scenario.exact_modes.units) - 1).lstrip("0"))
        return [max(steps // coarser, 1) for steps in _SOLVER_STEPS]

    @property
    def sizes(self) -> Ints:
        """The demands of `for_plans`. No bound may rest on them."""
        return self.for_plans.sizes

    @property
    def capacity(self) -> int:
        """One unit, in the steps of `sizes`."""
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

    @property
    def _limits(self) -> Limits:
        return Limits(self.transceivers, self.max_circuits)

    @cached_property
    def demand_ends(self) -> Ints:
        """The numbers of each demand's source and target."""
        index = self.scenario.index
        return np.array([(index[d.source], index[d.target]) for d in self.scenario.demands])

    @cached_property
    def copies(self) -> Ints:
        """For each demand, how often it is carried: twice if it is protected."""
        return 1 + np.array(self.scenario.is_protected, np.int64)

    @cached_property
    def bundles(self) -> Bundles:
        return Bundles(self.scenario, self.candidates)

    def mixes(self, costs: Sequence[int], max_circuits: int) -> dict[int, Mixes]:
        """The useful mixes at these costs of the modes, for each number of modes that is in reach."""
        units = self.scenario.exact_modes.units
        top = ceil_div(int(self.sizes @ self.copies), self.capacity)
        limits = self.transceivers[self.transceivers < UNLIMITED]
        counted = max_circuits if max_circuits < UNLIMITED else limits.max(initial=0)
        in_reach = sorted({*np.unique(self.bundles.modes_in_reach).tolist(), len(units)})
        return {n: useful_mixes(units[:n], costs[:n], top, int(counted)) for n in in_reach}

    @cached_property
    def _mixes(self) -> dict[int, Mixes]:
        return self.mixes(self.scenario.exact_modes.grains, self.max_circuits)

    def least_grains(self, units: Ints) -> Ints:
        """What each of these loads would cost alone on a path that every mode reaches."""
        return self._mixes[max(self._mixes)].least_cost(units)

    @cached_property
    def _ladders(self) -> Ladders:
        counts_transceivers = bool((self.transceivers < UNLIMITED).any())
        modes = self.scenario.exact_modes
        fitting = np.minimum(-(-self.sizes // self.capacity), max(modes.units))
        typical = max(int(np.median(self.least_grains(fitting))), min(modes.grains))
        return ladders_of(
            self.bundles, self._mixes, self.max_circuits, counts_transceivers, typical
        )

    @property
    def tariff(self) -> Tariff:
        return self._ladders.tariff

    @cached_property
    def users(self) -> sparse.csr_array:
        """Circuit paths by demands: 1 where some route of the demand takes the path."""
        candidates = self.candidates
        demand = self.candidates.leg_demand
        shape = (len(candidates.circuit_paths), len(self.sizes))
        uses = sparse.csr_array((np.ones_like(demand), (candidates.legs, demand)), shape=shape)
        return uses.sign()

    @cached_property
    def uses(self) -> Uses:
        demands = len(self.sizes)
        codes = self.candidates.legs * demands + self.candidates.leg_demand
        distinct, of_leg = np.unique(codes, return_inverse=True)
        return Uses(distinct // demands, distinct % demands, of_leg)

    @cached_property
    def most_circuits(self) -> Ints:
        """For each kind, enough circuits to carry all the demands that can take its bundle."""
        bundles = self.bundles
        most_units = bundles.needs(-(-(self.users @ self.sizes) // self.capacity))
        return -(-most_units[bundles.kind_bundle] // bundles.kind_units)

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
        """ω: the circuits of each kind that these routes need, in exact arithmetic."""
        return self.circuits_for(self.path_units(choice))

    def path_units(self, choice: Ints) -> Ints:
        """The load of each circuit path on these routes, rounded up to whole units."""
        sizes, rate = self.exact_traffic
        candidates = self.candidates
        taken = np.isin(candidates.leg_route, choice, kind="table")
        exact = self.sizes if self.sizes_are_exact else np.array(sizes, object)
        load = np.zeros(len(candidates.circuit_paths), exact.dtype)
        demands = candidates.route_demand[candidates.leg_route[taken]]
        np.add.at(load, candidates.legs[taken], exact[demands])
        return (-(-load // rate)).astype(np.int64)

    def circuits_for(self, path_units: Ints) -> Ints:
        """The cheapest circuits for these loads within the limits, or else some that exceed them."""
        cheapest = self.mixes_for(path_units)
        if self.tariff.grains.shape[1] == 1 or self.fits(cheapest):
            return cheapest
        fewest = self.mixes_for(path_units, rank=0)
        if not self.fits(fewest):
            return fewest
        found = cheapest_within(self._limits, self.bundles, path_units)
        if found is not None and self.fits(found) and self.grains(found) < self.grains(fewest):
            return found
        return fewest

    def mixes_for(self, path_units: Ints, rank: int = -1) -> Ints:
        """The circuits of each kind at one rank of the tariff. The paths run along the last axis."""
        if not self.tariff.is_stepped:
            return path_units
        bundles = self.bundles
        steps = steps_for(self.tariff, bundles.lead, bundles.needs(path_units))
        return self._ladders.mixes[steps[..., bundles.kind_bundle], rank, bundles.kind_mode]

    def grains(self, circuits: Ints) -> int:
        """What these circuits cost, in grains."""
        return int(circuits @ self.bundles.kind_grains)

    def cost(self, circuits: Ints) -> Amount:
        """What these circuits cost, as a plan states it. In the paper's model it is their number."""
        return self.scenario.exact_modes.cost_of(self.grains(circuits))

    def costs_of(self, grains: Ints) -> Ints | Floats:
        """Turn grains into costs. They stay integers if every mode's cost is one."""
        grain = self.scenario.exact_modes.grain
        costs = grains * grain.numerator
        return costs if grain.denominator == 1 else costs / grain.denominator

    @cached_property
    def route_loads(self) -> sparse.csr_array:
        """Routes by circuit paths: the traffic that taking the route puts there."""
        candidates = self.candidates
        entries = (
            self.sizes[self.candidates.leg_demand],
            candidates.legs.copy(),
            candidates.first_leg.copy(),
        )
        return sparse.csr_array(entries, shape=(candidates.routes, len(candidates.circuit_paths)))

    def costs(self, choices: Ints) -> Ints:
        """The grains of many choices at once, one per row, in exact arithmetic."""
        row_starts = np.arange(len(choices) + 1) * len(self.sizes)
        routes_taken = sparse.csr_array(
            (np.ones(choices.size, np.int64), choices.ravel(), row_starts),
            shape=(len(choices), self.candidates.routes),
        )
        loads = routes_taken @ self.route_loads
        doubtful = [] if self.sizes_are_exact else self._barely_over(loads)
        loads.data = -(-loads.data // self.capacity)
        tariff = self.tariff
        lead = self.bundles.lead
        needs = sparse.csr_array(loads[:, lead].maximum(loads[:, tariff.opposite[lead]]))
        needs.data = tariff.grains[steps_for(tariff, lead[needs.indices], needs.data), -1]
        costs = needs.sum(axis=1)
        for row in doubtful if tariff.grains.shape[1] == 1 else range(len(choices)):
            costs[row] = self.grains(self.circuits(choices[row]))
        return costs

    def _barely_over(self, loads: sparse.csr_array) -> list[int]:
        """Return the rows in which some path may need its last circuit only because of rounding.

        Rounding up adds at most one step per demand to a load.
        """
        entries = loads.tocoo()
        in_last_circuit = (entries.data - 1) % self.capacity + 1
        return np.unique(entries.row[in_last_circuit <= len(self.sizes)]).tolist()

    def transceivers_used(self, circuits: Ints) -> Ints:
        """The transceivers that each node needs for these circuits of each kind."""
        used = np.zeros(len(self.scenario.nodes), np.int64)
        np.add.at(used, self.bundles.ends, self.bundles.parallel(circuits)[:, None])
        return used

    def broken_limits(self, circuits: Ints) -> list[int]:
        """The limits that these circuits break, by number.

        Limit v is the transceivers of node v. Those of the bundles (ω_max) follow the last node's.
        """
        return np.flatnonzero(self.over_limits(circuits) > 0).tolist()

    def over_limits(self, circuits: Ints) -> Ints:
        """By how much these circuits exceed each limit. Where they leave room, that is negative."""
        at_nodes = self.transceivers_used(circuits) - self.transceivers
        return np.concatenate([at_nodes, self.bundles.parallel(circuits) - self.max_circuits])

    def fits(self, circuits: Ints) -> bool:
        return not self.broken_limits(circuits)

    def variables(self, choice: Ints) -> Ints:
        """x = (g, ω) of the integer program, for these routes."""
        taken = np.isin(np.arange(self.candidates.routes), choice)
        return np.concatenate([taken, self.circuits(choice)])

    def better_of(self, best: Ints | None, choice: Ints) -> Ints | None:
        """The new choice if it keeps within the limits and costs less; else `best`."""
        needed = self.circuits(choice)
        cheaper = best is None or self.grains(needed) < self.grains(self.circuits(best))
        return choice if cheaper and self.fits(needed) else best

    @cached_property
    def program(self) -> IntegerProgram:
        """The integer program whose every solution is a true plan. Its objective is the plan's cost."""
        costs = self.costs_of(self.bundles.kind_grains)
        return self._program(self.sizes[self.candidates.leg_demand], self.capacity, costs)

    @cached_property
    def relaxation(self) -> IntegerProgram:
        """The integer program that every true plan solves, so that its bounds and proofs hold.

        It relaxes the demands by rounding them down. Its variables are still integers, and its
        objective is in grains.
        """
        sizes, capacity = self.for_bounds
        leg_sizes = sizes[self.candidates.leg_demand] + self._given_back()
        return self._program(leg_sizes, capacity, self.bundles.kind_grains)

    @cached_property
    def restriction(self) -> IntegerProgram:
        """As `relaxation`, but rounded up to steps so coarse that no tolerance hides an overload."""
        sizes, capacity = rounded_up(*self.exact_traffic, max(self._solver_steps))
        leg_sizes = sizes[self.candidates.leg_demand]
        return self._program(leg_sizes, capacity, self.bundles.kind_grains)

    def _program(self, leg_sizes: Ints, capacity: int, kind_costs: Floats | Ints) -> IntegerProgram:
        return integer_program(
            self.candidates,
            self.bundles,
            self._limits,
            self.most_circuits,
            leg_sizes,
            capacity,
            kind_costs,
        )

    def _given_back(self) -> Ints:
        """For each leg, the steps that can be added to a size that was rounded down.

        Where the capacity and all rounded sizes on a path are multiples of some number of steps, a load
        that holds a rounded demand truly lies that much below what its circuits carry. The rounded
        demands share those steps. So two demands of 50.0001 Gbit/s still do not fit one circuit.
        """
        sizes, capacity = self.for_bounds
        exact_sizes, rate = self.exact_traffic
        was_rounded = np.array([size * capacity % rate > 0 for size in exact_sizes])
        candidates = self.candidates
        common = np.full(len(candidates.circuit_paths), capacity)
        np.gcd.at(common, candidates.legs, sizes[candidates.leg_demand])
        sharers = np.maximum(self.users @ was_rounded.astype(np.int64), 1)
        return (common // sharers)[candidates.legs] * was_rounded[candidates.leg_demand]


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
