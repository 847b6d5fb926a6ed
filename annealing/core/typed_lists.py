"""Lists of values as people type them into one field, such as `1, 4, auto` or `1,500`.

A comma followed by a space always separates values. Between digits it may also group thousands or
be a decimal mark. Where more than one reading is possible, the text is refused.
"""

import re
from contextlib import suppress
from typing import NamedTuple

from experimentdb.core.errors import InputError, quoted

Value = int | float | str

_SEPARATOR = re.compile(r"\s*;\s*|\s*,\s+|\s+,|,$")
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_GROUPED_BY_POINTS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
_GROUPED_BY_SPACES = re.compile(r"[1-9]\d{0,2}([ \u00a0\u202f']\d{3})+")
_DECIMAL_COMMA = re.compile(r"\d+,\d+")
_LEADING_ZERO = re.compile(r"0\d")


class Numbers(NamedTuple):
    """What the numbers of a field can be."""

    most: float
    fractions: bool = False
    usually_large: bool = False
    """Whether a value below 10 is so unlikely that `1,500` is sure to mean one number."""


def typed_values(typed: str, numbers: Numbers | None) -> list[Value]:
    """The values in a field. Without `numbers` it holds words, and every comma separates two."""
    if numbers is None:
        return [word.strip() for word in re.split("[,;]", typed) if word.strip()]
    words = filter(None, _SEPARATOR.split(typed.strip()))
    return [value for word in words for value in _values_in(word, numbers)]


def _values_in(word: str, numbers: Numbers) -> list[Value]:
    if _GROUPED_BY_SPACES.fullmatch(word) and numbers.usually_large:
        return [int(re.sub(r"\D", "", word))]
    if _GROUPED_BY_POINTS.fullmatch(word) and not numbers.fractions:
        return [int(word.replace(".", ""))]
    if "," not in word:
        return [_value(word)]
    if "@" in word and re.search(r"\d,\d", word):
        raise InputError(
            f"in {quoted(word)}, write decimals with a point, and a space after a comma"
        )
    readings = _readings(word, numbers)
    if len(readings) == 1:
        return readings[0]
    if not readings:
        raise InputError(f"{quoted(word)} is neither a number nor a list of values")
    spelled = " or as ".join(quoted(", ".join(map(str, values))) for values in readings)
    raise InputError(f"{quoted(word)} has more than one meaning; write it as {spelled}")


def _readings(word: str, numbers: Numbers) -> list[list[Value]]:
    """What a word with commas can mean."""
    readings: list[list[Value]] = []
    if _GROUPED.fullmatch(word) and float(digits := word.replace(",", "")) <= numbers.most:
        readings.append([_value(digits)])
        if numbers.usually_large and word[1] == ",":
            return readings
    # Nobody writes three decimals after a comma for a number such as 1 or 1.5.
    padded = bool(readings) and word.endswith("0")
    if numbers.fractions and _DECIMAL_COMMA.fullmatch(word) and not padded:
        readings.append([float(word.replace(",", "."))])
    parts = word.split(",")
    if all(part and not _LEADING_ZERO.match(part) for part in parts):
        readings.append([_value(part) for part in parts])
    return readings


def _value(word: str) -> Value:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return word
