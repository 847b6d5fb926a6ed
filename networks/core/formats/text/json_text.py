"""Parses JSON and checks its shape, with messages that name the faulty place."""

import json
from collections.abc import Iterator
from typing import Any

from experimentdb.core.errors import quoted
from networks.core.basics import caps
from networks.core.formats.draft import Draft

JsonObject = dict[str, object]
"""An object from a user's file. The types of its values are not checked yet."""


def parse_json(text: str, draft: Draft) -> object:
    """Parse text that holds an object or a list. Repeated keys and deep nesting are refused."""

    def without_repeats(items: list[tuple[str, object]]) -> JsonObject:
        found = dict(items)
        if len(found) < len(items):
            seen: set[str] = set()
            for key, _ in items:
                if key in seen:
                    raise draft.error(f"the key {quoted(key)} stands twice in one object")
                seen.add(key)
        return found

    try:
        document = json.loads(text, object_pairs_hook=without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise draft.error(f"is not valid JSON: {error.msg.lower()}", place) from None
    except RecursionError:
        raise draft.too_deep() from None
    if _is_too_deep(document):
        raise draft.too_deep()
    return document


def _is_too_deep(document: JsonObject | list[object]) -> bool:
    """Descend one level at a time, and tell whether lists or objects lie deeper than the limit."""
    level = [document]
    for _ in range(caps.NESTING):
        level = [
            child
            for item in level
            for child in (item.values() if isinstance(item, dict) else item)
            if isinstance(child, dict | list)
        ]
    return bool(level)


def _integer(digits: str) -> int | float:
    """Read a very long integer as a float, because `int` refuses thousands of digits."""
    return int(digits) if len(digits) < 100 else float(digits)


def mapping(value: object, draft: Draft, place: str) -> dict[str, Any]:
    """Require a JSON object, and return it with trimmed, lower-case keys. Null counts as empty."""
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise draft.error(f"must be an object, not {quoted(value)}", place)
    folded = {key.strip().lower(): item for key, item in value.items()}
    if len(folded) < len(value):
        raise draft.error("two keys differ only in case or spaces", place)
    return folded


def records(value: object, draft: Draft, place: str) -> Iterator[tuple[dict[str, Any], str]]:
    """Require a list of JSON objects, and yield each with its place, such as "edges[3]"."""
    if not isinstance(value, list | None):
        raise draft.error(f"must be a list, not {quoted(value)}", place)
    for i, item in enumerate(value or ()):
        yield mapping(item, draft, f"{place}[{i}]"), f"{place}[{i}]"
