"""A bounded integer program in sparse matrix form."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Floats, Ints, Mask
from experimentdb.core.errors import InputError


class Block(NamedTuple):
    """A named run of rows, variables or bits."""

    name: str
    size: int


@dataclass(frozen=True, eq=False)
class IntegerProgram:
    """Minimise cost·x over integers lower ≤ x ≤ upper, with matrix·x ≤ rhs, or = where `equal`.

    Rows hold integers, so that feasibility is exact. A row with fractions is multiplied by their
    common denominator, and `unit` holds the factor that undoes this for each row. So the paper's A
    is unit·matrix, and its b is -unit·rhs.
    """

    cost: Floats
    lower: Ints
    upper: Ints
    matrix: sparse.csr_array
    rhs: Ints
    equal: Mask
    unit: Floats
    row_blocks: tuple[Block, ...] = ()
    variable_blocks: tuple[Block, ...] = ()

    def __post_init__(self) -> None:
        rows, variables = self.matrix.shape
        by_row = (self.rhs, self.equal, self.unit)
        by_variable = (self.cost, self.lower, self.upper)
        if {len(a) for a in by_row} != {rows} or {len(a) for a in by_variable} != {variables}:
            raise InputError("the program's vectors do not fit its matrix")
        if any(a.dtype.kind != "i" for a in (self.matrix, self.rhs, self.lower, self.upper)):
            raise InputError("rows and bounds must be integers: multiply fractions out")
        if (self.lower > self.upper).any():
            raise InputError("a variable's lower bound is above its upper bound")
        if not self.row_blocks:
            object.__setattr__(self, "row_blocks", (Block("constraints", rows),))
        if not self.variable_blocks:
            object.__setattr__(self, "variable_blocks", (Block("variables", variables),))

    def broken_rows(self, x: Ints) -> Mask:
        """Return which constraints x breaks. If x has one solution per row, so has the result."""
        excess = x @ self.matrix.T - self.rhs
        return (excess > 0) | ((excess < 0) & self.equal)

    def largest_slack(self) -> Ints:
        """How far below its right-hand side each inequality can fall."""
        least = self.matrix.maximum(0) @ self.lower + self.matrix.minimum(0) @ self.upper
        return np.where(self.equal, 0, np.maximum(self.rhs - least, 0))

    def scaled(self) -> tuple[sparse.csr_array, Floats]:
        """The rows and right-hand sides in their own units."""
        return sparse.csr_array(self.matrix.multiply(self.unit[:, None])), self.rhs * self.unit


def block_slices(blocks: tuple[Block, ...]) -> dict[str, slice]:
    """Return where each block lies, by its name, when the blocks follow one another."""
    ends = np.cumsum([block.size for block in blocks]).tolist()
    return {b.name: slice(end - b.size, end) for b, end in zip(blocks, ends, strict=True)}
