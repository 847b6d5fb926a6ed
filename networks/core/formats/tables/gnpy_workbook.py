"""The sheet of links in GNPy's workbooks, whose rows are spans between ROADMs and amplifiers."""

from collections import defaultdict
from decimal import Decimal

from experimentdb.core.errors import count, quoted, some
from networks.core.basics.spelling import Spellings
from networks.core.formats.building.spans import Span, Spans, add_chains
from networks.core.formats.draft import Draft, GnpyElements
from networks.core.formats.tables.lists import lengths_in
from networks.core.formats.tables.records import RecordTable
from networks.core.formats.text.delimited import Cell
from networks.core.formats.words.meanings import squeezed

_BLANK_KM = 80
"""The length that GNPy assumes for a span whose cell is blank."""


def has_gnpy_titles(table: RecordTable) -> bool:
    """Whether the columns are "Node A", "Node Z" and a length."""
    if table.lists_nodes or "km" not in table.header:
        return False
    return [squeezed(table.header[end][0].title) for end in ("source", "target")] == [
        "nodea",
        "nodez",
    ]


def lists_spans(table: RecordTable, node_types: dict[str, str]) -> bool:
    """GNPy's titles alone prove little: the nodes must have types, or the rows two lengths."""
    if not (has_gnpy_titles(table) and node_types):
        return False
    return any(node_types.values()) or len(table.header["km"]) > 1


def read_spans(table: RecordTable, node_types: dict[str, str], draft: Draft) -> None:
    """Add the links to the draft, joining the spans that meet at an amplifier site."""
    spans = _spans(table, node_types, draft)
    draft.amplifier_sites = {
        name for name, kind in node_types.items() if kind != "ROADM" and len(spans[name]) == 2
    }
    _warn_of_overruled_types(node_types, draft)
    if draft.amplifier_sites:
        sites = count(len(draft.amplifier_sites), "amplifier or splice site")
        draft.warn(f"spans are joined through {sites}: {some(sorted(draft.amplifier_sites))}")
    draft.sites = [site for site in draft.sites if site.key not in draft.amplifier_sites]
    add_chains(draft, spans, two_way=True)
    draft.gnpy = GnpyElements(
        roadms={site.key: f"roadm {site.key}" for site in draft.sites},
        transceivers={site.key: f"trx {site.key}" for site in draft.sites},
    )
    draft.ignore("columns of the links", table.unused_titles())


def _warn_of_overruled_types(node_types: dict[str, str], draft: Draft) -> None:
    """GNPy takes any type but its three, spelt exactly so, for ILA, and an ILA must have two spans."""
    amplifiers = draft.amplifier_sites
    if unknown := [
        f"{quoted(kind)} of {name}"
        for name, kind in node_types.items()
        if name in amplifiers and kind not in ("", "ILA", "FUSED")
    ]:
        draft.warn(
            "GNPy knows only the types ROADM, ILA and FUSED, in capitals, so these mean an "
            f"amplifier site: {some(unknown)}"
        )
    if forks := [
        name
        for name, kind in node_types.items()
        if name not in amplifiers and kind in ("ILA", "FUSED")
    ]:
        draft.warn(f"ILA or FUSED sites without exactly two spans become nodes: {some(forks)}")


def _spans(table: RecordTable, node_types: dict[str, str], draft: Draft) -> Spans:
    """Make two spans of each row: "east" from node A to node Z, and "west" for the way back."""
    columns = (table.header["km"][0], table.header["km"][-1])
    table.used.update(column.number for column in columns)
    east, west = (lengths_in(table, column, draft) for column in columns)
    sites = Spellings.of(node_types)
    spans: Spans = defaultdict(list)
    for row, *ends in table.pairs(draft):
        node_a, node_z = (_site_named(end, sites, row.place, draft) for end in ends)
        if east.of(row) == "":
            draft.warn(f"blank distances are {_BLANK_KM} km, as in GNPy")
        km: Cell = _BLANK_KM  # A blank west cell keeps the length of the east one.
        for start, end, lengths in ((node_a, node_z, east), (node_z, node_a, west)):
            if (given := lengths.of(row)) != "":
                km = given
            exact_km = Decimal(repr(draft.amount(km, "the length", row.place)))
            spans[start].append(Span(end, exact_km, row.place))
    draft.warnings += sites.warnings()
    return spans


def _site_named(word: str, sites: Spellings, place: str, draft: Draft) -> str:
    if name := sites.find(word):
        return name
    raise draft.error(f"unknown node {quoted(word)}{sites.hint(word)}", place)
