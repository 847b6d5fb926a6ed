"""Parsers of single values in a study file."""

import re
from collections.abc import Callable
from typing import Any

from experimentdb.core.choice import Choice
from experimentdb.core.errors import InputError, quoted
from experimentdb.core.registry import Registry

Parser = Callable[[Any], Any]
"""Takes a value as TOML or JSON gives it, and returns it checked or raises InputError."""


def number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e18:
        raise InputError(f"must be a number, not {quoted(value)}")
    return value


def whole(value: object) -> int:
    if (given := number(value)) != int(given) or not 0 <= given < 2**31:
        raise InputError(f"must be a whole number from 0 to {2**31 - 1}, not {quoted(value)}")
    return int(given)


def whole_from(least: int, most: int) -> Parser:
    def parse(value: object) -> int:
        if (given := number(value)) != int(given) or not least <= given <= most:
            raise InputError(
                f"must be a whole number from {least} to {most:,}, not {quoted(value)}"
            )
        return int(given)

    return parse


def text(value: object) -> str:
    """Refuse null characters and lone surrogates too, which a database cannot store."""
    if not isinstance(value, str) or re.search("[\0\ud800-\udfff]", value):
        raise InputError(f"must be text in quotes, not {quoted(value)}")
    return value.strip()


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"must be true or false, not {quoted(value)}")
    return value


def word_of(choice: type[Choice] | Registry[Any]) -> Parser:
    """Return a parser that accepts the words of a choice or a registry, even in capitals."""

    def parse(value: object) -> str:
        word = text(value)
        known = choice.names() if isinstance(choice, Registry) else list(choice)
        if word not in known and word.lower() in known:
            word = word.lower()
        return choice.parse(word)

    return parse
