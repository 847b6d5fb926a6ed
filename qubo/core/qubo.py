"""A QUBO as a sparse matrix, and its conversions to the Ising form and to dimod's models."""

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
    """The number of bits."""
    pairs: Ints
    """One row (i, j) per two coupled bits, with i < j. The rows are sorted."""


class Ising(NamedTuple):
    """A QUBO's function over spins s = 2q - 1, with fields h and couplings j.

    E(s) = h·s + Σ j[k]·s[pairs[k, 0]]·s[pairs[k, 1]] + offset
    """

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
    """The upper triangle and the diagonal, with sorted indices. A stored zero counts as a coupling."""
    offset: float
    blocks: tuple[Block, ...]
    """The name and size of each run of bits that have the same role, in order."""

    @classmethod
    def of(cls, matrix: sparse.sparray, offset: float, blocks: tuple[Block, ...]) -> "QuboMatrix":
        """Build it from any square matrix Q with E(q) = qᵀQq + offset."""
        folded = sparse.csr_array(sparse.triu(matrix) + sparse.tril(matrix, -1).T, dtype=float)
        folded.sum_duplicates()
        folded.eliminate_zeros()
        return cls(folded, float(offset), blocks)

    @property
    def size(self) -> int:
        return self.triangular.shape[0]

    @property
    def nonzeros(self) -> int:
        """The paper's count: the couplings, and one diagonal entry per bit even if that is 0."""
        return self.size + len(self.couplings)

    @cached_property
    def _above_diagonal(self) -> sparse.coo_array:
        entries = self.triangular.tocoo()
        above = entries.row < entries.col
        kept = entries.data[above], (entries.row[above], entries.col[above])
        return sparse.coo_array(kept, shape=entries.shape)

    @property
    def couplings(self) -> Floats:
        """The entries above the diagonal, in the order of `structure.pairs`."""
        return self._above_diagonal.data

    @cached_property
    def structure(self) -> CouplingGraph:
        return CouplingGraph(
            self.size, np.column_stack(self._above_diagonal.coords).astype(np.int64)
        )

    def symmetric(self) -> sparse.csr_array:
        """Return the symmetric matrix Q of the same function, as the paper writes it."""
        return sparse.csr_array((self.triangular + self.triangular.T) / 2)

    def ising(self) -> Ising:
        """Return the same function over spins, by substituting q = (s + 1) / 2."""
        linear = self.triangular.diagonal()
        pairs = self.structure.pairs
        j = self.couplings / 4
        j_sum_per_spin = np.bincount(pairs.ravel(), weights=j.repeat(2), minlength=self.size)
        h = linear / 2 + j_sum_per_spin
        return Ising(h, pairs, j, self.offset + linear.sum() / 2 + j.sum())

    def to_bqm(self) -> "dimod.BinaryQuadraticModel":
        import dimod

        quadratic = (*self.structure.pairs.T, self.couplings)
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            self.triangular.diagonal(), quadratic, self.offset, dimod.BINARY
        )

    def energies(self, bits: Bits) -> Floats:
        """Return the energy of each row of bits."""
        energy = np.empty(len(bits))
        for rows in in_slices(len(bits), self.size):
            q = np.ascontiguousarray(bits[rows].T, float)
            energy[rows] = np.einsum("ij,ij->j", self.triangular @ q, q)
        return energy + self.offset


def in_slices(rows: int, width: int) -> list[slice]:
    """Split the rows of an array into slices that take little memory even at 64 bits per value."""
    step = max(1, _VALUES_AT_ONCE // max(width, 1))
    return [slice(start, start + step) for start in range(0, rows, step)]
