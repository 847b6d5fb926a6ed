"""The paper's mapping from a bounded integer program to a QUBO (its Section III-D).

Each integer variable is written in bits. Each constraint, or *row*, gets a slack s ≥ 0 that turns
it into an equation, and the slack is written in bits too. The energy is then

    cost·x + Σ penalty·(unit·(matrix·x + s − rhs))²

where the sum runs over the rows, and `cost`, `unit`, `matrix` and `rhs` are the program's.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Bits, Floats, Ints
from experimentdb.core.errors import InputError
from networks.core.basics import caps
from networks.core.model.program import Block, IntegerProgram, block_slices
from qubo.core.qubo import QuboMatrix

_MOST_ENTRIES = 200_000_000


def binary_code(bounds: Ints) -> sparse.csr_array:
    """Return the matrix that turns bits into integers from 0 to these bounds (the paper's Z).

    It has one row per integer and one column per bit. The weights of an integer's bits double, and
    the last is capped so that they add up to the bound: a bound of 5 gives the weights 1, 2 and 2.
    """
    bits_per_integer = np.array([bound.bit_length() for bound in bounds.tolist()], np.int64)
    first_bit = np.concatenate([[0], np.cumsum(bits_per_integer)])
    integer_of_bit = np.repeat(np.arange(len(bounds)), bits_per_integer)
    bits = np.arange(len(integer_of_bit))
    power_of_two = 1 << (bits - first_bit[integer_of_bit])
    sum_of_lower_weights = power_of_two - 1
    weights = np.minimum(power_of_two, bounds[integer_of_bit] - sum_of_lower_weights)
    return sparse.csr_array((weights, bits, first_bit), (len(bounds), len(bits)))


def _bits_for(code: sparse.csr_array, values: Ints) -> Bits:
    """Return the bits that a `binary_code` turns into these values, or into the nearest it can."""
    bits = np.zeros(code.shape[1], np.uint8)
    remainders = np.maximum(values, 0)
    bits_per_integer = np.diff(code.indptr)
    for place in reversed(range(bits_per_integer.max(initial=0))):
        integers = np.flatnonzero(bits_per_integer > place)
        bits_at_place = code.indptr[integers] + place
        # A bit is set only if the lower ones, which add up to 2^place − 1, are not enough.
        bits[bits_at_place] = remainders[integers] >= 1 << place
        remainders[integers] -= bits[bits_at_place] * code.data[bits_at_place]
    return bits


@dataclass(frozen=True, eq=False)
class MappedProgram:
    """An integer program and its QUBO. The bits of the variables come before those of the slack."""

    program: IntegerProgram
    variable_code: sparse.csr_array
    """Turns the first bits into how far each variable lies above its lower bound."""
    slack_code: sparse.csr_array
    """Turns the other bits into each row's slack, in steps of the row's unit."""
    qubo: QuboMatrix

    def variables(self, bits: Bits) -> Ints:
        """Return the program's variables x for each row of bits."""
        return bits[:, : self.variable_code.shape[1]] @ self.variable_code.T + self.program.lower

    def bits(self, x: Ints) -> Bits:
        """Return the bits of one value of the variables, with the slack that fits it best."""
        variable_bits = _bits_for(self.variable_code, x - self.program.lower)
        [x_within_bounds] = self.variables(variable_bits[None])
        slack = self.program.rhs - self.program.matrix @ x_within_bounds
        return np.concatenate([variable_bits, _bits_for(self.slack_code, slack)])


def to_qubo(
    program: IntegerProgram, penalty: float | Floats, largest_slack: Ints | None = None
) -> MappedProgram:
    """Write a program in bits.

    Args:
        program: Its variables must be bounded.
        penalty: One weight for all rows, or one per row.
        largest_slack: The bound on each row's slack, in steps of the row's unit. By default it
            covers all the slack that can occur.
    """
    row_penalties = np.broadcast_to(np.asarray(penalty, float), program.rhs.shape)
    if not (np.isfinite(row_penalties) & (row_penalties >= 0)).all():
        raise InputError("a penalty must be a number of at least 0")
    variable_code = binary_code(program.upper - program.lower)
    slack_code = binary_code(program.largest_slack() if largest_slack is None else largest_slack)

    # In terms of the bits q, the rows are violated by R·q + c, with R = `rows` and c = `constant`.
    rows = sparse.hstack([program.matrix @ variable_code, slack_code], format="csr")
    constant = (program.matrix @ program.lower - program.rhs).astype(float)
    bits_per_row = np.diff(rows.indptr).astype(np.int64)
    caps.at_most(int((bits_per_row**2).sum()), _MOST_ENTRIES, "entries of the QUBO")

    # With the rows' weights on the diagonal of W, the penalty is qᵀ·RᵀWR·q + 2·cᵀWR·q + cᵀWc.
    # R holds integers, so that terms which cancel within a row have done so exactly.
    weighted_rows = sparse.diags_array(row_penalties * program.unit**2) @ rows
    quadratic = rows.T @ weighted_rows
    linear = 2 * constant @ weighted_rows
    offset = (row_penalties * (program.unit * constant) ** 2).sum()

    linear[: variable_code.shape[1]] += program.cost @ variable_code
    offset += program.cost @ program.lower

    blocks = (
        *_bit_blocks(program.variable_blocks, variable_code),
        *_bit_blocks(program.row_blocks, slack_code, suffix=" slack"),
    )
    # A bit equals its square, so the linear terms go on the diagonal.
    qubo = QuboMatrix.of(quadratic + sparse.diags_array(linear), offset, blocks)
    return MappedProgram(program, variable_code, slack_code, qubo)


def _bit_blocks(blocks: tuple[Block, ...], code: sparse.csr_array, suffix: str = "") -> list[Block]:
    """Turn blocks of integers into the blocks of their bits, and leave out those without any."""
    return [
        Block(name + suffix, bits)
        for name, integers in block_slices(blocks).items()
        if (bits := int(code.indptr[integers.stop] - code.indptr[integers.start]))
    ]
