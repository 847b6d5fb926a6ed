"""A table whose rows are demands, perhaps with a quantity, a direction or protection."""

from collections.abc import Callable
from decimal import Decimal

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft
from networks.core.formats.tables.headers import Column, only
from networks.core.formats.tables.records import Measures, RecordTable
from networks.core.formats.text.delimited import Cell, Row, label_text
from networks.core.formats.text.numerals import is_number
from networks.core.formats.words.meanings import Evidence, squeezed, words_of
from networks.core.formats.words.units import gbps_per, times

_YES = ("yes", "y", "true", "t", "1", "1.0", "x", "+", "✓", "✔", "ja", "wahr", "oui", "vrai", "si")
_NO = ("", "no", "n", "false", "f", "0", "0.0", "-", "nein", "falsch", "non", "faux")
_BOTH_WAYS = (
    "bi",
    "bidi",
    "bidir",
    "bidirectional",
    "both",
    "bothways",
    "duplex",
    "full",
    "fullduplex",
    "twoway",
    "symmetric",
)
_ONE_WAY = ("uni", "unidir", "unidirectional", "oneway", "simplex", "half", "forward", "directed")
_PROTECTED = ("protected", "1+1", "dedicated")
_UNPROTECTED = ("unprotected", "none", "1+0")
_ARROWS = {"<->": True, "<=>": True, "↔": True, "->": False, "→": False}
_GNPY_TITLE = "pathbandwidth"
"""GNPy lets a service leave this column blank."""


def read_demands(table: RecordTable, column: Column, draft: Draft) -> None:
    if draft.demands:
        raise draft.error("a second table of demands begins; keep one", table.header_row.place)
    sizes = Measures(table, column, gbps_per, draft)
    quantities = _quantity_column(table, column, draft)
    goes_both_ways = _direction_reader(table, draft)
    protection = table.take("protected", draft)
    draft.unit = "Gbit/s" if sizes.states_unit else None
    if sizes.has_unknown_unit:
        draft.unit = sizes.unit  # That is refused later, unless --unit says what it is.
    for row, source, target in table.pairs(draft):
        size = sizes.of(row)
        if size == "" and squeezed(column.title) == _GNPY_TITLE:
            draft.warn(f"rows without a value in the column {quoted(column.title)} are left out")
            continue
        if sizes.lacks_unit(row):
            raise draft.error("other demands have a unit, and this one has none", row.place)
        if quantities:
            size = _multiplied(size, table, quantities, row, draft)
        protected = _is_protected(row, protection, draft) if protection else None
        draft.add_demand(source, target, size, row.place, protected)
        if goes_both_ways and goes_both_ways(row):
            draft.add_demand(target, source, size, row.place, protected)


def _is_protected(row: Row, column: Column, draft: Draft) -> bool:
    cell = row.cell(column.number)
    word = label_text(cell).lower()
    if word not in (*_YES, *_NO, *_PROTECTED, *_UNPROTECTED):
        raise draft.error(
            f"{quoted(cell)} in the column {quoted(column.title)} does not say whether the demand has "
            "1+1 protection; write yes or no, or give --column ignore=TITLE",
            row.place,
        )
    return word in (*_YES, *_PROTECTED)


def _quantity_column(table: RecordTable, sizes: Column, draft: Draft) -> Column | None:
    """Return the column to multiply by. A count beside a total only describes it."""
    if not (column := only(table.header, "quantity", table.header_row, draft)):
        return None
    size_words = set(words_of(sizes.title))
    is_per_item = not size_words.isdisjoint(("rate", "bitrate", "per", "each"))
    multiplies = "total" not in size_words and (is_per_item or column.evidence > Evidence.HINT)
    has_numbers = any(is_number(row.cell(column.number)) for row in table.rows)
    if not (column.evidence is Evidence.OPTION or (multiplies and has_numbers)):
        return None
    table.used.add(column.number)
    draft.warn(
        f"each demand is multiplied by the column {quoted(column.title)}; --column ignore=TITLE stops that"
    )
    return column


def _multiplied(size: Cell, table: RecordTable, column: Column, row: Row, draft: Draft) -> Cell:
    given = table.numerals.read(row.cell(column.number), row.place)
    if given == "":
        draft.warn(f"a blank in the column {quoted(column.title)} counts as 1")
        return size
    quantity = draft.amount(given, f"the value of {quoted(column.title)}", row.place)
    return times(draft.amount(size, "the demand", row.place), Decimal(repr(quantity)))


def _direction_reader(table: RecordTable, draft: Draft) -> Callable[[Row], bool] | None:
    """Return what tells whether a row's demand goes both ways, if a column's cells speak of that."""
    both_ways = only(table.header, "bidirectional", table.header_row, draft)
    column = both_ways or only(table.header, "unidirectional", table.header_row, draft)
    if column is None:
        return None
    # Under "direction", a number or a letter could mean anything.
    meaning_of_yes = None if squeezed(column.title).startswith("direction") else bool(both_ways)
    cells = {row.cell(column.number) for row in table.rows}
    answers = {cell: _says_both_ways(label_text(cell), meaning_of_yes) for cell in cells}
    if all(answer is None for cell, answer in answers.items() if cell != ""):
        return None
    table.used.add(column.number)
    if any(answers.values()):
        draft.warn(
            f"by the column {quoted(column.title)}, demands are added in the opposite direction"
        )

    def goes_both_ways(row: Row) -> bool:
        cell = row.cell(column.number)
        if (answer := answers[cell]) is None:
            raise draft.error(
                f"{quoted(cell)} in the column {quoted(column.title)} does not say whether the demand goes "
                "both ways; write both or one-way, or give --column ignore=TITLE",
                row.place,
            )
        return answer

    return goes_both_ways


def _says_both_ways(text: str, meaning_of_yes: bool | None) -> bool | None:
    if squeezed(text) in (*_BOTH_WAYS, *_ONE_WAY):
        return squeezed(text) in _BOTH_WAYS
    if meaning_of_yes is not None and text.lower() in (*_YES, *_NO):
        return (text.lower() in _YES) == meaning_of_yes
    return _ARROWS.get(text) if text else False
