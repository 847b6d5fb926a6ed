"""JSON with messages that name the place."""

import json
from collections.abc import Iterator
from typing import Any

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft
from networks.core.model import caps


def parse_json(text: str, draft: Draft) -> Any:
    def without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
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
    level = [document]
    for _ in range(caps.NESTING):
        level = [
            child
            for item in level
            for child in (item.values() if isinstance(item, dict) else item)
            if isinstance(child, dict | list)
        ]
    if level:
        raise draft.too_deep()
    return document


def _integer(digits: str) -> int | float:
    return int(digits) if len(digits) < 100 else float(digits)


def mapping(value: object, draft: Draft, place: str) -> dict[str, Any]:
    """An object, with its keys trimmed and in lower case. Null is an empty one."""
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise draft.error(f"must be an object, not {quoted(value)}", place)
    folded = {key.strip().lower(): item for key, item in value.items()}
    if len(folded) < len(value):
        raise draft.error("two keys differ only in case or spaces", place)
    return folded


def records(value: object, draft: Draft, place: str) -> Iterator[tuple[dict[str, Any], str]]:
    """Each object of a list, with its place."""
    if not isinstance(value, list | None):
        raise draft.error(f"must be a list, not {quoted(value)}", place)
    for i, item in enumerate(value or ()):
        yield mapping(item, draft, f"{place}[{i}]"), f"{place}[{i}]"
