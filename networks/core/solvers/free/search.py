"""Simulated annealing over chains of circuits."""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from experimentdb.core.arrays import Ints
from networks.core.basics.caps import UNLIMITED
from networks.core.candidates.free import CircuitGraph, may_fill_a_path
from networks.core.model.problem import Problem
from networks.core.solvers.cooling import Seed, cool, no_loads, offer_record, rules_of, ways_back
from networks.core.solvers.free import moves
from networks.core.solvers.free.routing import NO_PATH, NO_SLOT, Graph, Labels, Walker
from networks.core.solvers.incumbent import Incumbent
from networks.core.solvers.loads_kernel import UNAFFORDABLE

_LEAN = 0.4
"""See Rules.lean."""


class ChainSearch:
    """The search on one graph. Several threads may walk at once, each with its own state."""

    def __init__(self, problem: Problem, graph: CircuitGraph, home: Ints, move_cost: float) -> None:
        """`problem` has the graph's paths, and `home` holds the chains of the plan in force."""
        limited = bool(
            may_fill_a_path(problem.scenario) or (problem.transceivers < UNLIMITED).any()
        )
        flows = graph.flow_demand
        nodes = len(graph.distance)
        between = np.full((nodes, nodes), NO_PATH)
        longest_first = np.argsort(-graph.lengths, kind="stable")
        between[tuple(graph.ends[longest_first].T)] = longest_first  # The last one stays.
        self._graph = Graph(
            rules=rules_of(problem, limited, move_cost, _LEAN, flows),
            first_path=graph.first_path,
            lengths=graph.lengths,
            distance=np.minimum(graph.distance, UNAFFORDABLE),
            demand_ends=graph.demand_ends[flows],
            longest=graph.longest[flows],
            between=between,
            home=home,
            way_back=_ways_back(problem, graph),
            partner=_partners(graph),
            fibres=_fibre_bits(graph),
        )

    def walk(self, found: Incumbent, start: Ints, deadline: float, seed: Seed, hot: float) -> None:
        """Run one cooling from these chains until the deadline. Better ones are offered to `found`."""
        walker = _walker(self._graph, start, seed)
        sweep = partial(moves.sweep, self._graph, walker)
        cool(sweep, walker.loads, walker.best, found, deadline, hot)

    def offer(self, found: Incumbent, chains: Ints) -> None:
        """Offer these chains as they are, if they keep within the limits."""
        walker = _walker(self._graph, chains, (0,))
        offer_record(walker.loads, walker.best, found)

    def compile(self, chains: Ints) -> None:
        """Call each kernel once."""
        moves.sweep(self._graph, _walker(self._graph, chains, (0,)), 1, 1.0)
        self.shortened(chains)

    def shortened(self, chains: Ints) -> Ints:
        """Return chains that cost no more at their rank, and have no needless detours or moves."""
        rules = self._graph.rules._replace(lean=0.0, steer=0.0)
        graph = self._graph._replace(rules=rules, longest=self._graph.longest.copy())
        walker = _walker(graph, chains, (0,))
        moves.shorten(graph, walker)
        return walker.chains


def _walker(graph: Graph, chains: Ints, seed: Seed) -> Walker:
    nodes = len(graph.distance)
    rank, price, travelled = np.zeros((3, nodes))
    path, opened, legs, waiting = np.zeros((4, nodes), np.int64)
    barred = np.zeros(graph.fibres.shape[1], np.uint64)
    walker = Walker(
        loads=no_loads(graph.rules, seed),
        chains=chains.copy(),
        best=chains.copy(),
        first_slot=np.full(len(graph.lengths), NO_SLOT),
        next_slot=np.empty(chains.size, np.int64),
        previous_slot=np.empty(chains.size, np.int64),
        labels=Labels(rank, price, travelled, path, opened, legs, waiting, barred),
        displaced=np.empty(moves.MOST_DISPLACED, np.int64),
        left=np.empty((moves.MOST_DISPLACED, chains.shape[1]), np.int64),
    )
    moves.place(graph, walker)
    return walker


def _partners(graph: CircuitGraph) -> Ints:
    """For each protected demand its backup, and for each backup its demand."""
    backups = np.arange(len(graph.demand_ends), len(graph.flow_demand))
    partner = np.full(len(graph.flow_demand), -1)
    partner[backups] = graph.flow_demand[backups]
    partner[graph.flow_demand[backups]] = backups
    return partner


def _ways_back(problem: Problem, graph: CircuitGraph) -> Ints:
    """Those of the demands, and then for each backup the backup of its demand's way back."""
    of_demands = ways_back(problem)
    of_protected = of_demands[list(graph.pairs)]
    return np.append(of_demands, np.where(of_protected < 0, -1, _partners(graph)[of_protected]))


def _fibre_bits(graph: CircuitGraph) -> NDArray[np.uint64]:
    number: dict[frozenset[int], int] = {}
    places = [
        (row, number.setdefault(frozenset(hop), len(number)))
        for row, path in enumerate(graph.paths if graph.pairs else ())
        for hop in pairwise(path)
    ]
    rows, links = np.array(places, np.int64).reshape(-1, 2).T
    bits = np.zeros((len(graph.paths), -(-len(number) // 64)), np.uint64)
    np.bitwise_or.at(bits, (rows, links // 64), np.uint64(1) << (links % 64).astype(np.uint64))
    return bits
