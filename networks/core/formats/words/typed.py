"""The values of options as people type them, such as 1500km, 1,500 or 400G."""

import re
from decimal import Decimal
from typing import NamedTuple

from experimentdb.core.errors import InputError, quoted
from networks.core.formats.words.units import UnitLookup, gbps_per, km_per, times

_QUANTITY = re.compile(r"([-+]?[\d.,' _\u00a0\u202f]*\d\.?(?:[eE][-+]?\d+)?)\s*([A-Za-z/]*)")
_GROUPED_BY_COMMAS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_GROUPED_BY_POINTS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+,\d+")
_ONE_COMMA_OF_DOUBT = re.compile(r"[1-9]\d{0,2},\d{3}")
_GROUP_SPACE = re.compile(r"(?<=\d)[' _\u00a0\u202f](?=\d{3}(?!\d))")


class Quantity(NamedTuple):
    """What an option measures."""

    factor_of: UnitLookup
    example: str
    is_often_large: bool
    """Whether 1,500 surely means fifteen hundred."""


LENGTH = Quantity(km_per, "1500 or 1500km", is_often_large=True)
LINE_RATE = Quantity(gbps_per, "400 or 400G", is_often_large=True)
SMALL_LENGTH = Quantity(km_per, "0.5 or 500m", is_often_large=False)
SMALL_RATE = Quantity(gbps_per, "2.5 or 500Mbps", is_often_large=False)
FACTOR = Quantity(lambda _: None, "2.5", is_often_large=False)


def typed_number(text: str, quantity: Quantity, place: str) -> float:
    """Return the number in km or Gbit/s. A lone point is always the decimal mark."""
    match = _QUANTITY.fullmatch(text.strip())
    digits, unit = match.groups() if match else ("", "")
    digits = _GROUP_SPACE.sub("", digits)
    if _ONE_COMMA_OF_DOUBT.fullmatch(digits) and not quantity.is_often_large:
        either = f"{digits.replace(',', '')} or {digits.replace(',', '.')}"
        raise InputError(f"is {quoted(text)}, which could mean two things; write {either}", place)
    if _GROUPED_BY_COMMAS.fullmatch(digits):
        digits = digits.replace(",", "")
    elif _GROUPED_BY_POINTS.fullmatch(digits):
        digits = digits.replace(".", "")
    try:
        if factor := quantity.factor_of(unit) if unit else Decimal(1):
            return times(float(digits.replace(",", ".")), factor)
    except (ValueError, ArithmeticError):
        pass
    raise InputError(f"must be a number such as {quantity.example}, not {quoted(text)}", place)
