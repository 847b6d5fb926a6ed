"""Pairs of paths without a common fibre, for protected demands."""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import pairwise

from networks.core.candidates.paths import Fibres, NodePath

PathPair = tuple[NodePath, NodePath]
"""The shorter path, and the longer one."""


def disjoint_pairs(fibres: Fibres, source: int, target: int, wanted: int) -> list[PathPair]:
    """Up to `wanted` pairs, the shortest in all first. There is one whenever any pair exists.

    The first is the shortest of all pairs. The others join each of the shortest paths with the
    shortest path that avoids it.
    """
    found = [shortest_pair(fibres, source, target)]
    for path in fibres.shortest(source, target, wanted):
        if other := _second_path(fibres, path, may_undo=False):
            found.append(_in_order(fibres, path, other))
    distinct = dict.fromkeys(found)
    return sorted(distinct, key=lambda pair: sum(map(fibres.weight_of, pair)))[:wanted]


def shortest_pair(fibres: Fibres, source: int, target: int) -> PathPair:
    """The pair of least total length, by Suurballe's method. The ends must have some pair.

    A second path may run backwards along the first. Both then drop those links and swap their tails,
    which finds a pair also where the shortest path blocks every other.
    """
    first = fibres.tree(target).path_from(source)
    second = _second_path(fibres, first, may_undo=True)
    assert second, "require_connected has checked that no fibre is unavoidable"
    hops = {*pairwise(first), *pairwise(second)}
    onward = defaultdict(list)
    for a, b in sorted(hops):
        if (b, a) not in hops:
            onward[a].append(b)

    def walk() -> NodePath:
        path = [source]
        while path[-1] != target:
            path.append(onward[path[-1]].pop())
        return tuple(path)

    return _in_order(fibres, walk(), walk())


def _in_order(fibres: Fibres, one: NodePath, other: NodePath) -> PathPair:
    shorter, longer = sorted((one, other), key=lambda path: (fibres.weight_of(path), path))
    return shorter, longer


def _second_path(fibres: Fibres, first: NodePath, may_undo: bool) -> NodePath | None:
    """The shortest path between the ends of `first` that takes none of its links, unless backwards.

    Each link counts by how much it adds to the distance from the target, which is never negative.
    Only the shortest path may be undone, and its links add nothing.
    """
    target = first[-1]
    distance = fibres.tree(target)
    taken = set(pairwise(first))
    settled = set()
    waiting: list[tuple[int, NodePath]] = [(0, first[:1])]
    while waiting:
        added, path = heappop(waiting)
        node = path[-1]
        if node == target:
            return path
        if node in settled:
            continue
        settled.add(node)
        for other, weight in fibres.weight[node].items():
            undoes = (other, node) in taken
            if other not in settled and (node, other) not in taken and (may_undo or not undoes):
                step = 0 if undoes else weight + distance[other] - distance[node]
                heappush(waiting, (added + step, (*path, other)))
    return None
