"""Transceiver modes, and their rates and costs as whole numbers."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from experimentdb.core.amounts import Amount, amount, exactly
from experimentdb.core.errors import InputError, quoted, some
from networks.core.basics import caps

SLOT_GHZ = 12.5
CHANNEL_GHZ = 50.0
"""The width of a circuit whose mode states none."""


class Mode(NamedTuple):
    """One way to run a circuit."""

    name: str
    gbps: float
    reach_km: float
    cost: float
    """That of one circuit, with both of its transceivers, in any currency."""
    ghz: float = CHANNEL_GHZ

    @property
    def slots(self) -> int:
        return math.ceil(self.ghz / SLOT_GHZ)


FIELD_WORDS = {"name": "name", "gbps": "rate", "reach_km": "reach", "cost": "cost", "ghz": "width"}


def check_modes(modes: Sequence[Mode], place: str) -> None:
    """Raise InputError, naming the modes at fault, unless they can be planned with."""
    if not modes:
        raise InputError("there are no modes; list at least one", place)
    caps.at_most(len(modes), caps.MODES, "modes", place)
    if twice := [name for name, times in Counter(mode.name for mode in modes).items() if times > 1]:
        raise InputError(f"two modes have the name {some(map(quoted, twice))}", place)
    for mode in modes:
        for key in Mode._fields[1:]:
            if not 0 < (value := getattr(mode, key)) < math.inf:
                word = FIELD_WORDS[key]
                cause = f"the {word} of the mode {quoted(mode.name)} must be above 0, not {value:g}"
                raise InputError(cause, place)
        if mode.ghz > caps.MODE_GHZ:
            cause = f"the mode {quoted(mode.name)} is over {caps.MODE_GHZ:,} GHz wide"
            raise InputError(cause, place)
    _check_digits(modes, place)


def _check_digits(modes: Sequence[Mode], place: str) -> None:
    """Solvers count rates and costs in common units, of which there must not be too many."""
    names = some((quoted(mode.name) for mode in modes), caps.MODES)
    if max(ExactModes.of(modes).units) > caps.RATE_UNITS:
        raise InputError(
            f"the rates of {names} are not all multiples of one step that is at least "
            f"1/{caps.RATE_UNITS:,} of the highest; round them",
            place,
        )
    costs = [Decimal(repr(float(mode.cost))).normalize() for mode in modes]
    first_digit = max(cost.adjusted() for cost in costs)
    last_digit = min(0, *(int(cost.as_tuple().exponent) for cost in costs))
    if first_digit - last_digit >= caps.COST_DIGITS:
        raise InputError(
            f"the costs of {names} span more than {caps.COST_DIGITS} digits; "
            "round them, or give them in another currency unit",
            place,
        )


@dataclass(frozen=True)
class ExactModes:
    """The modes, the farthest-reaching first, with their rates in *units* and their costs in *grains*.

    A unit is the largest rate that divides all of theirs, and a grain the largest such cost. In the
    paper's model there is one mode, of one unit and one grain.
    """

    modes: tuple[Mode, ...]
    unit_gbps: Fraction
    units: tuple[int, ...]
    grain: Fraction
    grains: tuple[int, ...]

    @classmethod
    def of(cls, modes: Iterable[Mode]) -> "ExactModes":
        ordered = tuple(sorted(modes, key=lambda mode: (-mode.reach_km, mode.name)))
        rates = _in_largest_unit([mode.gbps for mode in ordered])
        costs = _in_largest_unit([mode.cost for mode in ordered])
        return cls(ordered, *rates, *costs)

    def cost_of(self, grains: int) -> Amount:
        return amount(int(grains) * self.grain)


def _in_largest_unit(numbers: list[float]) -> tuple[Fraction, tuple[int, ...]]:
    exact = list(map(exactly, numbers))
    common = math.lcm(*(number.denominator for number in exact))
    unit = Fraction(math.gcd(*(int(number * common) for number in exact)), common)
    return unit, tuple(int(number / unit) for number in exact)
