"""Scenarios with awkward decimals, and their optima by brute force in fractions."""

import math
import random
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations, product
from operator import le

import networkx as nx

from networks.core.model.problem import build_problem
from tests.support import random_scenario

FAMILIES = (
    # Short decimals that fill a circuit, beside a spreadsheet's thirds.
    (60, 40, 60, 40, 50, 25, 75, 100, 100 / 3, 200 / 3),
    # Long decimals that fill a circuit exactly, and their neighbours that overfill it.
    (33.33333333333333, 66.66666666666667, 33.333333333333336, 66.66666666666666, 100, 50),
    # Tails that cancel beyond 64 bits.
    (99.9, 99.9, 0.03333333333333333, 0.06666666666666667, 0.03333333333333334, 0.1),
    # Overloads within the tolerance of a floating-point solver.
    (50, 50.0000001, 49.9999999, 50.0001, 49.9999, 50.00001, 49.99999, 100, 0.0001, 1e-5),
    # Overloads of one step in the model that HiGHS gets.
    (50, 50.001, 49.999, 50.002, 25.001, 24.999, 75, 0.001, 99.999, 100.001),
    # Sizes just over a common grain, whose excess the model for HiGHS enlarges.
    (50.0001, 25.0005, 100 / 3, 200 / 3, 50, 25, 75, 100.00001),
    # Next to nothing, beside full circuits.
    (60, 40, 100, 160, 1e-13, 1e-30, 5e-324, 0),
)


def awkward_scenario(seed, demands=6):
    scenario = random_scenario(seed, nodes=4, demands=demands)
    draw = random.Random(seed).choice
    sizes = FAMILIES[seed % len(FAMILIES)]
    return replace(scenario, demands=tuple(d._replace(gbps=draw(sizes)) for d in scenario.demands))


def costs_of_all_choices(scenario):
    """The cost of each choice of routes, with none of qnet's arithmetic; None beyond a limit."""
    candidates = build_problem(scenario).candidates
    shares = [
        Fraction(repr(d.gbps)) / Fraction(repr(scenario.circuit_gbps)) for d in scenario.demands
    ]
    paths_of = [
        [candidates.circuit_paths[path] for path in candidates.legs_of(route)]
        for route in range(candidates.routes)
    ]
    circuits_for = cache(lambda demands: math.ceil(sum(shares[demand] for demand in demands)))
    costs = {}
    for choice in product(*(range(*ends) for ends in pairwise(candidates.first_route.tolist()))):
        users = defaultdict(tuple)
        for demand, route in enumerate(choice):
            for path in paths_of[route]:
                users[path] += (demand,)
        circuits = {path: circuits_for(demands) for path, demands in users.items()}
        costs[choice] = sum(circuits.values()) if within_limits(scenario, circuits) else None
    return costs


def within_limits(scenario, circuits):
    used = [0] * len(scenario.nodes)
    for path, count in circuits.items():
        used[path[0]] += count
        used[path[-1]] += count
    installed = [node.transceivers or math.inf for node in scenario.nodes]
    parallel = max(circuits.values())
    return parallel <= (scenario.max_circuits or math.inf) and all(map(le, used, installed))


@cache
def optimum_of(scenario):
    costs = costs_of_all_choices(scenario).values()
    return min((cost for cost in costs if cost is not None), default=None)


def free_routes(scenario, source, target, detour):
    """Every chain of circuits on any fibres within the detour, found with NetworkX."""
    fibres = nx.Graph()
    for a, b, km in scenario.links:
        if km <= scenario.reach_km:
            fibres.add_edge(scenario.index[a], scenario.index[b], weight=km)

    def km_of(path):
        return nx.path_weight(fibres, path, "weight")

    def circuit_paths(a, b):
        paths = map(tuple, nx.all_simple_paths(fibres, a, b))
        return [path for path in paths if km_of(path) <= scenario.reach_km]

    source, target = scenario.index[source], scenario.index[target]
    longest = detour * nx.dijkstra_path_length(fibres, source, target)
    others = set(fibres) - {source, target}
    return [
        legs
        for stops in range(len(others) + 1)
        for vias in permutations(others, stops)
        for legs in product(*(circuit_paths(*ends) for ends in pairwise((source, *vias, target))))
        if sum(map(km_of, legs)) <= longest
    ]


@cache
def free_optimum(scenario, detour):
    """The least cost over all free routes, by a search that drops only what is already too dear."""
    rate = Fraction(repr(scenario.circuit_gbps))
    routes = [free_routes(scenario, *demand.ends, detour) for demand in scenario.demands]
    best = math.inf

    def place(demand, loads):
        nonlocal best
        circuits = {path: math.ceil(load) for path, load in loads.items()}
        if sum(circuits.values()) >= best or (circuits and not within_limits(scenario, circuits)):
            return
        if demand == len(routes):
            best = sum(circuits.values())
            return
        size = Fraction(repr(scenario.demands[demand].gbps)) / rate
        for legs in routes[demand]:
            place(demand + 1, loads | {path: loads.get(path, 0) + size for path in legs})

    place(0, {})
    return None if best == math.inf else best
