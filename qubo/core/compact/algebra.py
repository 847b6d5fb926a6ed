"""Building a quadratic function of bits from linear forms."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy import sparse

from networks.core.model.program import Block
from qubo.core.mapping import binary_code
from qubo.core.qubo import QuboMatrix

ONE = -1
Form = dict[int, int]
"""A linear form: a coefficient for each bit, by its number, and a constant under the key ONE."""


def combined(terms: Iterable[tuple[int, Form]], constant: int = 0) -> Form:
    """The constant plus the sum of factor·form over the terms."""
    total: Form = defaultdict(int, {ONE: constant})
    for factor, form in terms:
        for bit, coefficient in form.items():
            total[bit] += factor * coefficient
    return {bit: coefficient for bit, coefficient in total.items() if coefficient}


def span(form: Form) -> tuple[int, int]:
    """Its least and greatest value over all bit strings."""
    constant = form.get(ONE, 0)
    own = [coefficient for bit, coefficient in form.items() if bit != ONE]
    return constant + sum(c for c in own if c < 0), constant + sum(c for c in own if c > 0)


class Builder:
    """Hands out bits, and adds up terms in them until the QUBO is complete."""

    def __init__(self) -> None:
        self.size = 0
        self._blocks: dict[str, int] = defaultdict(int)
        self._terms: dict[tuple[int, int], float] = defaultdict(float)

    def bit(self, block: str) -> int:
        """A new bit's number. The bits of one block must be made one after the other."""
        self._blocks[block] += 1
        self.size += 1
        return self.size - 1

    def integer(self, block: str, low: int, high: int) -> Form:
        """A form over new bits that takes every whole value from `low` to `high`."""
        weights = binary_code(np.array([high - low])).data.tolist()
        return {ONE: low} | {self.bit(block): weight for weight in weights}

    def add(self, weight: float, one: Form, other: Form | None = None) -> None:
        """Add weight·one, or weight·one·other."""
        other = {ONE: 1} if other is None else other
        for bit, coefficient in one.items():
            for other_bit, other_coefficient in other.items():
                low, high = sorted((bit, other_bit))
                # A linear term stands on the diagonal, since a bit equals its square.
                place = (high, high) if low == ONE else (low, high)
                self._terms[place] += weight * coefficient * other_coefficient

    def add_excess(self, weight: float, excess: Form) -> None:
        """Add the penalty weight·e(e + 1)/2, where e is the value of `excess`.

        It is 0 both at e = 0 and at e = −1. So a slack can go in steps of two, which saves a bit.
        """
        self.add(weight / 2, excess, combined([(1, excess)], 1))

    def qubo(self) -> QuboMatrix:
        terms = {
            place: value
            for place, value in self._terms.items()
            if place != (ONE, ONE) and abs(value) > 1e-12
        }
        places = np.array(list(terms), np.int64).reshape(-1, 2).T
        matrix = sparse.coo_array(
            (list(terms.values()), places), (self.size, self.size), dtype=float
        )
        blocks = tuple(Block(name, size) for name, size in self._blocks.items())
        return QuboMatrix.of(matrix, self._terms[ONE, ONE], blocks)
