"""A table with one node, link or demand per row, and the units of its values."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft
from networks.core.formats.tables.headers import (
    MOST_COLUMNS,
    Column,
    Header,
    lists_pairs,
    only,
    without_comment_sign,
)
from networks.core.formats.text.delimited import Cell, Row, label_text
from networks.core.formats.text.numerals import Numerals, is_number
from networks.core.formats.words.meanings import Evidence
from networks.core.formats.words.stated_units import is_other_length, is_other_rate, units_in_prose
from networks.core.formats.words.units import UnitLookup, is_unit, km_per

_SAMPLE_ROWS = 50


@dataclass
class RecordTable:
    header: Header
    header_row: Row
    """Where the file has no header, a row without cells at the place of the first record."""
    rows: list[Row]
    numerals: Numerals
    captions: list[str]
    """The sheet's name, the text above the table and its comments, which may state a unit."""
    used: set[int] = field(default_factory=set)
    """The numbers of the columns that have been asked for."""

    def take(self, kind: str, draft: Draft) -> Column | None:
        """Return the one column of this kind, if there is one, and count it as read."""
        if column := only(self.header, kind, self.header_row, draft):
            self.used.add(column.number)
        return column

    def number_of(self, kind: str, draft: Draft) -> int | None:
        column = self.take(kind, draft)
        return None if column is None else column.number

    def pairs(self, draft: Draft) -> Iterator[tuple[Row, str, str]]:
        """Yield each row with its source and its target."""
        source = self.number_of("source", draft)
        target = self.number_of("target", draft)
        for row in self.rows:
            yield row, *draft.ends(row.cell(source), row.cell(target), row.place)

    @property
    def lists_nodes(self) -> bool:
        return not lists_pairs(self.header)

    @property
    def has_measures(self) -> bool:
        """Whether a column surely holds lengths or demands."""
        return "km" in self.header or "size" in self.header

    def unused_titles(self) -> list[str]:
        """Name each column that holds something and was not read."""
        width = max((len(row.cells) for row in self.rows), default=0)
        return [
            without_comment_sign(label_text(self.header_row.cell(number))) or f"column {number + 1}"
            for number in range(min(width, MOST_COLUMNS + 1))
            if number not in self.used and any(row.cell(number) != "" for row in self.rows)
        ]


class Measures:
    """Reads one column of a table in km or in Gbit/s.

    The unit may stand in the cell, in a column of units, in the column's title or above the table.
    """

    def __init__(
        self, table: RecordTable, column: Column, factor_of: UnitLookup, draft: Draft
    ) -> None:
        self._table = table
        self._column = column
        self._factor_of = factor_of
        self._draft = draft
        self._unit_column = self._find_unit_column()
        self.unit = column.unit
        """That of the whole column, which may be one that cannot be converted; empty if it has none."""
        if not self.unit and self._unit_column is None:
            self.unit = unit_in_captions(table.captions, factor_of, draft)
        if column.evidence is Evidence.HINT:
            draft.warn(f"the column {quoted(column.title)} is read because of its unit")
        self._factor = factor_of(self.unit)
        self._cells_have_units = not self.unit and any(map(self._has_own_unit, table.rows))

    def _find_unit_column(self) -> int | None:
        """Return the column whose cells are units of this measure, whatever its title."""
        table = self._table
        titled = [column.number for column in table.header.get("unit", ())]
        taken = {column.number for columns in table.header.values() for column in columns}
        width = max((len(row.cells) for row in table.rows[:_SAMPLE_ROWS]), default=0)
        for number in (*titled, *sorted(set(range(width)) - taken)):
            rows = table.rows if number in titled else table.rows[:_SAMPLE_ROWS]
            words = {
                str(cell)
                for row in rows
                if (cell := row.cell(number)) != "" and not is_number(cell)
            }
            if self._are_its_units(words, is_titled=number in titled):
                table.used.add(number)
                return number
        return None

    def _are_its_units(self, words: set[str], is_titled: bool) -> bool:
        if not is_titled:
            return any(len(word) > 1 for word in words) and all(map(self._factor_of, words))
        # Words that are no units at all are refused later, unless the title has settled the unit.
        are_unknown = bool(words) and not any(map(is_unit, words)) and not self._column.unit
        return are_unknown or any(map(self._factor_of, words))

    def _has_own_unit(self, row: Row) -> bool:
        cell = row.cell(self._column.number)
        return row.cell(self._unit_column) != "" or (str(cell)[-1:].isalpha() and is_number(cell))

    @property
    def states_unit(self) -> bool:
        return bool(self.unit) or self._cells_have_units

    @property
    def has_unknown_unit(self) -> bool:
        return bool(self.unit) and self._factor is None

    def of(self, row: Row) -> Cell:
        """Return the row's number, or its cell unchanged if that holds none."""
        cell = row.cell(self._column.number)
        factor = self._factor or Decimal(1)
        if word := str(row.cell(self._unit_column)):
            factor = self._row_factor(word, row)
        return self._table.numerals.read(cell, row.place, self._factor_of, factor)

    def lacks_unit(self, row: Row) -> bool:
        """Whether other rows state their units, and this one has a number without any."""
        if not self._cells_have_units or self._has_own_unit(row):
            return False
        cell = row.cell(self._column.number)
        return is_number(cell) and cell not in ("0", 0)

    def _row_factor(self, word: str, row: Row) -> Decimal:
        if (factor := self._factor_of(word)) is None:
            raise self._draft.error(f"the unit {quoted(word)} is unknown", row.place)
        if self._factor not in (None, factor):
            cause = f"the unit {quoted(word)} contradicts that of the column {quoted(self._column.title)}"
            raise self._draft.error(cause, row.place)
        return factor


def could_be_unit_of(unit: str, factor_of: UnitLookup) -> bool:
    """Whether it measures what `factor_of` converts, even if it cannot be converted itself."""
    last_word = unit.rpartition(" ")[2]
    is_other = is_other_length if factor_of is km_per else is_other_rate
    return bool(factor_of(last_word)) or is_other(last_word)


def unit_in_captions(captions: list[str], factor_of: UnitLookup, draft: Draft) -> str:
    """Return the unit that the texts around a table announce, as in "Traffic in Mbit/s", or nothing."""
    stated = {
        factor_of(unit) or unit: (unit, caption)
        for caption in captions
        for unit in units_in_prose(caption[:500])
        if could_be_unit_of(unit, factor_of)
    }
    if len(stated) > 1:
        units = " and ".join(unit for unit, _ in stated.values())
        raise draft.error(
            f"the text around the table speaks of {units}; state the unit in the table's header"
        )
    for unit, caption in stated.values():
        draft.warn(f"the unit {unit} is taken from {quoted(caption)}")
        return unit
    return ""
