"""Tables whose rows are links, demands or nodes."""

from decimal import Decimal

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, Role, Site
from networks.core.formats.tables.demand_lists import read_demands
from networks.core.formats.tables.headers import Column, Header
from networks.core.formats.tables.records import Measures, RecordTable
from networks.core.formats.words.meanings import KIND_OF, Evidence, misspelling_hint
from networks.core.formats.words.units import km_per
from networks.core.scenario import Coordinates


def read_nodes(table: RecordTable, draft: Draft, uses_types: bool) -> dict[str, str]:
    """Add the nodes to the draft, and return each one's type (such as "ROADM").

    Without `uses_types`, the types are empty and their column counts as ignored.
    """
    key_column, label_column = _key_and_label_columns(table.header)
    x_column, y_column = _position_columns(table, draft)
    transceivers_column = table.number_of("transceivers", draft)
    type_column = table.number_of("type", draft) if uses_types else None
    table.used.update(column for column in (key_column, label_column) if column is not None)
    read = table.numerals.read
    scale = _km_per_position(table) or Decimal(1)
    node_types = {}
    for row in table.rows:
        place = row.place
        key = draft.text(row.cell(key_column), "the node", place)
        installed = read(row.cell(transceivers_column), place)
        label_cell = row.cell(label_column)
        label = "" if label_cell == "" else draft.text(label_cell, "the label", place)
        x = read(row.cell(x_column), place, factor=scale)
        y = read(row.cell(y_column), place, factor=scale)
        position = draft.point(x, y, place)
        transceivers = None if installed == "" else draft.whole(installed, "transceivers", place)
        draft.add_site(Site(key, place, label, position, transceivers))
        node_types[key] = str(row.cell(type_column))
    draft.ignore("columns of the nodes", table.unused_titles())
    return node_types


def _key_and_label_columns(header: Header) -> tuple[int, int | None]:
    """A column of ids gives the keys, and another one the labels. Without ids there are no labels."""
    key, *others = sorted(header["node"], key=lambda column: "id" not in column.title.lower())
    if others and "id" in key.title.lower():
        return key.number, others[0].number
    return key.number, None


def _km_per_position(table: RecordTable) -> Decimal | None:
    """The factor of the unit that the column x states, if the positions are x and y and it states one."""
    is_plane = "x" in table.header and "longitude" not in table.header
    return km_per(table.header["x"][0].unit) if is_plane else None


def _position_columns(table: RecordTable, draft: Draft) -> tuple[int | None, int | None]:
    """Return the columns of the two coordinates, and note in the draft what they measure."""
    if "longitude" in table.header:
        draft.coordinates = Coordinates.DEGREES
        return table.number_of("longitude", draft), table.number_of("latitude", draft)
    if _km_per_position(table):
        draft.coordinates = Coordinates.KM
    return table.number_of("x", draft), table.number_of("y", draft)


def read_pairs(table: RecordTable, role: Role, draft: Draft) -> None:
    """Read the rows as links or as demands. The header decides, or else the file's role."""
    kind = _kind_of_values(table.header, role)
    column = table.take(kind, draft) if kind else None
    if column and (kind == "size" or (kind == "value" and role is not Role.NETWORK)):
        read_demands(table, column, draft)
        draft.ignore("columns of the demands", table.unused_titles())
        return
    if column:
        _read_links(table, column, draft)
    else:
        _read_bare_links(table, role, draft)
    draft.ignore("columns of the links", table.unused_titles())
    if kind == "km" and "size" in table.header:
        draft.warn(f"--demands would read the column {quoted(table.header['size'][0].title)}")


def _kind_of_values(header: Header, role: Role) -> str | None:
    preferred = ("km", "size", "value") if role is Role.NETWORK else ("size", "value", "km")
    is_sure_of_demands = any(column.evidence >= Evidence.TITLE for column in header.get("size", ()))
    if role is Role.NETWORK and not is_sure_of_demands:
        preferred = ("km", "value", "size")
    return next((kind for kind in preferred if kind in header), None)


def lengths_in(table: RecordTable, column: Column, draft: Draft) -> Measures:
    lengths = Measures(table, column, km_per, draft)
    if lengths.has_unknown_unit:
        cause = f"the unit of the column {quoted(column.title)}, {lengths.unit}, is none of km, m and miles"
        raise draft.error(cause, table.header_row.place)
    return lengths


def _read_links(table: RecordTable, column: Column, draft: Draft) -> None:
    lengths = lengths_in(table, column, draft)
    first = len(draft.links)
    for row, source, target in table.pairs(draft):
        km = lengths.of(row)
        if km == "" and not (draft.sites or draft.options.link_km):
            raise draft.error("the length is missing; --link-km gives one to such links", row.place)
        if lengths.lacks_unit(row):
            draft.warn(
                f"some lengths in the column {quoted(column.title)} state no unit and are taken as km"
            )
        draft.add_link(source, target, km, row.place)
    if lengths.states_unit:
        return
    values = {link.value for link in draft.links[first:]}
    if values == {1} and "km" not in table.header:
        draft.links[first:] = [link._replace(value=None) for link in draft.links[first:]]
        draft.warn(f"the column {quoted(column.title)} is 1 throughout, and so holds no lengths")
        return
    if column.title != "km":  # That is its name without a header, which has had its warning.
        draft.warn(f"the column {quoted(column.title)} states no unit and is taken as km")
    if len(draft.links) > 3 and len(values) == 1:
        draft.warn(f"every link has the value {values.pop()}, so these may be no real lengths")


def _read_bare_links(table: RecordTable, role: Role, draft: Draft) -> None:
    """Links can do without lengths, unless a title looks misspelt and --link-km is not given.

    Demands need their sizes.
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
        is_one_word = without_unit.isalpha()
        if is_one_word and (hint := misspelling_hint(without_unit, usual_titles)):
            if role is not Role.NETWORK or not draft.options.link_km:
                raise draft.error(f"unknown column {quoted(title)}{hint}", place)
            draft.warn(f"unknown column {quoted(title)}{hint}")
    if role is not Role.NETWORK:
        cause = (
            "no column is named demand, traffic or gbps; say which it is with --column demand=TITLE"
        )
        raise draft.error(cause, place)
    if unknown_titles:
        draft.warn("no column is named km, length or distance; --column length=TITLE takes another")
    for row, source, target in table.pairs(draft):
        draft.add_link(source, target, None, row.place)
