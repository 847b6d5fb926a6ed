"""The compiled state of a search over chains of circuits, and the cheapest chain for one demand.

A demand's chain is a row of circuit paths that ends with NO_PATH. A *slot* is one place in such a
row, numbered through all rows. The slots that hold a path are linked into a list of its users.
The kernels take a backup for one more demand, whose *partner* it must keep apart from.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import merged
from networks.core.solvers.loads_kernel import (
    MOVED,
    UNAFFORDABLE,
    Loads,
    Rules,
    leg_price,
    move_price,
    share_a_bundle,
    shift_leg,
    size_of,
    uniform,
)

NO_PATH = -1
NO_SLOT = -1
_PER_LEG = 1e-9
"""Of two chains that are otherwise equal, this prefers the one with fewer legs."""


class Graph(NamedTuple):
    """A `CircuitGraph` and its demands, as the kernels read them."""

    rules: Rules
    first_path: Ints
    lengths: Floats
    distance: Floats
    demand_ends: Ints
    longest: Floats
    between: Ints
    """For each two nodes, a circuit path from one to the other, or NO_PATH."""
    home: Ints
    """Each demand's chain in the plan in force. It is empty if there is none."""
    way_back: Ints
    """With duplex circuits, each demand's opposite one. Otherwise, or if there is none, -1."""
    partner: Ints
    """-1 for a demand that is not protected."""
    fibres: NDArray[np.uint64]
    """For each circuit path, a row with one bit per link. It is empty if nothing is protected."""


class Labels(NamedTuple):
    """Dijkstra's method keeps, for each node, the cheapest chain that is known to lead there."""

    rank: Floats
    """Its price with the noise, by which chains are compared."""
    price: Floats
    travelled: Floats
    path: Ints
    """Its last circuit path."""
    opened: Ints
    """The circuits that it opens on that path."""
    legs: Ints
    waiting: Ints
    """The nodes that have a label and are not settled."""
    barred: NDArray[np.uint64]
    """The links that the chain must keep off, as in `Graph.fibres`."""


class Walker(NamedTuple):
    """The state of one cooling."""

    loads: Loads
    chains: Ints
    best: Ints
    first_slot: Ints
    next_slot: Ints
    previous_slot: Ints
    labels: Labels
    displaced: Ints
    """Scratch space: the demands that a move has taken off, and in `left` the chains that they had."""
    left: Ints


class Wish(NamedTuple):
    """What `find_chain` is asked for."""

    ceiling: float
    noise: float
    """Each leg's price is raised at random by up to this much, for comparing chains."""
    per_length: float
    """And by this much for each unit of its length."""
    shut: int
    also_shut: int
    """The bundles of these two paths may not grow."""
    offered: int
    """This path's first circuit is paid for, and costs the demand only its share."""


@merged
def shift(graph: Graph, walker: Walker, demand: int, sign: int) -> float:
    """Put a demand on its chain (sign 1) or take it off (sign -1). Return the change in price."""
    size = size_of(graph.rules, demand)
    width = walker.chains.shape[1]
    price = 0.0
    is_away = False
    for leg in range(width):
        path = walker.chains[demand, leg]
        is_away |= path != graph.home[demand, leg]
        if path == NO_PATH:
            break
        price += shift_leg(graph.rules, walker.loads, size, path, sign)
        if sign > 0:
            _link(walker, demand * width + leg, path)
        else:
            _unlink(walker, demand * width + leg, path)
    if is_away and graph.home[demand, 0] != NO_PATH:
        walker.loads.totals[MOVED] += sign
        price += sign * move_price(graph.rules)
    return price


@merged
def _link(walker: Walker, slot: int, path: int) -> None:
    following = walker.first_slot[path]
    walker.next_slot[slot] = following
    walker.previous_slot[slot] = NO_SLOT
    if following != NO_SLOT:
        walker.previous_slot[following] = slot
    walker.first_slot[path] = slot


@merged
def _unlink(walker: Walker, slot: int, path: int) -> None:
    previous, following = walker.previous_slot[slot], walker.next_slot[slot]
    if previous == NO_SLOT:
        walker.first_slot[path] = following
    else:
        walker.next_slot[previous] = following
    if following != NO_SLOT:
        walker.previous_slot[following] = previous


@merged
def copy_chain(source: Ints, source_row: int, target: Ints, target_row: int) -> None:
    for leg in range(source.shape[1]):
        target[target_row, leg] = source[source_row, leg]
        if source[source_row, leg] == NO_PATH:
            break


@merged
def opening_price(rules: Rules) -> float:
    """The least that a new circuit adds to the price."""
    return rules.opening * (1 - rules.steer)


@merged
def bar_partners_fibres(graph: Graph, walker: Walker, demand: int) -> bool:
    """Fill `labels.barred` if the demand has a partner, and return whether it has."""
    if graph.partner[demand] < 0:
        return False
    walker.labels.barred[:] = 0
    for path in walker.chains[graph.partner[demand]]:
        if path == NO_PATH:
            break
        for word in range(graph.fibres.shape[1]):
            walker.labels.barred[word] |= graph.fibres[path, word]
    return True


@merged
def is_barred(graph: Graph, labels: Labels, path: int) -> bool:
    common = np.uint64(0)
    for word in range(graph.fibres.shape[1]):
        common |= labels.barred[word] & graph.fibres[path, word]
    return common != 0


@merged
def find_chain(graph: Graph, walker: Walker, demand: int, wish: Wish) -> bool:
    """Write a cheap chain for a demand that is on none. Return False if none is within the ceiling.

    This is Dijkstra's method on prices. A chain that could no longer keep within the demand's
    longest route is dropped.
    """
    rules = graph.rules
    loads = walker.loads
    labels = walker.labels
    size = size_of(rules, demand)
    source, target = graph.demand_ends[demand, 0], graph.demand_ends[demand, 1]
    has_partner = bar_partners_fibres(graph, walker, demand)
    also_offered = NO_PATH if wish.offered == NO_PATH else rules.tariff.opposite[wish.offered]
    labels.rank[:] = UNAFFORDABLE
    labels.rank[source] = labels.price[source] = labels.travelled[source] = 0
    labels.opened[source] = labels.legs[source] = 0
    labels.waiting[0] = source
    waiting = 1
    while waiting:
        node = _pop_cheapest(labels, waiting)
        waiting -= 1
        rank = labels.rank[node]
        if rank + size.burden >= labels.rank[target]:
            break
        if labels.legs[node] + 1 >= walker.chains.shape[1]:
            continue
        budget = min(wish.ceiling - labels.price[node], labels.rank[target] - rank)
        may_open = budget >= opening_price(rules) or (size.whole == 0 and size.rest == 0)
        length_left = graph.longest[demand] - labels.travelled[node]
        for path in range(graph.first_path[node], graph.first_path[node + 1]):
            is_dark = loads.level[path] == 0
            if is_dark and not may_open and path != wish.offered and path != also_offered:
                continue
            end = np.int64(rules.ends[path, 1])
            if labels.rank[end] <= rank or (
                graph.lengths[path] + graph.distance[target, end] > length_left
            ):
                continue
            if has_partner and is_barred(graph, labels, path):
                continue
            price, opened, climbs = leg_price(rules, loads, size, path, labels.opened[node])
            if climbs and (
                share_a_bundle(rules, path, wish.shut)
                or share_a_bundle(rules, path, wish.also_shut)
            ):
                continue
            if is_dark and (path == wish.offered or path == also_offered):
                price -= opening_price(rules)
            price = max(price, 0.0)
            if price + (end != target) * size.burden > budget:
                continue
            tie_breaker = wish.noise * uniform(loads) + wish.per_length * graph.lengths[path]
            end_rank = rank + price + tie_breaker + _PER_LEG
            if end_rank < labels.rank[end]:
                if labels.rank[end] == UNAFFORDABLE and end != target:
                    labels.waiting[waiting] = end
                    waiting += 1
                labels.rank[end] = end_rank
                labels.price[end] = labels.price[node] + price
                labels.travelled[end] = labels.travelled[node] + graph.lengths[path]
                labels.path[end] = path
                labels.opened[end] = opened
                labels.legs[end] = labels.legs[node] + 1
    if labels.rank[target] == UNAFFORDABLE:
        return False
    _write_chain(graph, walker, demand)
    return True


@merged
def _pop_cheapest(labels: Labels, waiting: int) -> int:
    place = 0
    for other in range(1, waiting):
        if labels.rank[labels.waiting[other]] < labels.rank[labels.waiting[place]]:
            place = other
    node = labels.waiting[place]
    labels.waiting[place] = labels.waiting[waiting - 1]
    return node


@merged
def _write_chain(graph: Graph, walker: Walker, demand: int) -> None:
    """Follow the labels back from the demand's target."""
    node = graph.demand_ends[demand, 1]
    legs = walker.labels.legs[node]
    walker.chains[demand, legs] = NO_PATH
    for leg in range(legs - 1, -1, -1):
        path = walker.labels.path[node]
        walker.chains[demand, leg] = path
        node = np.int64(graph.rules.ends[path, 0])
