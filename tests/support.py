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

from networks.core.formats.nodelink import scenario_document
from networks.core.formats.plan_file import result_document
from networks.core.generated.grid import grid
from networks.core.scenario import Demand, Link, Node, Scenario

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


def shared(path):
    if not (SHARED / path).exists():
        pytest.skip(f"the public data at ../shared/{path} is not here")
    return SHARED / path


def unavailable(reason):
    """Skip for a user, fail in CI."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def outside_faults(scenario, result):
    """What shared/check_plan.py finds. Both may be objects or documents."""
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


def figure_on(page, name):
    """The traces of a figure, as the page hands them to Plotly."""
    drawing = rf'<figure[^>]*id="{name}".*?<script type="application/json">(.*?)</script>'
    return json.loads(re.search(drawing, page.content.decode(), re.S)[1])["data"]


def line(*demands, km=100, transceivers=None, **settings):
    """A - B - C - D, with demands such as ("A", "C", 50)."""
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
    pairs = {tuple(sorted((name, rng.choice(names[:i])))) for i, name in enumerate(names) if i}
    pairs |= {pair for pair in combinations(sorted(names), 2) if rng.random() < 0.35}
    wanted = rng.sample(list(permutations(names, 2)), demands)
    usual = 2 * demands // nodes + 1
    return Scenario(
        f"random {seed}",
        tuple(
            Node(n, None, rng.choice([None, usual, usual + 1, usual + 2]) if limits else None)
            for n in names
        ),
        tuple(Link(a, b, rng.choice([100, 200, 300, 500, 700])) for a, b in sorted(pairs)),
        tuple(
            Demand(a, b, rng.choice([10, 25, 33.4, 40, 50, 66.6, 75, 100, 130])) for a, b in wanted
        ),
        max_circuits=rng.choice([None, 1, 2, 2, 3]) if limits else None,
    )


def brute_force(problem):
    """The least cost over every choice of routes; None if none fits."""
    first = problem.candidates.first_route
    choices = product(*(range(first[d], first[d + 1]) for d in range(len(first) - 1)))
    needs = (problem.circuits(np.array(choice)) for choice in choices)
    return min((int(circuits.sum()) for circuits in needs if problem.fits(circuits)), default=None)


def all_bits(size):
    return (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(np.uint8)


def ground_state(qubo):
    """One row of bits: by enumeration, or by HiGHS on the products' linearisation."""
    if qubo.size <= 14:
        bits = all_bits(qubo.size)
        return bits[[qubo.energies(bits).argmin()]]
    size, (a, b), j = qubo.size, qubo.structure.pairs.T, qubo.couplings
    unit = sparse.eye_array(size + len(j), format="csr")
    rows = sparse.vstack(
        [unit[size:] - unit[a], unit[size:] - unit[b], unit[a] + unit[b] - unit[size:]]
    )
    found = milp(
        np.append(qubo.triangular.diagonal(), j),
        constraints=LinearConstraint(rows, ub=np.repeat([0, 0, 1], len(j))),
        integrality=np.repeat([1, 0], [size, len(j)]),
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "time_limit": 20},
    )
    assert found.status == 0
    return found.x[None, :size].round().astype(np.uint8)
