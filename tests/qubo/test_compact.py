from dataclasses import replace
from time import perf_counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.solvers.highs import solve_with_highs
from qubo.core.choices import Formulation
from qubo.core.compact.algebra import Builder
from qubo.core.compact.path_cost import add_cost
from qubo.core.encode import encode
from tests.support import all_bits, ground_state, line, random_scenario

# Those for which random_scenario(seed, 3, 3) has a plan.
FEASIBLE_SEEDS = [seed for seed in range(25) if seed not in (0, 2, 6, 17, 18)]


def optimum(scenario, accuracy):
    problem = build_problem(scenario, accuracy)
    choice = solve_with_highs(problem, perf_counter() + 30, 0, None).choice
    return None if choice is None else problem.circuits(choice).sum()


@given(
    st.integers(1, 5).flatmap(
        lambda a: st.tuples(
            st.just(2**a), st.integers(0, 70), st.lists(st.integers(0, 2 ** (a + 1)), max_size=6)
        )
    )
)
def test_the_least_energy_over_its_helpers_is_a_paths_circuits(case):
    capacity, fixed, sizes = case
    builder = Builder()
    add_cost(builder, fixed, sizes, [{builder.bit("y"): 1} for _ in sizes], capacity)
    least = builder.qubo().energies(all_bits(builder.size)).reshape(-1, 2 ** len(sizes)).min(axis=0)
    assert least == pytest.approx(
        -(-(fixed + all_bits(len(sizes)) @ np.array(sizes, int)) // capacity)
    )


@pytest.mark.slow
def test_it_leads_to_the_answer_of_highs_on_hundreds_of_scenarios():
    seen = {"bound": 0, "infeasible": 0, "with bits": 0}
    for seed in range(240):
        scenario, formulation = (
            random_scenario(seed, 4, 4 + seed % 2),
            Formulation("compact", 1 + seed % 3),
        )
        while True:
            encoded = encode(scenario, formulation)
            bits = ground_state(encoded.qubo)
            _, [cost], [broken] = encoded.decode(bits)
            new = set(
                encoded.problem.broken_limits(
                    encoded.variables(bits)[0, encoded.problem.candidates.routes :]
                )
            )
            if not broken or new <= set(formulation.limits):
                break
            formulation = replace(formulation, limits=(*formulation.limits, *new))
        assert (None if broken else cost) == optimum(scenario, formulation.accuracy), seed
        assert broken or encoded.qubo.energies(bits)[0] == pytest.approx(cost), seed
        seen["infeasible" if broken else "bound"] += bool(formulation.limits)
        seen["with bits"] += bool(encoded.qubo.size)
    assert min(seen.values()) >= 10, seen


def assert_the_ground_state_is_optimal(scenario, formulation):
    encoded = encode(scenario, formulation)
    _, [cost], [broken] = encoded.decode(ground_state(encoded.qubo))
    assert not broken
    assert cost == optimum(scenario, formulation.accuracy)


@pytest.mark.parametrize("seed", FEASIBLE_SEEDS)
def test_with_all_limits_the_automatic_penalty_is_sufficient(seed):
    formulation = Formulation("compact", 2, None, None)
    assert_the_ground_state_is_optimal(random_scenario(seed, 3, 3), formulation)


@pytest.mark.parametrize("seed", FEASIBLE_SEEDS[:4])
def test_in_the_published_encoding_the_automatic_penalty_is_sufficient(seed):
    formulation = Formulation("published", 1, None)
    assert_the_ground_state_is_optimal(random_scenario(seed, 3, 3), formulation)


@pytest.mark.parametrize(("nodes", "accuracy"), [(6, 5), (8, 5), (12, 2), (16, 1)])
def test_no_sample_has_less_energy_than_its_plan_costs(nodes, accuracy):
    encoded = encode(grid(nodes), Formulation("compact", accuracy))
    first = encoded.problem.candidates.first_route
    choices = np.random.default_rng(1).integers(first[:-1], first[1:], (20, len(first) - 1))
    bits = np.array([encoded.bits_of(choice) for choice in choices])
    _, cost, broken = encoded.decode(bits)
    assert not (broken & 1).any(), "every demand has one route"
    assert len(set(cost)) > 1
    assert (encoded.qubo.energies(bits) >= cost - 1e-9).all()


@pytest.mark.parametrize(
    ("nodes", "accuracy", "sketch"), [(6, 5, 198), (8, 5, 347), (12, 2, 521), (16, 1, 184)]
)
def test_bits_are_few(nodes, accuracy, sketch):
    assert encode(grid(nodes), Formulation("compact", accuracy)).qubo.size < 0.6 * sketch


def test_a_demand_with_one_best_route_needs_no_bits():
    encoded = encode(line(("A", "D", 60)), Formulation("compact", 3))
    assert (encoded.qubo.size, encoded.qubo.offset) == (0, 1)
