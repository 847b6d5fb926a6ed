"""Small scenarios, and independent answers to hold results against."""

import html
import json
import os
import random
import re
import runpy
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.formats.writers.plan_file import result_document
from networks.core.generated.grid import grid
from networks.core.scenario import Demand, Link, Node, Scenario

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


def shared(path):
    """Return the path of a public data file in ../shared. Skip the test if it is absent."""
    if not (SHARED / path).exists():
        pytest.skip(f"the public data at ../shared/{path} is not here")
    return SHARED / path


def unavailable(reason):
    """Skip a test that lacks a program or server. In CI, which must have them all, fail it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def outside_faults(scenario, result):
    """List the faults that shared/check_plan.py, a checker independent of qnet, finds in a plan.

    The scenario and the result may each be an object or its JSON document.
    """
    if isinstance(scenario, Scenario):
        scenario = scenario_document(scenario)
    if not isinstance(result, dict):
        result = result_document(result)
    return runpy.run_path(str(shared("check_plan.py")))["faults"](scenario, result)


def text_of(page):
    """The words that a page shows, with one space between them."""
    assert page.status_code == 200
    markup = re.sub("<script.*?</script>", "", page.content.decode(), flags=re.S)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def drawing_on(page, name):
    """A figure as the page hands it to its script: Plotly's data and layout, or a scene."""
    drawing = rf'<figure[^>]*id="{name}".*?<script type="application/json">(.*?)</script>'
    return json.loads(re.search(drawing, page.content.decode(), re.S)[1])


def figure_on(page, name):
    """The traces of a Plotly figure."""
    return drawing_on(page, name)["data"]


def line(*demands, km=100, transceivers=None, **settings):
    """The network A - B - C - D, with demands such as ("A", "C", 50) in Gbit/s."""
    nodes = tuple(Node(name, None, transceivers) for name in "ABCD")
    links = tuple(Link(a, b, km) for a, b in ("AB", "BC", "CD"))
    return Scenario("line", nodes, links, tuple(Demand(*d) for d in demands), **settings)


def heavy_triangle():
    """Three nodes with one demand above a circuit: the optimum is 7."""
    base = grid(3)
    sizes = (112.0, 61.0, 77.5, 68.0, 71.0, 74.5)
    demands = tuple(d._replace(gbps=gbps) for d, gbps in zip(base.demands, sizes, strict=True))
    return Scenario(
        "triangle", base.nodes, base.links, demands, max_circuits=3, coordinates=base.coordinates
    )


def random_scenario(seed, nodes=4, demands=5, limits=True):
    """A connected network whose limits, if any, often bind and sometimes cannot be met."""
    rng = random.Random(seed)
    names = [f"n{i}" for i in range(nodes)]
    # Linking each node to an earlier one connects the network. Further links are added by chance.
    linked = {tuple(sorted((name, rng.choice(names[:i])))) for i, name in enumerate(names) if i}
    linked |= {pair for pair in combinations(sorted(names), 2) if rng.random() < 0.35}
    demand_ends = rng.sample(list(permutations(names, 2)), demands)
    tight = 2 * demands // nodes + 1
    transceivers = [None, tight, tight + 1, tight + 2]
    lengths_km = [100, 200, 300, 500, 700]
    sizes_gbps = [10, 25, 33.4, 40, 50, 66.6, 75, 100, 130]
    return Scenario(
        f"random {seed}",
        tuple(Node(name, None, rng.choice(transceivers) if limits else None) for name in names),
        tuple(Link(a, b, rng.choice(lengths_km)) for a, b in sorted(linked)),
        tuple(Demand(a, b, rng.choice(sizes_gbps)) for a, b in demand_ends),
        max_circuits=rng.choice([None, 1, 2, 2, 3]) if limits else None,
    )


def brute_force(problem):
    """The least cost over every choice of routes; None if none fits."""
    first = problem.candidates.first_route
    choices = product(*(range(first[d], first[d + 1]) for d in range(len(first) - 1)))
    needs = (problem.circuits(np.array(choice)) for choice in choices)
    return min((int(circuits.sum()) for circuits in needs if problem.fits(circuits)), default=None)


def all_bits(size):
    """Every string of this many bits, one per row. Row k is k in binary, lowest bit first."""
    return (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(np.uint8)


def ground_state(qubo):
    """The bits of lowest energy, as an array of one row.

    A small QUBO is enumerated. A larger one becomes an integer program for HiGHS, in which each
    product of two bits is a variable of its own.
    """
    if qubo.size <= 14:
        bits = all_bits(qubo.size)
        return bits[[qubo.energies(bits).argmin()]]
    bit_count = qubo.size
    product_count = len(qubo.couplings)
    variables = sparse.eye_array(bit_count + product_count, format="csr")
    products = variables[bit_count:]
    left, right = (variables[column] for column in qubo.structure.pairs.T)
    # A product is at most each of its bits, and at least their sum less 1.
    rows = sparse.vstack([products - left, products - right, left + right - products])
    found = milp(
        np.append(qubo.triangular.diagonal(), qubo.couplings),
        constraints=LinearConstraint(rows, ub=np.repeat([0, 0, 1], product_count)),
        integrality=np.repeat([1, 0], [bit_count, product_count]),
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "time_limit": 20},
    )
    assert found.status == 0
    return found.x[None, :bit_count].round().astype(np.uint8)
