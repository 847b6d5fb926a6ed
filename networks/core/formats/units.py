"""Units of traffic and length, converted in decimal arithmetic."""

import re
from decimal import Decimal

_RATE = re.compile(r"([kmgt]?)(?:bits?|b)(?:/s|ps|persec(?:ond)?|s)|([kmgt])bits?|([kmgt])")
_POWER = {"": -9, "k": -6, "m": -3, "g": 0, "t": 3}
_KM = {
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), "1"),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "0.001"),
    **dict.fromkeys(("mi", "mile", "miles"), "1.609344"),
}


def gbps_per(unit: str) -> Decimal | None:
    """The Gbit/s in one of a unit such as Mbit/s, Gbps or MBITPERSEC; None for any other word."""
    if re.fullmatch(r"[kKMGT]?B(/s|ps)", unit):
        return None  # Bytes, or a careless spelling of bits: too unsure to pick one.
    match = _RATE.fullmatch(re.sub(r"[\s_]", "", unit.lower()))
    return match and Decimal(1).scaleb(_POWER[match[1] or match[2] or match[3] or ""])


def km_per(unit: str) -> Decimal | None:
    factor = _KM.get(unit.strip().lower())
    return None if factor is None else Decimal(factor)


def times(number: float, factor: Decimal) -> float:
    return number if factor == 1 else float(Decimal(repr(number)) * factor)
