from dataclasses import replace
from time import perf_counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from networks.core.grid import grid
from networks.core.problem import build_problem
from networks.core.solvers.highs import solve_exactly
from qubo.core.choices import Formulation
from qubo.core.compact.algebra import Builder
from qubo.core.compact.path_cost import add_cost
from qubo.core.encode import encode
from tests.support import all_bits, ground_state, line, random_scenario


def optimum(scenario, accuracy):
    problem = build_problem(scenario, accuracy)
    choice = solve_exactly(problem, perf_counter() + 30).choice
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


@pytest.mark.parametrize("seed", range(25))
def test_with_all_limits_or_in_the_published_encoding_auto_is_sufficient(seed):
    scenario = random_scenario(seed, 3, 3)
    for formulation in (Formulation("compact", 2, None, None), Formulation("published", 1, None)):
        if (cost := optimum(scenario, formulation.accuracy)) is not None and (
            formulation.limits is None or seed < 6
        ):
            encoded = encode(scenario, formulation)
            assert encoded.decode(ground_state(encoded.qubo))[1:] == (cost, 0)


@pytest.mark.parametrize(
    ("nodes", "accuracy", "sketch"), [(6, 5, 198), (8, 5, 347), (12, 2, 521), (16, 1, 184)]
)
def test_no_sample_has_less_energy_than_its_plan_costs_and_bits_are_few(nodes, accuracy, sketch):
    encoded = encode(grid(nodes), Formulation("compact", accuracy))
    bits = encoded.bits_of(encoded.problem.candidates.first_route[:-1])[None]
    _, cost, broken = encoded.decode(bits)
    assert (
        broken & 1,
        encoded.qubo.energies(bits) >= cost - 1e-9,
        encoded.qubo.size < 0.6 * sketch,
    ) == (0, True, True)


def test_a_demand_with_one_best_route_needs_no_bits():
    encoded = encode(line(("A", "D", 60)), Formulation("compact", 3))
    assert (encoded.qubo.size, encoded.qubo.offset) == (0, 1)
