"""Wide candidates: any short chain of circuits, each on the shortest path between its ends."""

from itertools import islice

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from networks.core.candidates.paths import Fibres, NodePath
from networks.core.candidates.published import patterns
from networks.core.candidates.routes import Candidates
from networks.core.choices import Wide
from networks.core.model import caps
from networks.core.model.connectivity import require_connected
from networks.core.scenario import Scenario

_ALL_ROUTES, _MOST_EACH, _FEWEST_EACH = 600_000, 400, 12
_MOST_VIAS = 48
_LONG_PATHS, _LONG_PATTERNS = 4, 8


def wide_candidates(scenario: Scenario, wide: Wide) -> Candidates:
    """A demand's routes with the same first circuit are neighbours, which the search relies on."""
    caps.at_most(len(scenario.demands), caps.ROUTED_DEMANDS, "demands to route", scenario.name)
    caps.at_most(len(scenario.nodes), caps.WIDE_NODES, "nodes for wide candidates", scenario.name)
    require_connected(scenario)
    fibres, index, size = Fibres(scenario), scenario.index, len(scenario.nodes)
    far, reachable = _distances(fibres, size)
    circuit = np.where(reachable, far, np.inf)
    most = min(max(_ALL_ROUTES // len(scenario.demands), _FEWEST_EACH), _MOST_EACH)
    legs, lengths, routes = [], [], [0]
    for demand in scenario.demands:
        source, target = index[demand.source], index[demand.target]
        longest = wide.detour * far[source, target] * (1 + 1e-12)
        stops = _chains(circuit, far, source, target, longest, wide.circuits, most)
        if not len(stops):
            stops = _long_chains(fibres, far, source, target, longest)
        real = stops[:, 1:] != stops[:, :-1]
        legs.append((stops[:, :-1] * size + stops[:, 1:])[real])
        lengths.append(real.sum(axis=1))
        routes.append(len(stops))
    pairs = np.concatenate(legs)
    used = np.bincount(pairs, minlength=size * size) > 0
    paths = tuple(
        fibres.tree(pair % size)[1][pair // size] for pair in np.flatnonzero(used).tolist()
    )
    return Candidates(
        paths,
        np.cumsum(routes),
        np.append(0, np.concatenate(lengths).cumsum()),
        (used.cumsum() - 1)[pairs],
    )


def _distances(fibres: Fibres, size: int) -> tuple[Floats, Ints]:
    """In reaches; and, in exact arithmetic, whether one circuit spans them."""
    far, reachable = np.full((size, size), np.inf), np.zeros((size, size), np.int64)
    for target in range(size):
        for source, weight in fibres.tree(target)[0].items():
            length = weight // size
            far[source, target], reachable[source, target] = (
                length / fibres.reach,
                length <= fibres.reach,
            )
    return far, reachable


def _chains(
    circuit: Floats, far: Floats, source: int, target: int, longest: float, circuits: int, most: int
) -> Ints:
    """Rows of stops, in which a repeated stop stands for none. Fewer circuits, then fewer km, are kept."""
    through = far[source] + far[:, target]
    through[[source, target]] = np.inf
    vias = np.argsort(through, kind="stable")[: min((through <= longest).sum(), _MOST_VIAS)]
    stops, km, found, room = np.array([[source]]), np.zeros(1), [], most
    for depth in range(circuits):
        whole = km + circuit[stops[:, -1], target]
        kept = np.argsort(whole, kind="stable")[: min((whole <= longest).sum(), room)]
        found.append(np.hstack([stops[kept], np.full((len(kept), circuits - depth), target)]))
        if not (room := room - len(kept)) or depth == circuits - 1:
            break
        onward = km[:, None] + circuit[stops[:, -1, None], vias]
        bound = np.where(
            (stops[:, :, None] == vias).any(axis=1), np.inf, onward + far[vias, target]
        ).ravel()
        within = np.flatnonzero(bound <= longest)
        row, via = np.divmod(
            within[np.argsort(bound[within], kind="stable")[: 4 * most]], max(len(vias), 1)
        )
        stops, km = np.column_stack([stops[row], vias[via]]), onward[row, via]
    chains = np.vstack(found)
    return chains[np.argsort(np.where(chains[:, 1] == target, -1, chains[:, 1]), kind="stable")]


def _long_chains(fibres: Fibres, far: Floats, source: int, target: int, longest: float) -> Ints:
    """For a demand that the reach forces over more circuits: the fewest, along its shortest paths."""
    found: dict[NodePath, None] = {}
    for path in fibres.shortest(source, target, _LONG_PATHS):
        cuts = list(islice(patterns(path, fibres), _LONG_PATTERNS + 1))
        for route in cuts[1:] or cuts:
            stops = (source, *(leg[-1] for leg in route))
            if far[stops[:-1], stops[1:]].sum() <= longest or not found:
                found[stops] = None
    width = max(map(len, found))
    return np.array([(*stops, *[target] * (width - len(stops))) for stops in sorted(found)])
