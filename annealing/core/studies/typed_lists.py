"""Lists of values as people type them into one field, such as `1, 4, auto` or `1,500`.

A comma followed by a space always separates values. Between digits it may also group thousands or
be a decimal mark. Where more than one meaning is possible, the text is refused.
"""

import re
from contextlib import suppress
from typing import NamedTuple

from experimentdb.core.errors import InputError, quoted

Value = int | float | str

_SEPARATOR = re.compile(r"\s*;\s*|\s*,\s+|\s+,|,$")
_GROUPED_BY_COMMAS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_GROUPED_BY_POINTS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
_GROUPED_BY_SPACES = re.compile(r"[1-9]\d{0,2}([ \u00a0\u202f']\d{3})+")
_DECIMAL_COMMA = re.compile(r"\d+,\d+")
_LEADING_ZERO = re.compile(r"0\d")


class NumberRange(NamedTuple):
    """The numbers that a field can hold. They rule out some meanings of a comma or a point."""

    most: float
    fractions: bool = False
    usually_large: bool = False
    """Whether a value below 10 is so unlikely that `1,500` is sure to mean one number."""


def typed_values(typed: str, numbers: NumberRange | None) -> list[Value]:
    """Return the values in a field. Without `numbers` they are words, and every comma separates."""
    if numbers is None:
        return [word.strip() for word in re.split("[,;]", typed) if word.strip()]
    words = filter(None, _SEPARATOR.split(typed.strip()))
    return [value for word in words for value in _values_in(word, numbers)]


def _values_in(word: str, numbers: NumberRange) -> list[Value]:
    """Return the values in a piece of text that has no sure separator, such as `1,500`."""
    if _GROUPED_BY_SPACES.fullmatch(word) and numbers.usually_large:
        return [int(re.sub(r"\D", "", word))]
    if _GROUPED_BY_POINTS.fullmatch(word) and not numbers.fractions:
        return [int(word.replace(".", ""))]
    if "," not in word:
        return [_value(word)]
    is_schedule = "@" in word
    if is_schedule and re.search(r"\d,\d", word):
        raise InputError(
            f"in {quoted(word)}, write decimals with a point, and a space after a comma"
        )
    meanings = _meanings(word, numbers)
    if len(meanings) == 1:
        return meanings[0]
    if not meanings:
        raise InputError(f"{quoted(word)} is neither a number nor a list of values")
    spelled = " or as ".join(quoted(", ".join(map(str, values))) for values in meanings)
    raise InputError(f"{quoted(word)} has more than one meaning; write it as {spelled}")


def _meanings(word: str, numbers: NumberRange) -> list[list[Value]]:
    """Return what a word with commas can mean: thousands, a decimal fraction, or a list."""
    meanings: list[list[Value]] = []
    digits = word.replace(",", "")
    may_be_thousands = _GROUPED_BY_COMMAS.fullmatch(word) and float(digits) <= numbers.most
    if may_be_thousands:
        meanings.append([_value(digits)])
        starts_below_ten = word.index(",") == 1
        if numbers.usually_large and starts_below_ten:
            return meanings
    # Nobody pads a decimal fraction to three places, as in 1,500 for 1.5.
    would_be_padded = may_be_thousands and word.endswith("0")
    if numbers.fractions and _DECIMAL_COMMA.fullmatch(word) and not would_be_padded:
        meanings.append([float(word.replace(",", "."))])
    parts = word.split(",")
    if all(part and not _LEADING_ZERO.match(part) for part in parts):
        meanings.append([_value(part) for part in parts])
    return meanings


def _value(word: str) -> Value:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return word
