"""Transceiver modes, from JSON or from a table with one mode per row."""

import re
from collections.abc import Mapping

from experimentdb.core.errors import did_you_mean, quoted, some
from networks.core.basics.modes import CHANNEL_GHZ, FIELD_WORDS, SLOT_GHZ, Mode, check_modes
from networks.core.formats.draft import Draft
from networks.core.formats.options import File, ReadOptions
from networks.core.formats.tables.header_line import header_line_of
from networks.core.formats.tables.layouts import is_comment
from networks.core.formats.tables.mode_columns import UNITS, chosen, claims_of, factor_of
from networks.core.formats.text import workbook
from networks.core.formats.text.decoding import decode, load, unpacked
from networks.core.formats.text.delimited import Cell, Row, Sheet, label_text, split_text
from networks.core.formats.text.json_text import mapping, parse_json, records
from networks.core.formats.text.numerals import Numerals, is_number
from networks.core.formats.text.unread import refuse_known_binary
from networks.core.formats.words.meanings import squeezed

_CURRENCY = re.compile(r"^(?:[$€£¥]|[A-Z]{3}) ?(?=\d)|(?<=\d) ?(?:[$€£¥]|[A-Z]{3})$")
_TOTALS = ("total", "totals", "sum", "summe", "gesamt", "average", "mean")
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
            sheet = split_text(text, draft)
            header = header_line_of(sheet)
            modes = _tabled_modes([header.put_into(sheet) if header else sheet], draft)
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
        for key in record.keys() - FIELD_WORDS.keys():
            if hint := did_you_mean(key, FIELD_WORDS.keys() - record.keys()):
                raise draft.error(f"unknown key {quoted(key)}{hint}", place)
            draft.ignore("attributes of the modes", [key])
        modes.append(_mode(record, draft, place))
    check_modes(modes, f"{draft.file}, {list_place}")
    return tuple(modes)


def _mode(values: Mapping[str, object], draft: Draft, place: str) -> Mode:
    name = draft.text(values.get("name"), "the name of a mode", place)
    given = dict(values)
    if given.get("ghz") in (None, "", "-"):
        draft.warn(f"a mode that states no width takes {CHANNEL_GHZ:g} GHz")
        given["ghz"] = CHANNEL_GHZ
    numbers = (
        draft.signed(given.get(key), f"the {FIELD_WORDS[key]} of the mode {quoted(name)}", place)
        for key in Mode._fields[1:]
    )
    mode = Mode(name, *numbers)
    check_modes([mode], f"{draft.file}, {place}")
    if mode.ghz < SLOT_GHZ:
        draft.warn(f"the mode {quoted(name)} is only {mode.ghz:g} GHz wide; are those slots?")
    return mode


def _tabled_modes(sheets: list[Sheet], draft: Draft) -> tuple[Mode, ...]:
    """Read the table under the row whose titles name the most fields; of equals, the first."""
    headers = [
        (sheet, number) for sheet in sheets for number in range(min(len(sheet.rows), _HEADER_ROWS))
    ]

    def fields_named(header: tuple[Sheet, int]) -> int:
        sheet, number = header
        return len(claims_of(list(map(label_text, sheet.rows[number].cells))))

    if max(map(fields_named, headers), default=0) < 2:
        raise draft.error(
            f"holds no modes; a table of them has the header {','.join(Mode._fields)}"
        )
    sheet, number = max(headers, key=fields_named)
    for other in sheets:
        if other is not sheet:
            draft.warn(f"the sheet {quoted(other.name)} is ignored")
    header = sheet.rows[number]
    rows = [row for row in sheet.rows[number + 1 :] if not is_comment(row)]
    titles = list(map(label_text, header.cells))
    if rows and not any(map(is_number, rows[0].cells)):  # It holds the units.
        units = rows.pop(0)
        titles = [
            f"{title} ({units.cell(k)})".removesuffix(" ()") for k, title in enumerate(titles)
        ]
    return _read_rows(titles, header.place, rows, sheet.delimiter, draft)


def _read_rows(
    titles: list[str], place: str, rows: list[Row], delimiter: str, draft: Draft
) -> tuple[Mode, ...]:
    columns = {field: chosen(field, own, place, draft) for field, own in claims_of(titles).items()}
    if missing := [FIELD_WORDS[field] for field in Mode._fields[:-1] if field not in columns]:
        cause = f"no column gives the {some(missing, 4)} of each mode"
        raise draft.error(f"{cause}; the header may read {','.join(Mode._fields)}", place)
    read = {claim.column for claim in columns.values()}
    draft.ignore(
        "columns of the modes", (title for k, title in enumerate(titles) if title and k not in read)
    )
    name_column = columns.pop("name").column
    factors = {
        field: factor_of(field, claim.title, place, draft) for field, claim in columns.items()
    }

    def cell_of(row: Row, field: str) -> Cell:
        cell = row.cell(columns[field].column)
        return _CURRENCY.sub("", cell) if field == "cost" and isinstance(cell, str) else cell

    numerals = Numerals(
        (cell_of(row, field) for row in rows for field in columns), delimiter, draft
    )
    modes = []
    for row in rows:
        name = row.cell(name_column)
        if squeezed(label_text(name)) in _TOTALS:
            draft.warn(f"the row {quoted(name)} is no mode, and is left out")
            continue
        if len(row.cells) > len(titles):
            cause = "has more cells than the header; a decimal comma needs quotation marks"
            raise draft.error(cause, row.place)
        numbers = {
            field: numerals.read(cell_of(row, field), row.place, UNITS[field], factor)
            for field, factor in factors.items()
        }
        modes.append(_mode({"name": name, **numbers}, draft, row.place))
    check_modes(modes, draft.file)
    return tuple(modes)
