"""The published candidate routes, against enumeration and known counts."""

import random
from fractions import Fraction
from itertools import combinations, pairwise, permutations

import networkx as nx
import pytest

from benchmarks.large import mesh, ring
from experimentdb.core.errors import InputError
from networks.core.basics.caps import TooLarge
from networks.core.candidates.paths import Fibres
from networks.core.candidates.published import patterns, published_candidates
from networks.core.reading import read_scenario
from networks.core.scenario import Demand, Link, Node, Scenario
from tests.support import line, random_scenario, shared


@pytest.mark.parametrize("seed", range(25))
def test_shortest_paths_are_the_first_of_all_simple_paths_sorted(seed):
    scenario = random_scenario(seed, nodes=7)
    graph = nx.Graph(
        (scenario.index[a], scenario.index[b], {"km": km}) for a, b, km in scenario.links
    )
    fibres = Fibres(scenario)
    for a, b in permutations(graph, 2):
        paths = map(tuple, nx.all_simple_paths(graph, a, b))
        ranked = sorted(
            paths, key=lambda path: (nx.path_weight(graph, path, "km"), len(path), path)
        )
        assert fibres.shortest(a, b, 5) == ranked[:5]


@pytest.mark.parametrize("reach", [100, 200, 300, 450, 1000])
def test_patterns_run_hop_by_hop_then_by_fewest_circuits_and_earliest_cut(reach):
    names = "ABCDEFG"
    links = tuple(Link(a, b, 100) for a, b in pairwise(names))
    fibres = Fibres(Scenario("chain", tuple(map(Node, names)), links, (), reach_km=reach))
    path = tuple(range(7))
    # The nodes at which circuits end, for every pattern. Those with fewer circuits come first.
    all_stops = [(0, *inner, 6) for n in range(6) for inner in combinations(range(1, 6), n)]
    *others, hop_by_hop = [
        stops for stops in all_stops if all(100 * (b - a) <= reach for a, b in pairwise(stops))
    ]
    expected = [[path[a : b + 1] for a, b in pairwise(stops)] for stops in [hop_by_hop, *others]]
    assert list(patterns(path, fibres)) == expected


def test_the_reach_is_compared_exactly():
    links = (Link("A", "B", 0.1), Link("B", "C", 0.2))
    scenario = Scenario("x", tuple(map(Node, "ABC")), links, (Demand("A", "C", 1),), reach_km=0.3)
    assert (0, 1, 2) in published_candidates(scenario).circuit_paths


def test_a_leaf_on_a_dense_network_has_its_one_path_found_without_trying_all():
    names = [f"n{i:02}" for i in range(30)]
    links = (*(Link(a, b, 1) for a, b in combinations(names, 2)), Link("n00", "z", 1))
    fibres = Fibres(Scenario("x", tuple(map(Node, [*names, "z"])), links, ()))
    assert fibres.shortest(0, 30, 2) == [(0, 30)]


@pytest.mark.parametrize(
    ("name", "routes", "paths"),
    [
        ("grid-3", 18, 12),
        ("grid-12", 578, 202),
        ("grid-16", 1118, 320),
        ("polska", 644, 265),
        ("germany50", 7202, 3073),
    ],
)
def test_the_benchmark_scenarios_have_their_published_counts(name, routes, paths):
    found = published_candidates(read_scenario(shared(f"scenarios/{name}.json")))
    assert found.routes == routes
    assert len(found.circuit_paths) == paths


def test_a_demand_cut_off_by_the_reach_names_the_smallest_reach_that_works():
    links = (
        Link("A", "B", 1200.125),
        Link("B", "C", 1100),
        Link("A", "C", 1500),
        Link("C", "D", 9000),
    )
    scenario = Scenario("far", tuple(map(Node, "ABCD")), links, (Demand("A", "C", 1),))
    with pytest.raises(InputError, match=r"from 'A' to 'C'.*--reach 1200\.125,"):
        published_candidates(scenario)


def test_a_disconnected_demand_is_named():
    base = line(("A", "D", 1))
    with pytest.raises(InputError, match="no chain of links carries the demand from 'A' to 'D'"):
        published_candidates(Scenario("x", base.nodes, base.links[:2], base.demands))


@pytest.mark.parametrize(
    "lengths_km", [(0, 1, 1, 2), (0, 1e-9, 0.1, 0.2, 0.30000000000000004, 900)]
)
@pytest.mark.parametrize("seed", range(6))
def test_a_guided_search_finds_the_same_paths_in_exact_arithmetic(seed, lengths_km, monkeypatch):
    monkeypatch.setattr("networks.core.candidates.paths._MOST_UNGUIDED_NODES", 0)
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(8, 11, seed)
    for link in graph.edges.values():
        link["km"] = Fraction(str(rng.choice(lengths_km)))
    links = tuple(Link(str(a), str(b), float(km)) for a, b, km in graph.edges(data="km"))
    fibres = Fibres(Scenario("ties", tuple(Node(str(node)) for node in graph), links, ()))
    for a, b in rng.sample(list(permutations(graph, 2)), 56):
        paths = map(tuple, nx.all_simple_paths(graph, a, b))
        ranked = sorted(
            paths, key=lambda path: (nx.path_weight(graph, path, "km"), len(path), path)
        )
        assert fibres.shortest(a, b, 3) == ranked[:3]


def test_a_path_across_a_large_network_is_found_without_visiting_most_of_it():
    scenario = mesh(2000, demands=1)
    source, target = map(scenario.index.get, scenario.demands[0].ends)
    fibres = Fibres(scenario)
    assert len(fibres.shortest(source, target, 2)) == 2
    assert len(fibres.tree(target)) < 600


def test_many_demands_across_a_vast_ring_are_refused_before_any_is_routed():
    scenario = ring(2400, demands=2500)
    gaps = (abs(int(source[1:]) - int(target[1:])) for source, target, _ in scenario.demands)
    far = sum(min(gap, 2400 - gap) > 1000 for gap in gaps)
    with pytest.raises(TooLarge, match=f"{far} demands whose ends lie over 1,000 links apart"):
        published_candidates(scenario)
