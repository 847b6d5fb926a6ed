"""The classical stand-ins for a sampler. A sampler gets credit only for its lead over them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.amounts import Amount
from experimentdb.core.arrays import Bits, Floats, Ints
from experimentdb.core.compiled import compiled_exactly
from qubo.core.qubo import QuboMatrix

DENSITIES = (0.25, 0.5, 0.75)
"""The shares of ones with which random bits are tried on tiles. The best of the runs counts."""
_START_DENSITY = 0.3


class Controls(NamedTuple):
    """Costs on the true demands. None stands for no plan within the limits."""

    direct: Amount | None
    """Without any sampler: every demand on its route of fewest circuits, or else all hop by hop."""
    random: Amount | None
    """The same method with random bits in the sampler's place."""
    descent: Amount | None
    """The same method with steepest descent in its place."""

    def best_with(self, other: "Controls") -> "Controls":
        """Each control's better result, where two methods were run."""
        pairs = zip(self, other, strict=True)
        return Controls(
            *(min((cost for cost in pair if cost is not None), default=None) for pair in pairs)
        )


def random_reads(qubo: QuboMatrix, reads: int, random: np.random.Generator, density: float) -> Bits:
    return (random.random((reads, qubo.size), np.float32) < density).view(np.uint8)


def steepest_descent(qubo: QuboMatrix, reads: int, random: np.random.Generator) -> Bits:
    """From random bits, flip the bit that lowers the energy most, until none lowers it."""
    bits = random_reads(qubo, reads, random, _START_DENSITY)
    linear = qubo.triangular.diagonal()
    couplings = sparse.csr_array(2 * (qubo.symmetric() - sparse.diags_array(linear)))
    couplings.eliminate_zeros()
    couplings.sort_indices()
    fields = np.ascontiguousarray(bits @ couplings + linear)
    rows = (couplings.indptr.astype(np.int64), couplings.indices.astype(np.int64), couplings.data)
    _descend(*rows, _independent_runs(qubo), bits, fields)
    return bits


def _independent_runs(qubo: QuboMatrix) -> Ints:
    """Return the borders of runs of bits that no coupling leaves, such as tiles."""
    farthest = np.arange(qubo.size)
    np.maximum.at(farthest, *qubo.structure.pairs.T)
    ends_a_run = np.maximum.accumulate(farthest) == np.arange(qubo.size)
    return np.append(0, np.flatnonzero(ends_a_run) + 1)


@compiled_exactly
def _descend(
    first: Ints, neighbours: Ints, couplings: Floats, borders: Ints, bits: Bits, fields: Floats
) -> None:
    """`fields` holds what each bit adds to the energy of its read if it is 1."""
    for read in range(len(bits)):
        for run in range(len(borders) - 1):
            while True:
                steepest = -1
                lowest = -1e-9
                for bit in range(borders[run], borders[run + 1]):
                    change = -fields[read, bit] if bits[read, bit] else fields[read, bit]
                    if change < lowest:
                        steepest = bit
                        lowest = change
                if steepest < 0:
                    break
                bits[read, steepest] ^= 1
                sign = 1 if bits[read, steepest] else -1
                for k in range(first[steepest], first[steepest + 1]):
                    fields[read, neighbours[k]] += sign * couplings[k]
