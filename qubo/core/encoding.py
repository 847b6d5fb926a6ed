"""What every way of writing the allocation problem as a QUBO provides."""

from typing import NamedTuple, Protocol

from experimentdb.core.arrays import Bits, Ints, Mask
from networks.core.problem import Problem
from qubo.core.qubo import Qubo


class Decoded(NamedTuple):
    """Samples in the problem's terms, one row each. Slack bits and energies play no part."""

    selected: Mask
    """g: the routes that a sample takes."""
    cost: Ints
    broken: Ints
    """Bit k is set where a constraint of ROW_KINDS[k] fails; 0 is feasible."""


class Encoding(Protocol):
    @property
    def problem(self) -> Problem: ...

    @property
    def qubo(self) -> Qubo: ...

    def decode(self, bits: Bits) -> Decoded: ...

    def bits_of(self, choice: Ints) -> Bits:
        """One row of bits that takes these routes, as far as the encoding has them."""
