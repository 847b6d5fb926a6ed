"""Transceiver modes, from JSON or from a table with one mode per row."""

from collections.abc import Mapping
from decimal import Decimal

from experimentdb.core.errors import did_you_mean, quoted, some
from networks.core.formats import workbook
from networks.core.formats.delimited import Row, Sheet, label_text, split_text
from networks.core.formats.draft import Draft
from networks.core.formats.json_text import mapping, parse_json, records
from networks.core.formats.layouts import is_comment
from networks.core.formats.meanings import unit_of, words_of
from networks.core.formats.numerals import Numerals
from networks.core.formats.options import File, ReadOptions
from networks.core.formats.text import decode, load, unpacked
from networks.core.formats.units import UnitLookup, gbps_per, km_per
from networks.core.formats.unread import refuse_known_binary
from networks.core.model.modes import CHANNEL_GHZ, SLOT_GHZ, Mode, check_modes

_WHAT = {"name": "name", "gbps": "rate", "reach_km": "reach", "cost": "cost", "ghz": "width"}
_TITLE_WORDS = {
    "cost": "cost costs price capex",
    "ghz": "ghz width spacing spectrum slots",
    "reach_km": "reach km distance length range",
    "gbps": "gbps gbit rate bitrate linerate datarate capacity speed",
    "name": "name mode format transceiver transponder label id",
}
"""A column holds the first field here that a word of its title names, unless another one does already."""
_GHZ = {"ghz": Decimal(1), "thz": Decimal(1_000), "mhz": Decimal("0.001")}
_FACTORS: dict[str, UnitLookup] = {
    "gbps": gbps_per,
    "reach_km": km_per,
    "cost": lambda _: None,
    "ghz": lambda unit: _GHZ.get(unit.lower()),
}
_HEADER_ROWS = 20


def read_modes(file: File, options: ReadOptions) -> tuple[tuple[Mode, ...], list[str]]:
    """Return a file's modes and the warnings. It is a table, a JSON list, or a scenario file."""
    upload = unpacked(load(file))
    draft = Draft(upload.name, options)
    refuse_known_binary(upload.data, draft)
    if upload.data.startswith(workbook.SIGNATURES):
        modes = _tabled_modes(workbook.split_workbook(upload.data, draft), draft)
    else:
        text, draft.warnings = decode(upload, options.charset)
        if text.lstrip().startswith(("{", "[")):
            modes = _json_modes(parse_json(text, draft), draft)
        else:
            modes = _tabled_modes([split_text(text, draft)], draft)
    draft.warn_of_ignored()
    return modes, draft.warnings


def _json_modes(document: object, draft: Draft) -> tuple[Mode, ...]:
    if isinstance(document, list):
        return listed_modes(document, draft, "modes")
    top = mapping(document, draft, "")
    if "graph" in top:
        return listed_modes(
            mapping(top["graph"], draft, "graph").get("modes"), draft, "graph.modes"
        )
    return listed_modes(top.get("modes"), draft, "modes")


def listed_modes(value: object, draft: Draft, list_place: str) -> tuple[Mode, ...]:
    """Read a JSON list of modes."""
    modes = []
    for record, place in records(value, draft, list_place):
        for key in record.keys() - _WHAT.keys():
            if hint := did_you_mean(key, _WHAT.keys() - record.keys()):
                raise draft.error(f"unknown key {quoted(key)}{hint}", place)
            draft.ignore("attributes of the modes", [key])
        modes.append(_mode(record, draft, place))
    check_modes(modes, f"{draft.file}, {list_place}")
    return tuple(modes)


def _mode(values: Mapping[str, object], draft: Draft, place: str) -> Mode:
    name = draft.text(values.get("name"), "the name of a mode", place)
    given = dict(values)
    if given.get("ghz") in (None, ""):
        draft.warn(f"a mode that states no width takes {CHANNEL_GHZ:g} GHz")
        given["ghz"] = CHANNEL_GHZ
    numbers = (
        draft.signed(given.get(key), f"the {_WHAT[key]} of the mode {quoted(name)}", place)
        for key in Mode._fields[1:]
    )
    mode = Mode(name, *numbers)
    check_modes([mode], f"{draft.file}, {place}")
    return mode


def _tabled_modes(sheets: list[Sheet], draft: Draft) -> tuple[Mode, ...]:
    """Read the first table whose header names at least two of the fields."""
    for sheet in sheets:
        for number, row in enumerate(sheet.rows[:_HEADER_ROWS]):
            if len(columns := _columns(row)) > 1:
                for other in sheets:
                    if other is not sheet:
                        draft.warn(f"the sheet {quoted(other.name)} is ignored")
                rows = [one for one in sheet.rows[number + 1 :] if not is_comment(one)]
                return _read_rows(row, columns, rows, sheet.delimiter, draft)
    raise draft.error(f"holds no modes; a table of them has the header {','.join(Mode._fields)}")


def _columns(header: Row) -> dict[str, int]:
    columns: dict[str, int] = {}
    for number, cell in enumerate(header.cells):
        title = label_text(cell)
        words = {*words_of(title), *(["gbps"] if gbps_per(unit_of(title)) else [])}
        field = next(
            (key for key, known in _TITLE_WORDS.items() if words & set(known.split())), None
        )
        if field and not words & {"baud", "gbaud", "symbol"}:
            columns.setdefault(field, number)
    return columns


def _read_rows(
    header: Row, columns: dict[str, int], rows: list[Row], delimiter: str, draft: Draft
) -> tuple[Mode, ...]:
    if missing := [_WHAT[key] for key in Mode._fields[:-1] if key not in columns]:
        cause = f"no column gives the {some(missing, 4)} of each mode"
        raise draft.error(f"{cause}; the header may read {','.join(Mode._fields)}", header.place)
    unread = (cell for number, cell in enumerate(header.cells) if number not in columns.values())
    draft.ignore("columns of the modes", filter(None, map(label_text, unread)))
    factors = {
        key: _column_factor(key, header, columns[key], draft) for key in columns.keys() - {"name"}
    }
    numerals = Numerals(
        (row.cell(columns[key]) for row in rows for key in factors), delimiter, draft
    )
    modes = []
    for row in rows:
        numbers = {
            key: numerals.read(row.cell(columns[key]), row.place, _FACTORS[key], factor)
            for key, factor in factors.items()
        }
        modes.append(_mode({"name": row.cell(columns["name"]), **numbers}, draft, row.place))
    check_modes(modes, draft.file)
    return tuple(modes)


def _column_factor(field: str, header: Row, column: int, draft: Draft) -> Decimal:
    """What turns the column's numbers into Gbit/s, km or GHz. A cost may be in any currency."""
    title = label_text(header.cell(column))
    if field == "ghz":
        stated = (_GHZ[word] for word in words_of(title.lower()) if word in _GHZ)
        return next(stated, Decimal(str(SLOT_GHZ)) if "slots" in words_of(title) else Decimal(1))
    if field == "cost" or not (unit := unit_of(title)):
        return Decimal(1)
    if (factor := _FACTORS[field](unit)) is None:
        raise draft.error(f"the unit {quoted(unit)} of the {_WHAT[field]} is unknown", header.place)
    return factor
