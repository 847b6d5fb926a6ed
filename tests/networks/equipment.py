"""Small scenarios with real equipment, and their optima by brute force in fractions."""

import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, product

from networks.core.basics.modes import Mode
from networks.core.candidates.connectivity import unprotectable
from networks.core.scenario import Demand, Link, Node, Scenario

MODES = (
    Mode("100G", 100, 3000, 1, 50),
    Mode("200G", 200, 1500, 1.5, 75),
    Mode("400G", 400, 600, 2.5, 75),
)


def square(*demands, km=100, **settings):
    """The ring A - B - C - D - A, with demands such as ("A", "C", 50) in Gbit/s."""
    links = tuple(Link(a, b, km) for a, b in ("AB", "BC", "CD", "AD"))
    return Scenario(
        "square", tuple(map(Node, "ABCD")), links, tuple(Demand(*d) for d in demands), **settings
    )


def equipped_scenario(seed, demands=3):
    """The three lowest bits of the seed say whether it is duplex, has modes, and has protection.

    Larger modes are sometimes dearer per bit, and limits often bind.
    """
    draw = random.Random(seed)
    names = "ABCD"
    ring = {("A", "B"), ("B", "C"), ("C", "D"), ("A", "D")}
    linked = ring | {pair for pair in combinations(names, 2) if draw.random() < 0.3}
    sizes = [10, 40, 50, 60, 100, 100 / 3, 200 / 3, 130, 210, 390, 400.0001]
    ends = draw.sample([(a, b) for a in names for b in names if a != b], demands)
    if draw.random() < 0.6 and ends[0][::-1] not in ends:
        ends[1] = ends[0][::-1]
    rates = draw.sample([40, 100, 150, 200, 400], draw.randint(1, 3))
    modes = [
        Mode(
            f"{gbps}G",
            gbps,
            draw.choice([400, 700, 1200]),
            round(gbps * draw.uniform(0.4, 1.5)) / 100,
        )
        for gbps in rates
    ]
    modes[0] = modes[0]._replace(reach_km=max(modes[0].reach_km, 700))
    limited = draw.random() < 0.5
    scenario = Scenario(
        f"equipped {seed}",
        tuple(
            Node(name, None, draw.choice([None, 3, 4, 6, 8]) if limited else None) for name in names
        ),
        tuple(Link(a, b, draw.choice([100, 200, 300, 500, 700])) for a, b in sorted(linked)),
        tuple(Demand(a, b, draw.choice(sizes)) for a, b in ends),
        max_circuits=draw.choice([None, None, 2, 3, 5]),
        duplex=bool(seed & 1),
        modes=tuple(modes) if seed & 2 else (),
    )
    scenario = replace(scenario, protected=ends[: draw.randint(1, 2)] if seed & 4 else ())
    assert not unprotectable(scenario)
    return scenario


def routes_of(candidates):
    """For each demand, the circuit paths of each of its routes."""
    return [
        [
            [candidates.circuit_paths[leg] for leg in candidates.legs_of(route)]
            for route in range(*ends)
        ]
        for ends in pairwise(candidates.first_route.tolist())
    ]


def exact(number):
    return Fraction(repr(float(number)))


def optimum_over(scenario, routes):
    """The least cost over these routes and all mixes of circuits, with none of qnet's arithmetic."""
    modes = scenario.modes or [Mode("", scenario.circuit_gbps, scenario.reach_km, 1)]
    km = {frozenset(map(scenario.index.get, link.ends)): link.km for link in scenario.links}
    installed = [
        math.inf if node.transceivers is None else node.transceivers for node in scenario.nodes
    ]

    @cache
    def options(path, load):
        """The cheapest way to carry the load with each number of circuits, if no fewer are as cheap."""
        length = sum(km[frozenset(hop)] for hop in pairwise(path))
        usable = [mode for mode in modes if mode.reach_km >= length]
        cheapest = {}
        for mix in product(*(range(math.ceil(load / exact(mode.gbps)) + 1) for mode in usable)):
            carried, cost = (
                sum(n * exact(getattr(mode, key)) for n, mode in zip(mix, usable, strict=True))
                for key in ("gbps", "cost")
            )
            if carried >= load and sum(mix) <= (scenario.max_circuits or math.inf):
                cheapest[sum(mix)] = min(cost, cheapest.get(sum(mix), math.inf))
        return [
            (number, cost)
            for number, cost in cheapest.items()
            if all(cost < other for fewer, other in cheapest.items() if fewer < number)
        ]

    def needs_of(load):
        needs = Counter()
        for path, gbps in load.items():
            bundle = min(path, path[::-1]) if scenario.duplex else path
            needs[bundle] = max(needs[bundle], gbps)
        return needs

    best = math.inf

    def place(demand, load):
        nonlocal best
        needs = needs_of(load)
        choices = [options(*need) for need in needs.items()]
        if sum(min((cost for _, cost in one), default=math.inf) for one in choices) >= best:
            return
        if demand < len(routes):
            for legs in routes[demand]:
                place(
                    demand + 1,
                    load + Counter(dict.fromkeys(legs, exact(scenario.demands[demand].gbps))),
                )
            return
        for picks in product(*choices):
            used = Counter()
            for path, (number, _) in zip(needs, picks, strict=True):
                used.update({path[0]: number, path[-1]: number})
            if all(number <= installed[node] for node, number in used.items()):
                best = min(best, sum(cost for _, cost in picks))

    place(0, Counter())
    return None if best == math.inf else float(best)
