"""What can be switched on: a number of circuits of each mode on each bundle."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Ints
from networks.core.candidates.paths import Fibres, NodePath
from networks.core.candidates.routes import Candidates
from networks.core.scenario import Scenario


class Bundles:
    """Kinds are numbered bundle by bundle, and within each in the order of `Scenario.exact_modes`."""

    def __init__(self, scenario: Scenario, candidates: Candidates) -> None:
        paths = candidates.circuit_paths
        numbers = np.arange(len(paths))
        self.opposite = _opposites(paths) if scenario.duplex else numbers
        """For each circuit path, the other one of its bundle, or else itself."""
        self.lead = np.flatnonzero(numbers <= self.opposite)
        """The first circuit path of each bundle."""
        self.of_path = np.searchsorted(self.lead, np.minimum(numbers, self.opposite))
        self.ends = candidates.ends[self.lead]
        self.modes_in_reach = _modes_in_reach(scenario, paths, self.lead)

        self.first_kind = np.append(0, self.modes_in_reach.cumsum())
        self.kind_bundle = np.arange(len(self.lead)).repeat(self.modes_in_reach)
        self.kind_mode = np.arange(len(self.kind_bundle)) - self.first_kind[self.kind_bundle]
        self.kind_units = np.array(scenario.exact_modes.units)[self.kind_mode]
        self.kind_grains = np.array(scenario.exact_modes.grains)[self.kind_mode]

    @property
    def kinds(self) -> int:
        return len(self.kind_bundle)

    @cached_property
    def kinds_of_paths(self) -> sparse.csr_array:
        """Circuit paths by kinds: 1 where that kind's circuits carry the path's traffic."""
        members = (np.ones_like(self.kind_bundle), np.arange(self.kinds), self.first_kind)
        return sparse.csr_array(members, (len(self.lead), self.kinds))[self.of_path]

    @cached_property
    def units_of_paths(self) -> sparse.csr_array:
        """Circuit paths by kinds: the units that one circuit of that kind offers the path."""
        return sparse.csr_array(self.kinds_of_paths * self.kind_units)

    def needs(self, path_units: Ints) -> Ints:
        """For each bundle, the load of its busier direction. The paths run along the last axis."""
        return np.maximum(path_units[..., self.lead], path_units[..., self.opposite[self.lead]])

    def parallel(self, circuits: Ints) -> Ints:
        """The circuits of each bundle, given those of each kind along the last axis."""
        return np.add.reduceat(circuits, self.first_kind[:-1], axis=-1)


def _opposites(paths: Sequence[NodePath]) -> Ints:
    number = {path: k for k, path in enumerate(paths)}
    return np.array([number.get(path[::-1], k) for k, path in enumerate(paths)], np.int64)


def _modes_in_reach(scenario: Scenario, paths: Sequence[NodePath], chosen: Ints) -> Ints:
    """The farthest-reaching mode reaches along every candidate."""
    _, reaches = scenario.exact_lengths_and_reaches
    if len(reaches) == 1:
        return np.ones_like(chosen)
    length = Fibres(scenario).length
    lengths = (sum(length[a][b] for a, b in pairwise(paths[path])) for path in chosen.tolist())
    return np.array([sum(km <= reach for reach in reaches) for km in lengths], np.int64)
