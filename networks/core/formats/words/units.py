"""Units of traffic and length, converted in decimal arithmetic."""

import re
from collections.abc import Callable
from decimal import Decimal

UnitLookup = Callable[[str], Decimal | None]
"""`km_per` or `gbps_per`: gives the factor for a unit's name, or None for any other word."""

# The forms are those of "mbit/s", "mbit", "m", and "g" or "gbe". Each captures the prefix.
_RATE = re.compile(
    r"([kmgt]?)(?:bits?|b)(?:(?:/|per)sec(?:ond)?|/s|ps|s)|([kmgt])bits?|([km])|([gt])(?:b?e)?"
)
_SPELT_PREFIX = re.compile(r"^(kilo|mega|giga|tera)")
_POWER_OF_TEN = {"": -9, "k": -6, "m": -3, "g": 0, "t": 3}
"""For each prefix, the power of ten that converts to Gbit/s."""
_KM = {
    **dict.fromkeys(
        [
            "km",
            "kms",
            "kilometre",
            "kilometres",
            "kilometer",
            "kilometers",
            "kilómetros",
            "kilometern",
            "км",
        ],
        "1",
    ),
    **dict.fromkeys(
        [
            "m",
            "metre",
            "metres",
            "meter",
            "meters",
            "mètres",
            "metros",
            "metri",
            "metern",
            "mtr",
            "mtrs",
            "м",
        ],
        "0.001",
    ),
    **dict.fromkeys(["mi", "mile", "miles", "meilen", "millas", "milhas"], "1.609344"),
}


def is_unit(word: str) -> bool:
    """Whether qnet can convert it."""
    return bool(km_per(word) or gbps_per(word))


def gbps_per(unit: str) -> Decimal | None:
    """Return the Gbit/s per unit, for Mbit/s, Gbps, MBITPERSEC and so on, or else None."""
    if re.fullmatch(r"[kKMGT]?B(/s|/sec|ps)", unit):
        return None  # Bytes, or a careless spelling of bits: too unsure to pick one.
    word = re.sub(r"[\s_]", "", unit.lower())
    match = _RATE.fullmatch(_SPELT_PREFIX.sub(lambda prefix: prefix[0][0], word))
    if match is None:
        return None
    prefix = "".join(match.groups(default=""))
    return Decimal(1).scaleb(_POWER_OF_TEN[prefix])


def km_per(unit: str) -> Decimal | None:
    """Return the km per unit, for kilometres, metres and miles, or else None."""
    factor = _KM.get(unit.strip().lower())
    return None if factor is None else Decimal(factor)


def times(number: float, factor: Decimal) -> float:
    """Multiply in decimal arithmetic, so that converting a unit adds no rounding error."""
    return number if factor == 1 else float(Decimal(repr(number)) * factor)
