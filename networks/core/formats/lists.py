"""Tables whose rows are links, demands or nodes."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from experimentdb.core.errors import count, did_you_mean, quoted, some
from networks.core.formats import gnpy
from networks.core.formats.delimited import Row
from networks.core.formats.draft import Draft, Role, Site
from networks.core.formats.headers import KIND_OF, Column, Header, only, squeezed
from networks.core.formats.numerals import Numerals
from networks.core.formats.units import gbps_per, km_per
from networks.core.scenario import Coordinates

_GNPY_BLANK_KM = 80


@dataclass
class Listing:
    header: Header
    head: Row
    rows: list[Row]
    numerals: Numerals

    def column(self, kind: str, draft: Draft) -> int | None:
        column = only(self.header, kind, self.head, draft)
        return column and column.number

    def ends(self, row: Row, draft: Draft) -> tuple[str, str]:
        source, target = (row.cell(self.column(end, draft)) for end in ("source", "target"))
        return draft.ends(source, target, row.place)

    @property
    def is_gnpy(self) -> bool:
        titles = [squeezed(self.header[end][0].title) for end in ("source", "target")]
        return titles == ["nodea", "nodez"] and "km" in self.header


def read_nodes(listing: Listing, draft: Draft) -> dict[str, str]:
    """Also gives each node's type, in lower case."""
    header, read = listing.header, listing.numerals.read
    key, *others = sorted(header["node"], key=lambda column: "id" not in column.title.lower())
    axes = ("longitude", "latitude") if "longitude" in header else ("x", "y")
    if "longitude" in header:
        draft.coordinates = Coordinates.DEGREES
    elif "x" in header and km_per(header["x"][0].unit) == 1:
        draft.coordinates = Coordinates.KM
    x, y, installed, kind = (listing.column(k, draft) for k in (*axes, "transceivers", "type"))
    types = {}
    for row in listing.rows:
        name, place = draft.text(row.cell(key.number), "the node", row.place), row.place
        label = row.cell(others[0].number) if others and "id" in key.title.lower() else ""
        number = read(row.cell(installed), place)
        draft.add_site(
            Site(
                name,
                place,
                label=draft.text(label, "the label", place) if label != "" else "",
                position=draft.point(read(row.cell(x), place), read(row.cell(y), place), place),
                transceivers=None if number == "" else draft.whole(number, "transceivers", place),
            )
        )
        types[name] = str(row.cell(kind)).lower()
    return types


def read_pairs(listing: Listing, role: Role, draft: Draft) -> None:
    """Links or demands, as the header says or else as the file was given."""
    header = listing.header
    kinds = ("km", "size", "value") if role is Role.NETWORK else ("size", "value", "km")
    kind = next((kind for kind in kinds if kind in header), None)
    if kind is None:
        _refuse_misspelt(listing, role, draft)
    column = kind and only(header, kind, listing.head, draft)
    if column and (kind == "size" or (kind == "value" and role is not Role.NETWORK)):
        _read_demands(listing, column, draft)
        return
    factor = _factor(km_per(column.unit), column, listing, draft) if column else Decimal(1)
    for row in listing.rows:
        km = (
            listing.numerals.read(row.cell(column.number), row.place, km_per, factor)
            if column
            else ""
        )
        if column and km == "" and not draft.sites:
            raise draft.error("the length is missing", row.place)
        draft.add_link(*listing.ends(row, draft), km, row.place)
    if column and not column.unit and not _has_own_units(listing, column):
        draft.warn(f"the column {quoted(column.title)} states no unit and is taken as km")
        if len(draft.links) > 3 and len({link.value for link in draft.links}) == 1:
            draft.warn(
                f"every link has the value {draft.links[0].value}, so these may be no real lengths"
            )
    if kind == "km" and "size" in header:
        draft.warn(f"the column {quoted(header['size'][0].title)} is ignored; --demands reads it")


def _has_own_units(listing: Listing, column: Column) -> bool:
    return all(str(row.cell(column.number))[-1:].isalpha() for row in listing.rows)


def _factor(factor: Decimal | None, column: Column, listing: Listing, draft: Draft) -> Decimal:
    if column.unit and factor is None:
        raise draft.error(
            f"the unit of the column {quoted(column.title)} is unknown", listing.head.place
        )
    return factor or Decimal(1)


def _read_demands(listing: Listing, column: Column, draft: Draft) -> None:
    factor = _factor(gbps_per(column.unit), column, listing, draft)
    stated = bool(column.unit) or _has_own_units(listing, column)
    if draft.demands:
        raise draft.error("a second table of demands begins; keep one", listing.head.place)
    draft.unit = "Gbit/s" if stated else None
    for row in listing.rows:
        cell = row.cell(column.number)
        size = listing.numerals.read(cell, row.place, gbps_per, factor)
        if not stated and size != cell and str(cell)[-1:].isalpha():
            raise draft.error(f"{quoted(cell)} has a unit, and other demands have none", row.place)
        draft.add_demand(*listing.ends(row, draft), size, row.place)


def _refuse_misspelt(listing: Listing, role: Role, draft: Draft) -> None:
    """For a table of pairs in which no column of values is recognised."""
    known = {column.number for columns in listing.header.values() for column in columns}
    others = [
        str(cell) for k, cell in enumerate(listing.head.cells) if k not in known and cell != ""
    ]
    words = [word for word, kind in KIND_OF.items() if kind in ("km", "size")] + ["km", "gbps"]
    for title in others:
        if hint := did_you_mean(title.split("(")[0].strip(), words):
            raise draft.error(f"unknown column {quoted(title)}{hint}", listing.head.place)
    if role is not Role.NETWORK:
        raise draft.error("no column is named demand, traffic or gbps", listing.head.place)
    if others:
        draft.warn(
            f"no column is named km, length or distance; ignored: {some(map(quoted, others))}"
        )


def read_gnpy_spans(listing: Listing, types: dict[str, str], draft: Draft) -> None:
    """A row is a span with its length east and west. Amplifier sites are passed through."""
    east, west = listing.header["km"][0], listing.header["km"][-1]
    factor = _factor(km_per(east.unit), east, listing, draft)
    spans: gnpy.Spans = defaultdict(list)
    for row in listing.rows:
        a, z = listing.ends(row, draft)
        km: object = _GNPY_BLANK_KM
        if row.cell(east.number) == "":
            draft.warn(f"blank distances are {_GNPY_BLANK_KM} km, as in GNPy")
        for start, end, column in ((a, z, east), (z, a, west)):
            if start not in types:
                raise draft.error(
                    f"unknown node {quoted(start)}{did_you_mean(start, types)}", row.place
                )
            if (cell := row.cell(column.number)) != "":
                km = listing.numerals.read(cell, row.place, km_per, factor)
            spans[start].append(
                (end, Decimal(repr(draft.amount(km, "the length", row.place))), row.place)
            )
    passed = {name for name, kind in types.items() if kind != "roadm" and len(spans[name]) == 2}
    if passed:
        draft.warn(f"spans are joined through {count(len(passed), 'amplifier or splice site')}")
    draft.sites = [site for site in draft.sites if site.key not in passed]
    gnpy.add_chains(draft, spans, two_way=True)
