"""Checks of single values in a study's document. Each gives the value, or raises InputError."""

import re
from collections.abc import Callable
from typing import Any

from experimentdb.core.choice import Choice
from experimentdb.core.errors import InputError, quoted
from experimentdb.core.registry import Registry

Parser = Callable[[Any], Any]


def number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e18:
        raise InputError(f"must be a number, not {quoted(value)}")
    return value


def whole(value: object) -> int:
    if (given := number(value)) != int(given) or not 0 <= given < 2**31:
        raise InputError(f"must be a whole number from 0 to {2**31 - 1}, not {quoted(value)}")
    return int(given)


def text(value: object) -> str:
    if not isinstance(value, str) or re.search("[\0\ud800-\udfff]", value):
        raise InputError(f"must be text in quotes, not {quoted(value)}")
    return value.strip()


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"must be true or false, not {quoted(value)}")
    return value


def word_of(choice: type[Choice] | Registry[Any]) -> Parser:
    """A parser that accepts these words, in small letters or capitals."""

    def parse(value: object) -> str:
        word = text(value)
        known = choice.names() if isinstance(choice, Registry) else list(choice)
        return choice.parse(word.lower() if word not in known and word.lower() in known else word)

    return parse
