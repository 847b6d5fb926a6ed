"""The compact encoding, against enumeration and HiGHS."""

from collections import Counter
from dataclasses import replace
from time import perf_counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.solvers.highs import solve_with_highs
from qubo.core.compact.algebra import Builder
from qubo.core.compact.encoding import CompactEncoder
from qubo.core.compact.path_cost import add_cost
from qubo.core.encode import encode
from qubo.core.registry import Formulation
from tests.support import all_bits, ground_state, line, random_scenario

# The seeds for which a random scenario of 3 nodes and 3 demands has a plan.
FEASIBLE_SEEDS = [seed for seed in range(25) if seed not in (0, 2, 6, 17, 18)]


def optimum(scenario, accuracy):
    """The least cost on the rounded demands, as HiGHS finds it. None if there is no plan."""
    problem = build_problem(scenario, accuracy)
    choice = solve_with_highs(problem, perf_counter() + 30, 0, None).choice
    return None if choice is None else problem.circuits(choice).sum()


@st.composite
def path_loads(draw):
    """A circuit's capacity, a path's fixed load, and the sizes of the demands that may take it."""
    capacity = 2 ** draw(st.integers(1, 5))
    fixed = draw(st.integers(0, 70))
    sizes = draw(st.lists(st.integers(0, 2 * capacity), max_size=6))
    return capacity, fixed, sizes


@given(path_loads())
def test_the_least_energy_over_its_helpers_is_a_paths_circuits(path_load):
    capacity, fixed, sizes = path_load
    builder = Builder()
    takes_the_path = [{builder.bit("y"): 1} for _ in sizes]
    add_cost(builder, fixed, sizes, takes_the_path, capacity)
    # Each row is one setting of the helper bits, and each column one of the demands' bits.
    energies = builder.qubo().energies(all_bits(builder.size)).reshape(-1, 2 ** len(sizes))
    loads = fixed + all_bits(len(sizes)) @ np.array(sizes, int)
    assert energies.min(axis=0) == pytest.approx(np.ceil(loads / capacity))


def ground_state_with_limits(scenario, formulation):
    """Add the limits that the ground state breaks, until it breaks no new one.

    Return the last formulation, its encoding and its ground state.
    """
    while True:
        encoded = encode(scenario, formulation)
        bits = ground_state(encoded.qubo)
        [variables] = encoded.variables(bits)
        circuits = variables[encoded.problem.candidates.routes :]
        broken_limits = set(encoded.problem.broken_limits(circuits))
        [broken] = encoded.decode(bits).broken
        if not broken or broken_limits <= set(formulation.limits):
            return formulation, encoded, bits
        formulation = replace(formulation, limits=(*formulation.limits, *broken_limits))


@pytest.mark.slow
def test_the_ground_state_is_the_answer_of_highs_on_hundreds_of_scenarios():
    cases = Counter()
    for seed in range(240):
        scenario = random_scenario(seed, nodes=4, demands=4 + seed % 2)
        accuracy = 1 + seed % 3
        without_limits = Formulation("compact", accuracy)
        formulation, encoded, bits = ground_state_with_limits(scenario, without_limits)
        _, [cost], [broken] = encoded.decode(bits)
        if broken:
            assert optimum(scenario, accuracy) is None, seed
        else:
            assert cost == optimum(scenario, accuracy), seed
            assert encoded.qubo.energies(bits)[0] == pytest.approx(cost), seed
        if formulation.limits:
            cases["infeasible" if broken else "feasible with added limits"] += 1
        if encoded.qubo.size:
            cases["with bits"] += 1
    assert cases["infeasible"] >= 10
    assert cases["feasible with added limits"] >= 10
    assert cases["with bits"] >= 10


def assert_the_ground_state_is_optimal(scenario, formulation):
    encoded = encode(scenario, formulation)
    _, [cost], [broken] = encoded.decode(ground_state(encoded.qubo))
    assert not broken
    assert cost == optimum(scenario, formulation.accuracy)


@pytest.mark.parametrize("seed", FEASIBLE_SEEDS)
def test_with_all_limits_the_automatic_penalty_is_sufficient(seed):
    formulation = Formulation("compact", accuracy=2, penalty=None, limits=None)
    assert_the_ground_state_is_optimal(random_scenario(seed, nodes=3, demands=3), formulation)


@pytest.mark.parametrize("seed", FEASIBLE_SEEDS[:4])
def test_in_the_published_encoding_the_automatic_penalty_is_sufficient(seed):
    formulation = Formulation("published", accuracy=1, penalty=None)
    assert_the_ground_state_is_optimal(random_scenario(seed, nodes=3, demands=3), formulation)


@pytest.mark.parametrize(("nodes", "accuracy"), [(6, 5), (8, 5), (12, 2), (16, 1)])
def test_no_sample_has_less_energy_than_its_plan_costs(nodes, accuracy):
    encoded = encode(grid(nodes), Formulation("compact", accuracy))
    first = encoded.problem.candidates.first_route
    choices = np.random.default_rng(1).integers(first[:-1], first[1:], (20, len(first) - 1))
    encoder = CompactEncoder(encoded.problem, penalty=None)
    bits = np.array([encoder.bits_of(choice) for choice in choices])
    _, cost, broken = encoded.decode(bits)
    not_one_route = 1  # The flag in `broken` for a demand with no route, or several.
    assert not (broken & not_one_route).any()
    assert len(set(cost)) > 1
    assert (encoded.qubo.energies(bits) >= cost - 1e-9).all()


@pytest.mark.parametrize(
    ("nodes", "accuracy", "baseline_bits"), [(6, 5, 198), (8, 5, 347), (12, 2, 521), (16, 1, 184)]
)
def test_the_compact_qubo_stays_well_below_a_baseline_size(nodes, accuracy, baseline_bits):
    assert encode(grid(nodes), Formulation("compact", accuracy)).qubo.size < 0.6 * baseline_bits


def test_a_demand_with_one_best_route_needs_no_bits():
    encoded = encode(line(("A", "D", 60)), Formulation("compact", 3))
    assert encoded.qubo.size == 0
    assert encoded.qubo.offset == 1
