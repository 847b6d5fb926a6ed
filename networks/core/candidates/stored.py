"""Candidate routes as arrays of integers, to be stored with what refers to them by number.

`legs`, `first_leg` and `first_route` are those of `Candidates`. Circuit path c runs through the
nodes `path_nodes[first_node[c]:first_node[c + 1]]`. Nodes and demands are numbered in the order of
their names.
"""

from collections.abc import Mapping
from itertools import chain, pairwise

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.errors import ConsistencyError
from networks.core.candidates.paths import Fibres, NodePath, fibres_of
from networks.core.candidates.routes import Candidates, split_backup
from networks.core.scenario import Scenario


def candidate_arrays(candidates: Candidates) -> dict[str, Ints]:
    paths = candidates.circuit_paths
    return {
        "path_nodes": np.fromiter(chain.from_iterable(paths), np.int64),
        "first_node": np.cumsum([0, *map(len, paths)]),
        "legs": candidates.legs,
        "first_leg": candidates.first_leg,
        "first_route": candidates.first_route,
    }


def candidates_from(arrays: Mapping[str, Ints]) -> Candidates:
    nodes = arrays["path_nodes"].tolist()
    runs = pairwise(arrays["first_node"].tolist())
    return Candidates(
        circuit_paths=tuple(tuple(nodes[first:end]) for first, end in runs),
        first_route=arrays["first_route"],
        first_leg=arrays["first_leg"],
        legs=arrays["legs"],
    )


def check_candidates(candidates: Candidates, scenario: Scenario) -> None:
    """Raise ConsistencyError unless every candidate is a route that its demand can take."""
    paths = candidates.circuit_paths
    is_numbered = (
        len(candidates.first_route) == len(scenario.demands) + 1
        and _divides(candidates.first_route, candidates.routes)
        and _divides(candidates.first_leg, len(candidates.legs))
        and ((candidates.legs >= 0) & (candidates.legs < len(paths))).all()
        and len(set(paths)) == len(paths)
    )
    if not is_numbered:
        raise ConsistencyError("the candidate routes are not numbered demand by demand")
    fibres = Fibres(scenario)
    if not all(_can_carry_a_circuit(path, fibres) for path in paths):
        raise ConsistencyError("a candidate's circuit leaves the fibres or is beyond the reach")
    if not _routes_join_their_ends(candidates, scenario):
        raise ConsistencyError("a candidate route does not join the ends of its demand")
    if not _backups_are_apart(candidates, scenario):
        raise ConsistencyError("a candidate route shares a fibre with its backup")


def _divides(first: Ints, total: int) -> bool:
    """Whether these are the starts of runs, none of them empty, that together cover `total` items."""
    return bool(len(first) and first[0] == 0 and first[-1] == total and (np.diff(first) > 0).all())


def _can_carry_a_circuit(path: NodePath, fibres: Fibres) -> bool:
    if len(path) < 2 or not all(0 <= node < len(fibres.length) for node in path):
        return False
    return fibres.length_of(path) <= 1


def _routes_join_their_ends(candidates: Candidates, scenario: Scenario) -> bool:
    demand_ends = np.array([[scenario.index[name] for name in d.ends] for d in scenario.demands])
    sources, targets = demand_ends[candidates.leg_demand].T
    leg_starts, leg_ends = candidates.ends[candidates.legs].T
    # Each leg starts where the one before it ends, unless that has arrived or is of another route.
    arrives = leg_ends == targets
    due_starts = np.where(np.roll(arrives, 1), sources, np.roll(leg_ends, 1))
    arrivals = np.add.reduceat(arrives.astype(np.int64), candidates.first_leg[:-1])
    copies = 1 + np.array(scenario.is_protected)
    return bool(
        np.array_equal(leg_starts, due_starts)
        and arrives[candidates.first_leg[1:] - 1].all()
        and np.array_equal(arrivals, copies[candidates.route_demand])
    )


def _backups_are_apart(candidates: Candidates, scenario: Scenario) -> bool:
    protected = np.array(scenario.is_protected)[candidates.route_demand]
    for route in np.flatnonzero(protected).tolist():
        own, backup = split_backup(
            [candidates.circuit_paths[leg] for leg in candidates.legs_of(route)]
        )
        if fibres_of(own) & fibres_of(backup):
            return False
    return True
