"""What the columns of a table hold, by the usual words in their headers."""

import re
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.formats.delimited import Cell, Row
from networks.core.formats.draft import Draft
from networks.core.formats.numerals import is_number
from networks.core.formats.units import gbps_per, km_per

_SYNONYMS = {
    "source": "source src from origin start nodea node1 sitea site1 citya city1 aend ingress sender a u s i",
    "target": "target dst dest destination to end sink nodez nodeb node2 sitez siteb site2 cityb city2 "
    "zend bend egress receiver z b v t d j",
    "km": "length distance dist len fiberlength fibrelength linklength spanlength",
    "size": "demand demands traffic volume bandwidth bw rate bitrate datarate load demandvalue "
    "pathbandwidth trafficvolume throughput",
    "value": "value weight metric cost",
    "node": "node id site city name label nodeid nodename sitename location",
    "longitude": "longitude lon long lng",
    "latitude": "latitude lat",
    "x": "x",
    "y": "y",
    "transceivers": "transceivers transceiver transceiversinstalled transceivercount trx transponders eta count",
    "type": "type",
}
KIND_OF = {word: kind for kind, words in _SYNONYMS.items() for word in words.split()}
"""The kind of column that each usual title stands for, by the title's `squeezed` form."""

# Words that add nothing to a title, as in "source node id".
_FILLERS = re.compile(r"^(node|site|city)(?=source|from|to|target)|(node|site|city)?(id|name)?$")
# A title and its unit, as in "length (km)".
_BRACKETED = re.compile(r"(.*?)[(\[](.*)[)\]]")
# A title and what may be its unit, as in "length in km", "length_km" or "lengthKm".
_LAST_WORD = re.compile(
    r"(?:(.*?)(?:[ _]in)?(?:[ _,-]+| ?/ ?|(?<=[a-z])(?=[KMGT])))??([A-Za-z]+(?:[/_]s)?)"
)


class Column(NamedTuple):
    number: int
    title: str
    unit: str = ""


Header = dict[str, list[Column]]
"""The columns of each kind, from the left."""


def squeezed(text: str) -> str:
    """Keep only the letters and digits, in lower case: "Node A" becomes "nodea"."""
    return re.sub(r"[\W_]", "", text.lower())


def _title_and_unit(cell: str) -> tuple[str, str]:
    """Split a header cell such as "length (km)". Either part may be empty."""
    text = " ".join(cell.lstrip("#").split())
    if match := _BRACKETED.fullmatch(text):
        title, unit = match.groups()
        return title, unit.strip().removeprefix("in ")
    if squeezed(text) not in KIND_OF and (match := _LAST_WORD.fullmatch(text)):
        title, last_word = match.groups(default="")
        if km_per(last_word) or gbps_per(last_word):
            return title, last_word
    return text, ""


def _kind_and_unit(cell: Cell) -> tuple[str | None, str]:
    """Return the kind of column that a header cell announces, if any, and its unit."""
    if not isinstance(cell, str) or len(cell) > 60:
        return None, ""
    title, unit = _title_and_unit(cell)
    word = squeezed(title)
    kind = KIND_OF.get(word) or KIND_OF.get(_FILLERS.sub("", word))
    # Where the title is vague or missing, the unit tells what the column holds.
    if kind == "value" or (not word and len(unit) > 1):
        if km_per(unit):
            kind = "km"
        elif gbps_per(unit):
            kind = "size"
    return kind, unit


def header_of(row: Row) -> Header | None:
    """Return the row as the header of a table of links, demands or nodes, if it is one."""
    cells = row.cells[:100]
    if any(is_number(cell) for cell in cells):
        return None
    header: Header = {}
    for number, cell in enumerate(cells):
        kind, unit = _kind_and_unit(cell)
        if kind:
            header.setdefault(kind, []).append(Column(number, str(cell), unit))
    has_values = bool(header.keys() & {"km", "size", "value"})
    for end in ("source", "target"):
        # A single letter, as in "u,v,km", counts only beside values and if no word names that end.
        named_by_word = [column for column in header.get(end, ()) if len(column.title) > 1]
        if named_by_word or not has_values:
            header[end] = named_by_word
    header = {kind: columns for kind, columns in header.items() if columns}
    lists_pairs = "source" in header and "target" in header
    lists_nodes = "node" in header and header.keys() & {"longitude", "x", "transceivers", "type"}
    return header if lists_pairs or lists_nodes else None


def only(header: Header, kind: str, row: Row, draft: Draft) -> Column | None:
    """Return the one column of this kind, or None. Two columns of one kind are an error."""
    columns = header.get(kind, [])
    if len(columns) > 1:
        titles = " and ".join(quoted(column.title) for column in columns[:2])
        raise draft.error(f"the columns {titles} mean the same; remove or rename one", row.place)
    return columns[0] if columns else None
