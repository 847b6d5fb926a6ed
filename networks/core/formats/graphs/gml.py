"""GML, in which each key is followed by a value or by a list in brackets: node [ id 1 ].

NetworkX's reader is not used, because it refuses the Topology Zoo's parallel edges and repeated
labels.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.basics import caps
from networks.core.formats.draft import Draft
from networks.core.formats.graphs.attributes import (
    GRAPH_KEYS,
    add_edge,
    add_node,
    length_unit_key,
    note_graph,
)
from networks.core.formats.sources import terms_of_creator

START = re.compile(r"^[ \t]*graph[ \t]*\n?[ \t]*\[", re.I | re.M)

# A comment, a quoted text, a bracket or lone quotation mark, or a bare word.
_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")

# The file itself has depth 1, the graph in it 2, and the graph's nodes and edges 3.
_FILE_DEPTH = 1
_GRAPH_DEPTH = 2
_RECORD_DEPTH = 3


class _OpenList(NamedTuple):
    """A list whose closing bracket is still to come."""

    key: str
    values: dict[str, object]
    place: str


def read_gml(text: str, draft: Draft) -> None:
    stack = [_OpenList("", {}, "")]
    key = None  # The key that waits for its value.
    graphs = 0
    for token, place in _tokens(text, draft):
        if key is None:
            if token == "]" and len(stack) > _FILE_DEPTH:
                _close_list(stack, draft)
            elif _KEY.fullmatch(token):
                key = token.lower()
            else:
                raise draft.error(f"a key must stand here, not {quoted(token)}", place)
            continue

        if token == "]":
            raise draft.error(f"the key {quoted(key)} has no value", place)
        if token == "[":
            if len(stack) > caps.NESTING:
                raise draft.too_deep(place)
            if key == "graph":
                graphs += 1
            if graphs > 1:
                raise draft.error("a second graph begins; a file holds one", place)
            stack.append(_OpenList(key, {}, place))
        else:
            _store_value(stack, key, token, draft)
        key = None
    if len(stack) > _FILE_DEPTH:
        unclosed = stack[-1]
        raise draft.error(f"the list {quoted(unclosed.key)} is never closed", unclosed.place)


def _tokens(text: str, draft: Draft) -> Iterator[tuple[str, str]]:
    """Yield each token that is not a comment, with its place."""
    line = 1
    counted_to = 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        token = match[0]
        if token == '"':
            raise draft.error("a quotation mark is never closed", f"line {line}")
        if not token.startswith("#"):
            yield token, f"line {line}"


def _close_list(stack: list[_OpenList], draft: Draft) -> None:
    """A node or edge goes into the draft. Any other list becomes a value of the list around it."""
    is_record = len(stack) == _RECORD_DEPTH
    closed = stack.pop()
    if is_record and closed.key == "node":
        add_node(draft, closed.values, closed.place)
    elif is_record and closed.key == "edge":
        add_edge(draft, closed.values, closed.place)
    elif closed.key == "graph" and len(stack) == _FILE_DEPTH:
        note_graph(closed.values, GRAPH_KEYS, draft)
    else:
        stack[-1].values[closed.key] = closed.values


def _store_value(stack: list[_OpenList], key: str, token: str, draft: Draft) -> None:
    value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
    if key == "creator" and len(stack) <= _GRAPH_DEPTH:
        draft.terms = draft.terms or terms_of_creator(value)
    values = stack[-1].values
    if key in values and len(stack) == _RECORD_DEPTH:
        # NetworkX writes a pair of coordinates as its key twice.
        values[key] = [values[key], value]
    else:
        values[key] = value
        if len(stack) == _GRAPH_DEPTH and length_unit_key({key: value}):
            draft.length_unit = value  # The edges that follow need it.
