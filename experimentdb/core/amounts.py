"""Amounts that are usually whole, such as the cost of a plan."""

from fractions import Fraction
from typing import SupportsFloat

Amount = int | float
"""An int where it is whole. Otherwise a float that prints as the exact decimal."""


def amount(value: SupportsFloat | str) -> Amount:
    number = float(value)
    return int(number) if number.is_integer() else number


def exactly(number: float) -> Fraction:
    """The decimal that a number prints as, so that 0.1 is one tenth."""
    return Fraction(repr(float(number)))
