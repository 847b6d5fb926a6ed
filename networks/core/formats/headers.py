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
_FILLERS = re.compile(r"^(node|site|city)(?=source|from|to|target)|(node|site|city)?(id|name)?$")
_BRACKETED = re.compile(r"(.*?)[(\[](.*)[)\]]")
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
    return re.sub(r"[\W_]", "", text.lower())


def _classify(cell: Cell) -> tuple[str | None, str]:
    if not isinstance(cell, str) or len(cell) > 60:
        return None, ""
    text, unit = " ".join(cell.lstrip("#").split()), ""
    if match := _BRACKETED.fullmatch(text):
        text, unit = match[1], match[2].strip().removeprefix("in ")
    elif (
        (match := _LAST_WORD.fullmatch(text))
        and squeezed(text) not in KIND_OF
        and (km_per(match[2]) or gbps_per(match[2]))
    ):
        text, unit = match[1] or "", match[2]
    word = squeezed(text)
    kind = KIND_OF.get(word) or KIND_OF.get(_FILLERS.sub("", word))
    if kind == "value" or (not word and len(unit) > 1):
        kind = "km" if km_per(unit) else "size" if gbps_per(unit) else kind
    return kind, unit


def header_of(row: Row) -> Header | None:
    """The header of a table of pairs or of nodes, if the row is one."""
    if any(is_number(cell) for cell in row.cells[:100]):
        return None
    header: Header = {}
    for number, cell in enumerate(row.cells[:100]):
        kind, unit = _classify(cell)
        if kind:
            header.setdefault(kind, []).append(Column(number, str(cell), unit))
    for end in ("source", "target"):
        # A single letter is an end only beside a value's column, and where no word is.
        words = [column for column in header.get(end, ()) if len(column.title) > 1]
        if words or not header.keys() & {"km", "size", "value"}:
            header[end] = words
    header = {kind: columns for kind, columns in header.items() if columns}
    of_nodes = "node" in header and header.keys() & {"longitude", "x", "transceivers", "type"}
    return header if header.keys() >= {"source", "target"} or of_nodes else None


def only(header: Header, kind: str, row: Row, draft: Draft) -> Column | None:
    columns = header.get(kind, [])
    if len(columns) > 1:
        titles = " and ".join(quoted(column.title) for column in columns[:2])
        raise draft.error(f"the columns {titles} mean the same; remove or rename one", row.place)
    return columns[0] if columns else None
