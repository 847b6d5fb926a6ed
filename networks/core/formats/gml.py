"""GML. NetworkX's reader refuses the Topology Zoo's parallel edges and repeated labels."""

import html
import re
from typing import Any

from experimentdb.core.errors import quoted
from networks.core.formats.attributes import add_edge, add_node
from networks.core.formats.draft import Draft
from networks.core.formats.sources import terms_of_creator
from networks.core.model import caps

START = re.compile(r"^[ \t]*graph[ \t]*\n?[ \t]*\[", re.I | re.M)

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")


def read_gml(text: str, draft: Draft) -> None:
    lists: list[tuple[str, dict[str, Any], str]] = [("", {}, "")]
    key, line, seen, graphs = None, 1, 0, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", seen, match.start())
        token, seen, place = match[0], match.start(), f"line {line}"
        if token.startswith("#"):
            continue
        if token == '"':
            raise draft.error("a quotation mark is never closed", place)
        if key is None and token == "]" and len(lists) > 1:
            kind, record, opened = lists.pop()
            if len(lists) == 2 and kind in ("node", "edge"):
                (add_node if kind == "node" else add_edge)(draft, record, opened)
            else:
                lists[-1][1][kind] = record
        elif key is None:
            if not _KEY.fullmatch(token):
                raise draft.error(f"a key must stand here, not {quoted(token)}", place)
            key = token.lower()
        elif token == "]":
            raise draft.error(f"the key {quoted(key)} has no value", place)
        elif token == "[":
            if len(lists) > caps.NESTING:
                raise draft.too_deep(place)
            graphs += key == "graph"
            if graphs > 1:
                raise draft.error("a second graph begins; a file holds one", place)
            lists.append((key, {}, place))
            key = None
        else:
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            record = lists[-1][1]
            if key == "creator" and len(lists) <= 2:
                draft.terms = draft.terms or terms_of_creator(value)
            # NetworkX writes a pair of coordinates as its key twice.
            record[key] = [record[key], value] if key in record and len(lists) == 3 else value
            key = None
    if len(lists) > 1:
        raise draft.error(f"the list {quoted(lists[-1][0])} is never closed", lists[-1][2])
