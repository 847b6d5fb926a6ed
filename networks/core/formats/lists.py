"""Tables whose rows are links, demands or nodes."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from experimentdb.core.errors import count, did_you_mean, quoted, some
from networks.core.formats import gnpy
from networks.core.formats.delimited import Cell, Row
from networks.core.formats.draft import Draft, Role, Site
from networks.core.formats.headers import KIND_OF, Column, Header, only, squeezed
from networks.core.formats.numerals import Numerals
from networks.core.formats.units import UnitLookup, gbps_per, km_per
from networks.core.scenario import Coordinates

_GNPY_BLANK_KM = 80
"""The length that GNPy assumes for a span whose cell is blank."""


@dataclass
class RecordTable:
    """A table with one node, link or demand per row."""

    header: Header
    header_row: Row
    rows: list[Row]
    numerals: Numerals

    def column(self, kind: str, draft: Draft) -> int | None:
        """Return the number of the one column of this kind, or None if there is none."""
        column = only(self.header, kind, self.header_row, draft)
        return None if column is None else column.number

    def ends(self, row: Row, draft: Draft) -> tuple[str, str]:
        source = row.cell(self.column("source", draft))
        target = row.cell(self.column("target", draft))
        return draft.ends(source, target, row.place)

    @property
    def lists_nodes(self) -> bool:
        return "target" not in self.header

    @property
    def has_gnpy_titles(self) -> bool:
        """Whether the columns are "Node A", "Node Z" and a length, as in GNPy's workbooks."""
        titles = [squeezed(self.header[end][0].title) for end in ("source", "target")]
        return titles == ["nodea", "nodez"] and "km" in self.header


def read_nodes(table: RecordTable, draft: Draft) -> dict[str, str]:
    """Add the nodes to the draft, and return each one's type (such as "roadm") in lower case."""
    key_column, label_column = _key_and_label_columns(table.header)
    x_column, y_column = _position_columns(table, draft)
    transceivers_column = table.column("transceivers", draft)
    type_column = table.column("type", draft)
    read = table.numerals.read
    node_types = {}
    for row in table.rows:
        place = row.place
        key = draft.text(row.cell(key_column), "the node", place)
        installed = read(row.cell(transceivers_column), place)
        label_cell = row.cell(label_column)
        label = "" if label_cell == "" else draft.text(label_cell, "the label", place)
        x = read(row.cell(x_column), place)
        y = read(row.cell(y_column), place)
        position = draft.point(x, y, place)
        transceivers = None if installed == "" else draft.whole(installed, "transceivers", place)
        draft.add_site(Site(key, place, label, position, transceivers))
        node_types[key] = str(row.cell(type_column)).lower()
    return node_types


def _key_and_label_columns(header: Header) -> tuple[int, int | None]:
    """A column of ids gives the keys, and another one the labels. Without ids there are no labels."""
    key, *others = sorted(header["node"], key=lambda column: "id" not in column.title.lower())
    if others and "id" in key.title.lower():
        return key.number, others[0].number
    return key.number, None


def _position_columns(table: RecordTable, draft: Draft) -> tuple[int | None, int | None]:
    """Return the columns of the two coordinates, and note in the draft what they measure."""
    if "longitude" in table.header:
        draft.coordinates = Coordinates.DEGREES
        return table.column("longitude", draft), table.column("latitude", draft)
    if "x" in table.header and km_per(table.header["x"][0].unit) == 1:
        draft.coordinates = Coordinates.KM
    return table.column("x", draft), table.column("y", draft)


def read_pairs(table: RecordTable, role: Role, draft: Draft) -> None:
    """Read the rows as links or as demands. The header decides, or else the file's role."""
    preferred = ("km", "size", "value") if role is Role.NETWORK else ("size", "value", "km")
    kind = next((kind for kind in preferred if kind in table.header), None)
    column = only(table.header, kind, table.header_row, draft) if kind else None
    if column is None:
        _report_missing_values(table, role, draft)
        for row in table.rows:
            draft.add_link(*table.ends(row, draft), None, row.place)
    elif kind == "size" or (kind == "value" and role is not Role.NETWORK):
        _read_demands(table, column, draft)
    else:
        _read_links(table, column, draft)
    if kind == "km" and "size" in table.header:
        ignored = table.header["size"][0]
        draft.warn(f"the column {quoted(ignored.title)} is ignored; --demands reads it")


def _read_links(table: RecordTable, column: Column, draft: Draft) -> None:
    factor = _unit_factor(km_per, column, table, draft)
    for row in table.rows:
        km = table.numerals.read(row.cell(column.number), row.place, km_per, factor)
        if km == "" and not draft.sites:
            raise draft.error("the length is missing", row.place)
        draft.add_link(*table.ends(row, draft), km, row.place)
    if _states_unit(table, column):
        return
    draft.warn(f"the column {quoted(column.title)} states no unit and is taken as km")
    if len(draft.links) > 3 and len({link.value for link in draft.links}) == 1:
        value = draft.links[0].value
        draft.warn(f"every link has the value {value}, so these may be no real lengths")


def _read_demands(table: RecordTable, column: Column, draft: Draft) -> None:
    factor = _unit_factor(gbps_per, column, table, draft)
    unit_is_stated = _states_unit(table, column)
    if draft.demands:
        raise draft.error("a second table of demands begins; keep one", table.header_row.place)
    draft.unit = "Gbit/s" if unit_is_stated else None
    for row in table.rows:
        cell = row.cell(column.number)
        size = table.numerals.read(cell, row.place, gbps_per, factor)
        if not unit_is_stated and size != cell and _ends_in_letter(cell):
            raise draft.error(f"{quoted(cell)} has a unit, and other demands have none", row.place)
        draft.add_demand(*table.ends(row, draft), size, row.place)


def _states_unit(table: RecordTable, column: Column) -> bool:
    """Tell whether the column's title has a unit, or else every one of its cells."""
    return bool(column.unit) or all(_ends_in_letter(row.cell(column.number)) for row in table.rows)


def _ends_in_letter(cell: Cell) -> bool:
    return str(cell)[-1:].isalpha()


def _unit_factor(
    factor_of: UnitLookup, column: Column, table: RecordTable, draft: Draft
) -> Decimal:
    """Return what converts the column's unit to km or Gbit/s, or 1 if it states no unit."""
    factor = factor_of(column.unit)
    if column.unit and factor is None:
        cause = f"the unit of the column {quoted(column.title)} is unknown"
        raise draft.error(cause, table.header_row.place)
    return factor or Decimal(1)


def _report_missing_values(table: RecordTable, role: Role, draft: Draft) -> None:
    """Refuse or warn of a table of pairs in which no column of values is recognised.

    Links can do without lengths, unless a title looks misspelt. Demands need their sizes.
    """
    place = table.header_row.place
    recognised = {column.number for columns in table.header.values() for column in columns}
    unknown_titles = [
        str(cell)
        for number, cell in enumerate(table.header_row.cells)
        if number not in recognised and cell != ""
    ]
    usual_titles = [word for word, kind in KIND_OF.items() if kind in ("km", "size")]
    usual_titles += ["km", "gbps"]
    for title in unknown_titles:
        without_unit = title.partition("(")[0].strip()
        if hint := did_you_mean(without_unit, usual_titles):
            raise draft.error(f"unknown column {quoted(title)}{hint}", place)
    if role is not Role.NETWORK:
        raise draft.error("no column is named demand, traffic or gbps", place)
    if unknown_titles:
        ignored = some(map(quoted, unknown_titles))
        draft.warn(f"no column is named km, length or distance; ignored: {ignored}")


def read_gnpy_spans(table: RecordTable, node_types: dict[str, str], draft: Draft) -> None:
    """Read the links of a GNPy workbook, joining the spans that meet at an amplifier site."""
    spans = _spans(table, node_types, draft)
    amplifier_sites = {
        name for name, kind in node_types.items() if kind != "roadm" and len(spans[name]) == 2
    }
    if amplifier_sites:
        sites = count(len(amplifier_sites), "amplifier or splice site")
        draft.warn(f"spans are joined through {sites}")
    draft.sites = [site for site in draft.sites if site.key not in amplifier_sites]
    gnpy.add_chains(draft, spans, two_way=True)


def _spans(table: RecordTable, node_types: dict[str, str], draft: Draft) -> gnpy.Spans:
    """Make two spans of each row: "east" from node A to node Z, and "west" for the way back."""
    east = table.header["km"][0]
    west = table.header["km"][-1]
    factor = _unit_factor(km_per, east, table, draft)
    spans: gnpy.Spans = defaultdict(list)
    for row in table.rows:
        node_a, node_z = table.ends(row, draft)
        if row.cell(east.number) == "":
            draft.warn(f"blank distances are {_GNPY_BLANK_KM} km, as in GNPy")
        km: Cell = _GNPY_BLANK_KM  # A blank west cell keeps the length of the east one.
        for start, end, column in ((node_a, node_z, east), (node_z, node_a, west)):
            if start not in node_types:
                hint = did_you_mean(start, node_types)
                raise draft.error(f"unknown node {quoted(start)}{hint}", row.place)
            if (cell := row.cell(column.number)) != "":
                km = table.numerals.read(cell, row.place, km_per, factor)
            exact_km = Decimal(repr(draft.amount(km, "the length", row.place)))
            spans[start].append(gnpy.Span(end, exact_km, row.place))
    return spans
