"""The compiled moves of the search over chains: one demand, or an exchange of circuits.

An exchange closes one circuit, closes one and opens another, or opens one and closes two.
"""

import numpy as np

from experimentdb.core.compiled import called, compiled, merged
from networks.core.solvers.free.routing import (
    NO_PATH,
    NO_SLOT,
    Graph,
    Walker,
    Wish,
    bar_partners_fibres,
    copy_chain,
    find_chain,
    is_barred,
    opening_price,
    shift,
)
from networks.core.solvers.loads_kernel import (
    COST,
    EXCESS,
    MOVED,
    adjust_tolls,
    holds_level,
    sets_a_record,
    tolerance,
    uniform,
    vary_mixes,
)

MOST_DISPLACED = 256
"""The most demands that one exchange takes off their chains."""
_EXCHANGING = 0.6
"""The share of the paths in use on which a sweep tries an exchange."""
_OPENS_ONE = 0.8
_CLOSES_TWO = 0.4
"""The shares of the exchanges that open a circuit, and that also close a second one."""
_NOISE = 2.5
"""`Wish.noise` for a single demand, in temperatures. Without it, demands would hardly ever move."""
_SMALL = 0.2
"""A demand below this share of a circuit gets less noise, in proportion."""
_SHORTENING_PASSES = 3
_SHORTENING = 1e-4
"""`Wish.per_length` where length is to count only among chains of equal price."""


@merged
def _any_chain(ceiling: float, noise: float, per_length: float) -> Wish:
    """A wish that shuts no path and offers none."""
    return Wish(ceiling, noise, per_length, NO_PATH, NO_PATH, NO_PATH)


@merged
def _keep_if_best(graph: Graph, walker: Walker) -> None:
    if sets_a_record(graph.rules, walker.loads):
        for demand in range(len(walker.chains)):
            copy_chain(walker.chains, demand, walker.best, demand)


@compiled
def place(graph: Graph, walker: Walker) -> None:
    """Put all demands on their chains."""
    for demand in range(len(walker.chains)):
        shift(graph, walker, demand, 1)
    _keep_if_best(graph, walker)


@compiled
def sweep(graph: Graph, walker: Walker, sweeps: int, temperature: float) -> None:
    """Run sweeps. Each routes every demand anew, and then tries exchanges on the paths in use."""
    # Each branch is compiled on its own, for the reason given in search_kernel.sweep.
    if graph.rules.tariff.is_stepped:
        _sweep(graph, walker, sweeps, temperature)
    else:
        _sweep(graph, walker, sweeps, temperature)


@merged
def _sweep(graph: Graph, walker: Walker, sweeps: int, temperature: float) -> None:
    loads = walker.loads
    for _ in range(sweeps):
        for demand in range(len(walker.chains)):
            if graph.way_back[demand] > demand:
                _reroute_both_ways(graph, walker, demand, temperature)
            _reroute(graph, walker, demand, temperature)
        for path in range(len(loads.level)):
            if not _is_in_use(walker, path) or uniform(loads) > _EXCHANGING:
                continue
            opened = second = NO_PATH
            kind = uniform(loads)
            if kind < _OPENS_ONE:
                opened = _stand_in_for(graph, walker, path)
                if opened == NO_PATH:
                    continue
            if kind < _CLOSES_TWO:
                second = _lit_beside(graph, walker, opened, path)
            _exchange(graph, walker, path, second, opened, temperature)
        vary_mixes(graph.rules, loads, temperature)
        _keep_if_best(graph, walker)
        adjust_tolls(graph.rules, loads)


@merged
def _is_in_use(walker: Walker, path: int) -> bool:
    """Whether it has circuits, and carries traffic itself. Its opposite may be all that does."""
    return walker.loads.level[path] > 0 and walker.first_slot[path] != NO_SLOT


@merged
def _noise(graph: Graph, demand: int, temperature: float) -> float:
    size = graph.rules.whole[demand] + graph.rules.rest[demand] / graph.rules.capacity
    return _NOISE * temperature * min(size / _SMALL, 1.0)


@merged
def _reroute_both_ways(graph: Graph, walker: Walker, demand: int, temperature: float) -> None:
    """Move a demand together with its way back. Alone, neither would free a duplex circuit."""
    change = _displace(graph, walker, demand, 0) + _displace(
        graph, walker, graph.way_back[demand], 1
    )
    wish = _any_chain(0.0, 2 * _noise(graph, demand, temperature), 0.0)
    _place_displaced(graph, walker, 2, change, tolerance(walker.loads, temperature), wish)


@merged
def _reroute(graph: Graph, walker: Walker, demand: int, temperature: float) -> None:
    copy_chain(walker.chains, demand, walker.left, 0)
    ceiling = tolerance(walker.loads, temperature) - shift(graph, walker, demand, -1)
    noise = _noise(graph, demand, temperature)
    find_chain(graph, walker, demand, _any_chain(ceiling, noise, 0.0))
    if shift(graph, walker, demand, 1) > ceiling + 1e-9:  # Only the cost of a move can do this.
        _take_back(graph, walker, demand)
    _keep_if_best(graph, walker)


@merged
def _take_back(graph: Graph, walker: Walker, demand: int) -> None:
    """Return a demand to the chain in the first row of `walker.left`."""
    shift(graph, walker, demand, -1)
    copy_chain(walker.left, 0, walker.chains, demand)
    shift(graph, walker, demand, 1)


@merged
def _random_user(walker: Walker, path: int) -> int:
    """One of the slots that hold the path, which must be in use."""
    chosen = slot = walker.first_slot[path]
    seen = 0
    while slot != NO_SLOT:
        seen += 1
        if uniform(walker.loads) * seen < 1:
            chosen = slot
        slot = walker.next_slot[slot]
    return chosen


@merged
def _stand_in_for(graph: Graph, walker: Walker, path: int) -> int:
    """A path to open in place of this one: a short cut of a demand on it, or one with a moved end."""
    ends = graph.rules.ends
    start, end = np.int64(ends[path, 0]), np.int64(ends[path, 1])
    moves_start = uniform(walker.loads) < 0.5
    demand, leg = divmod(_random_user(walker, path), walker.chains.shape[1])
    if moves_start and leg > 0:
        start = np.int64(ends[walker.chains[demand, leg - 1], 0])
    elif not moves_start and walker.chains[demand, leg + 1] != NO_PATH:
        end = np.int64(ends[walker.chains[demand, leg + 1], 1])
    elif moves_start:
        start = _lit_neighbour(graph, walker, start)
    else:
        end = _lit_neighbour(graph, walker, end)
    return graph.between[start, end] if graph.between[start, end] != path else NO_PATH


@merged
def _lit_neighbour(graph: Graph, walker: Walker, node: np.int64) -> np.int64:
    """A random node to or from which this one has a circuit, or else itself."""
    chosen = node
    seen = 0
    for other in range(len(graph.between)):
        for path in (graph.between[node, other], graph.between[other, node]):
            if path != NO_PATH and walker.loads.level[path]:
                seen += 1
                if uniform(walker.loads) * seen < 1:
                    chosen = np.int64(other)
    return chosen


@merged
def _lit_beside(graph: Graph, walker: Walker, opened: int, closed: int) -> int:
    """A random path in use, other than `closed`, that shares its start or its end with `opened`."""
    start, end = graph.rules.ends[opened, 0], graph.rules.ends[opened, 1]
    chosen = NO_PATH
    seen = 0
    for other in range(len(graph.between)):
        for path in (graph.between[start, other], graph.between[other, end]):
            if path not in (NO_PATH, opened, closed) and walker.loads.level[path]:
                seen += 1
                if uniform(walker.loads) * seen < 1:
                    chosen = path
    return chosen


@merged
def _exchange(
    graph: Graph, walker: Walker, closed: int, second: int, opened: int, temperature: float
) -> None:
    """Take demands off one or two paths until each falls by a step, and route them elsewhere.

    They are offered a circuit on the path `opened`.
    """
    rules = graph.rules
    loads = walker.loads
    taken = 0
    change = 0.0
    for path in (closed, second):
        level = 0 if path == NO_PATH else loads.level[path]
        while level and loads.level[path] == level and taken < MOST_DISPLACED:
            full = path if holds_level(rules, loads, path, level) else rules.tariff.opposite[path]
            slot = _random_user(walker, full) if level > 1 else walker.first_slot[full]
            change += _displace(graph, walker, slot // walker.chains.shape[1], taken)
            taken += 1
    wish = Wish(
        ceiling=0.0, noise=0.0, per_length=0.0, shut=closed, also_shut=second, offered=opened
    )
    _place_displaced(graph, walker, taken, change, tolerance(loads, temperature), wish)


@merged
def _displace(graph: Graph, walker: Walker, demand: int, place: int) -> float:
    """Take a demand off, and note it at this place of `walker.displaced`. Return the change in price."""
    walker.displaced[place] = demand
    copy_chain(walker.chains, demand, walker.left, place)
    return shift(graph, walker, demand, -1)


@called
def _place_displaced(
    graph: Graph, walker: Walker, taken: int, change: float, allowed: float, wish: Wish
) -> None:
    """Route the displaced demands as wished. Undo all if the price rises by over `allowed`.

    The wish's ceiling is ignored, and its noise is for the first demand only.
    """
    placed = 0
    while placed < taken:
        ceiling = allowed - change
        if wish.offered != NO_PATH and walker.loads.level[wish.offered] == 0:
            ceiling -= opening_price(graph.rules)
        noise = wish.noise if placed == 0 else 0.0
        demand = walker.displaced[placed]
        own_wish = Wish(ceiling, noise, 0.0, wish.shut, wish.also_shut, wish.offered)
        if not find_chain(graph, walker, demand, own_wish):
            break
        change += shift(graph, walker, demand, 1)
        placed += 1
    if placed == taken and change < allowed:
        _keep_if_best(graph, walker)
        return

    for k in range(taken):
        demand = walker.displaced[k]
        if k < placed:
            shift(graph, walker, demand, -1)
        copy_chain(walker.left, k, walker.chains, demand)
        shift(graph, walker, demand, 1)


@compiled
def shorten(graph: Graph, walker: Walker) -> None:
    """Move demands home, or else to shorter chains, wherever that costs nothing and keeps the limits.

    The graph's rules must neither lean nor steer, and its `longest` is overwritten.
    """
    totals = walker.loads.totals
    for turn in range(2 * _SHORTENING_PASSES):  # Shortening and going home take turns.
        for demand in range(len(walker.chains)):
            cost, moved = totals[COST], totals[MOVED]
            graph.longest[demand] = length = _length(graph, walker, demand)
            shortest = graph.distance[graph.demand_ends[demand, 0], graph.demand_ends[demand, 1]]
            goes_home = turn % 2 == 1
            if not (_may_go_home(graph, walker, demand) if goes_home else length > shortest + 1e-9):
                continue
            copy_chain(walker.chains, demand, walker.left, 0)
            ceiling = graph.rules.opening / 2 - shift(graph, walker, demand, -1)
            if goes_home:
                copy_chain(graph.home, demand, walker.chains, demand)
            else:
                wish = _any_chain(ceiling, 0.0, _SHORTENING)
                find_chain(graph, walker, demand, wish)
            shift(graph, walker, demand, 1)
            is_no_worse = totals[EXCESS] == 0 and totals[COST] <= cost and totals[MOVED] <= moved
            gains = totals[MOVED] < moved or _length(graph, walker, demand) < length
            if not (is_no_worse and gains):
                _take_back(graph, walker, demand)


@merged
def _may_go_home(graph: Graph, walker: Walker, demand: int) -> bool:
    has_partner = bar_partners_fibres(graph, walker, demand)
    for path in graph.home[demand]:
        if path == NO_PATH:
            break
        if has_partner and is_barred(graph, walker.labels, path):
            return False
    return graph.home[demand, 0] != NO_PATH


@merged
def _length(graph: Graph, walker: Walker, demand: int) -> float:
    length = 0.0
    for path in walker.chains[demand]:
        if path == NO_PATH:
            break
        length += graph.lengths[path]
    return length
