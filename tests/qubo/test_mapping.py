"""The paper's mapping from an integer program to a QUBO, on small random programs."""

from time import perf_counter

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import sparse

from networks.core.generated.grid import grid
from networks.core.model.program import IntegerProgram
from networks.core.solvers import highs
from qubo.core.encode import encode
from qubo.core.mapping import binary_code, to_qubo
from qubo.core.registry import Formulation
from tests.support import all_bits


@st.composite
def programs(draw):
    """Integer programs that are small enough to enumerate."""
    variables = draw(st.integers(1, 3))
    rows = draw(st.integers(1, 2))

    def vector(low, high, size):
        return np.array(draw(st.lists(st.integers(low, high), min_size=size, max_size=size)))

    lower = vector(-2, 1, variables)
    return IntegerProgram(
        cost=vector(-6, 6, variables) / 2,
        lower=lower,
        upper=lower + vector(0, 4, variables),
        matrix=sparse.csr_array(vector(-2, 2, rows * variables).reshape(rows, variables)),
        rhs=vector(-2, 4, rows),
        equal=vector(0, 2, rows) == 0,
        unit=1 / vector(1, 3, rows),
    )


@given(programs(), st.sampled_from([0.3, 1, 4, 1000]))
def test_every_energy_is_objective_plus_penalty_in_every_form(program, penalty):
    mapping = to_qubo(program, penalty)
    qubo = mapping.qubo
    assume(0 < qubo.size <= 12)
    bits = all_bits(qubo.size)
    x = mapping.variables(bits)
    slack = bits[:, mapping.variable_code.shape[1] :] @ mapping.slack_code.T
    residual = (x @ program.matrix.toarray().T + slack - program.rhs) * program.unit
    expected = pytest.approx(x @ program.cost + penalty * (residual**2).sum(axis=1), abs=1e-7)

    assert (x >= program.lower).all()
    assert (x <= program.upper).all()
    assert qubo.energies(bits) == expected

    symmetric = qubo.symmetric().toarray()
    triangular = qubo.triangular.toarray()
    assert (symmetric == symmetric.T).all()
    assert not np.tril(triangular, -1).any()
    for matrix in (symmetric, triangular):
        assert np.einsum("ni,ij,nj->n", bits, matrix, bits) + qubo.offset == expected

    ising = qubo.ising()
    spins = 2 * bits.astype(int) - 1
    spin_products = spins[:, ising.pairs].prod(axis=2)
    assert spins @ ising.h + spin_products @ ising.j + ising.offset == expected
    assert qubo.to_bqm().energies((bits, range(qubo.size))) == expected
    assert ising.to_bqm().energies((spins, range(qubo.size))) == expected


@given(programs())
def test_with_a_sufficient_penalty_the_ground_state_is_the_optimum_of_highs(program):
    cost_range = np.abs(program.cost) @ (program.upper - program.lower)
    mapping = to_qubo(program, (cost_range + 1) / program.unit**2)
    assume(mapping.qubo.size <= 14)
    bits = all_bits(mapping.qubo.size)
    energies = mapping.qubo.energies(bits)
    ground = mapping.variables(bits[[energies.argmin()]])
    optimum = highs.run(highs.load(program), perf_counter() + 20)
    assert program.broken_rows(ground).any() == (optimum is None)
    if optimum is not None:
        assert energies.min() == pytest.approx(program.cost @ optimum, abs=1e-7)


@pytest.mark.parametrize("bound", range(20))
def test_bits_reach_every_value_up_to_the_bound_and_no_other(bound):
    code = binary_code(np.array([bound]))
    assert set((all_bits(code.shape[1]) @ code.T).ravel()) == set(range(bound + 1))


@pytest.mark.parametrize(
    ("nodes", "accuracy", "bits", "nonzeros"),
    [(3, 1, 66, 684), (6, 5, 532, 8258), (16, 5, 3790, 178296)],
)
def test_the_published_qubo_has_the_papers_size(nodes, accuracy, bits, nonzeros):
    qubo = encode(grid(nodes), Formulation("published", accuracy, penalty=4)).qubo
    assert qubo.size == bits
    assert qubo.nonzeros == nonzeros
    assert sum(block.size for block in qubo.blocks) == bits
