"""The paper's mapping from a bounded integer program to a QUBO (its Section III-D)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Bits, Floats, Ints
from experimentdb.core.errors import InputError
from networks.core.model import caps
from networks.core.model.program import Block, IntegerProgram, block_slices
from qubo.core.qubo import QuboMatrix

MOST_ENTRIES = 200_000_000


def binary_code(bounds: Ints) -> sparse.csr_array:
    """Z, which turns bits into integers from 0 to their bounds.

    Weights double, and the last is capped, so every value up to the bound is reached and no other.
    """
    lengths = np.array([bound.bit_length() for bound in bounds.tolist()], np.int64)
    first = np.concatenate([[0], np.cumsum(lengths)])
    owner = np.repeat(np.arange(len(bounds)), lengths)
    doubling = 1 << (np.arange(len(owner)) - first[owner])
    weights = np.minimum(doubling, bounds[owner] - (doubling - 1))
    return sparse.csr_array((weights, np.arange(len(owner)), first), (len(bounds), len(owner)))


def coded(code: sparse.csr_array, values: Ints) -> Bits:
    """The bits that binary_code turns into these values, or into the nearest that it has."""
    bits, left = np.zeros(code.shape[1], np.uint8), np.maximum(values, 0)
    lengths = np.diff(code.indptr)
    for place in reversed(range(lengths.max(initial=0))):
        rows = np.flatnonzero(lengths > place)
        at = code.indptr[rows] + place
        bits[at] = left[rows] >= 1 << place
        left[rows] -= bits[at] * code.data[at]
    return bits


@dataclass(frozen=True, eq=False)
class Mapping:
    """E(q) = cost·x + Σ p·(A·x + b + s)². The bits of x come first, then those of the slack s."""

    program: IntegerProgram
    variable_code: sparse.csr_array
    slack_code: sparse.csr_array
    qubo: QuboMatrix

    def variables(self, bits: Bits) -> Ints:
        return bits[:, : self.variable_code.shape[1]] @ self.variable_code.T + self.program.lower

    def slacks(self, bits: Bits) -> Ints:
        """In steps of each row's unit."""
        return bits[:, self.variable_code.shape[1] :] @ self.slack_code.T

    def bits(self, x: Ints) -> Bits:
        """One row of bits for x, with the slack that goes with it."""
        own = coded(self.variable_code, x - self.program.lower)
        slack = self.program.rhs - self.program.matrix @ self.variables(own[None])[0]
        return np.concatenate([own, coded(self.slack_code, slack)])


def to_qubo(program: IntegerProgram, penalty: float | Floats, slack: Ints | None = None) -> Mapping:
    """Map a program, with one penalty or one a row.

    `slack` bounds each row's slack in steps of its unit. By default it covers all that can occur.
    """
    weight = np.broadcast_to(np.asarray(penalty, float), program.rhs.shape)
    if not (np.isfinite(weight) & (weight >= 0)).all():
        raise InputError("a penalty must be a number of at least 0")
    zx = binary_code(program.upper - program.lower)
    zs = binary_code(program.largest_slack() if slack is None else slack)

    rows = sparse.hstack([program.matrix @ zx, zs], format="csr")
    entries = int((np.diff(rows.indptr).astype(np.int64) ** 2).sum())
    caps.at_most(entries, MOST_ENTRIES, "entries of the QUBO")
    constant = (program.matrix @ program.lower - program.rhs).astype(float)
    # The rows stay integers until here, so that terms which cancel do so exactly.
    weighted = sparse.diags_array(weight * program.unit**2) @ rows
    linear = 2 * constant @ weighted
    linear[: zx.shape[1]] += program.cost @ zx
    offset = (weight * (program.unit * constant) ** 2).sum() + program.cost @ program.lower
    blocks = (
        *_bit_blocks(program.variable_blocks, zx, "{}"),
        *_bit_blocks(program.row_blocks, zs, "{} slack"),
    )
    qubo = QuboMatrix.of(rows.T @ weighted + sparse.diags_array(linear), offset, blocks)
    return Mapping(program, zx, zs, qubo)


def _bit_blocks(blocks: tuple[Block, ...], code: sparse.csr_array, name: str) -> list[Block]:
    return [
        Block(name.format(block), size)
        for block, run in block_slices(blocks).items()
        if (size := int(code.indptr[run.stop] - code.indptr[run.start]))
    ]
