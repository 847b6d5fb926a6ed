"""A sparse QUBO and its other forms."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Bits, Floats, Ints
from networks.core.model.program import Block

if TYPE_CHECKING:
    import dimod

_VALUES_AT_ONCE = 2**20


class CouplingGraph(NamedTuple):
    """Which bits are coupled. It is all that an embedding depends on."""

    size: int
    pairs: Ints
    """Rows (i, j) with i < j, sorted."""


class Ising(NamedTuple):
    """E(s) = h·s + Σ j[k]·s[pairs[k, 0]]·s[pairs[k, 1]] + offset, where s = 2q - 1."""

    h: Floats
    pairs: Ints
    j: Floats
    offset: float

    def to_bqm(self) -> "dimod.BinaryQuadraticModel":
        import dimod

        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            self.h, (*self.pairs.T, self.j), self.offset, dimod.SPIN
        )


@dataclass(frozen=True, eq=False)
class QuboMatrix:
    """E(q) = qᵀ·triangular·q + offset: the paper's equation (12)."""

    triangular: sparse.csr_array
    """Upper triangle and diagonal, sorted. Its stored entries are its structure."""
    offset: float
    blocks: tuple[Block, ...]

    @classmethod
    def of(cls, matrix: sparse.sparray, offset: float, blocks: tuple[Block, ...]) -> "QuboMatrix":
        """From any square matrix Q with E(q) = qᵀQq + offset."""
        folded = sparse.csr_array(sparse.triu(matrix) + sparse.tril(matrix, -1).T, dtype=float)
        folded.sum_duplicates()
        folded.eliminate_zeros()
        return cls(folded, float(offset), blocks)

    @property
    def size(self) -> int:
        return self.triangular.shape[0]

    @property
    def nonzeros(self) -> int:
        """The paper's count: the couplings, and one diagonal entry a bit, whatever its value."""
        return self.size + len(self.couplings)

    @cached_property
    def _above_diagonal(self) -> sparse.coo_array:
        entries = self.triangular.tocoo()
        above = entries.row < entries.col
        kept = entries.data[above], (entries.row[above], entries.col[above])
        return sparse.coo_array(kept, shape=entries.shape)

    @property
    def couplings(self) -> Floats:
        """In the order of structure.pairs."""
        return self._above_diagonal.data

    @cached_property
    def structure(self) -> CouplingGraph:
        return CouplingGraph(
            self.size, np.column_stack(self._above_diagonal.coords).astype(np.int64)
        )

    def symmetric(self) -> sparse.csr_array:
        """The Q that the paper writes."""
        return sparse.csr_array((self.triangular + self.triangular.T) / 2)

    def ising(self) -> Ising:
        linear, pairs = self.triangular.diagonal(), self.structure.pairs
        j = self.couplings / 4
        h = linear / 2 + np.bincount(pairs.ravel(), j.repeat(2), self.size)
        return Ising(h, pairs, j, self.offset + linear.sum() / 2 + j.sum())

    def to_bqm(self) -> "dimod.BinaryQuadraticModel":
        import dimod

        quadratic = (*self.structure.pairs.T, self.couplings)
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            self.triangular.diagonal(), quadratic, self.offset, dimod.BINARY
        )

    def energies(self, bits: Bits) -> Floats:
        energy = np.empty(len(bits))
        for rows in in_slices(len(bits), self.size):
            q = np.ascontiguousarray(bits[rows].T, float)
            energy[rows] = np.einsum("ij,ij->j", self.triangular @ q, q)
        return energy + self.offset


def in_slices(rows: int, width: int) -> list[slice]:
    """Runs of rows that are small enough to expand to 64 bits a value."""
    step = max(1, _VALUES_AT_ONCE // max(width, 1))
    return [slice(start, start + step) for start in range(0, rows, step)]
