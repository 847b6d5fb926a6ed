"""Numbers as spreadsheets write them: decimal commas, grouped digits, a unit behind."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from experimentdb.core.errors import quoted
from networks.core.choices import DecimalMark
from networks.core.formats.draft import Draft
from networks.core.formats.text.delimited import Cell
from networks.core.formats.words.units import UnitLookup, times

# Digits with their marks, then a unit if there is one, as in "1.234,5 km".
_QUANTITY = re.compile(r"([-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?) ?([A-Za-z/]*)", re.ASCII)
# The space or apostrophe between groups of digits, as in "1 234".
_SPACED_GROUP = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")
# A number such as "1,234", whose one mark may group digits or start the decimals.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# For each decimal mark, the numbers whose digits are grouped by the other mark.
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def _quantity(cell: str) -> tuple[str, str] | None:
    """Split a cell into its digits and its unit. Return None if it holds no number."""
    plain = _SPACED_GROUP.sub("", cell).replace("−", "-").replace("\u00a0", " ")
    match = _QUANTITY.fullmatch(plain)
    return (match[1], match[2]) if match else None


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _quantity(cell) is not None


def rough_number(cell: Cell) -> float:
    """Return the cell's number by a guess at its decimal mark, or NaN. It serves only as evidence."""
    if not isinstance(cell, str):
        return cell
    digits, _ = _quantity(cell) or ("", "")
    grouping = {".": ",", ",": "."}[_evident_mark(digits) or "."]
    try:
        return float(digits.replace(grouping, "").replace(",", "."))
    except ValueError:
        return math.nan


def _evident_mark(digits: str) -> str | None:
    """Return the decimal mark, if this one number leaves no doubt about it."""
    if _AMBIGUOUS.fullmatch(digits):
        return None
    for mark, grouped in _GROUPED.items():
        if grouped.fullmatch(digits):
            return mark
    return next((mark for mark in ",." if mark in digits), None)


class Numerals:
    """Reads the numbers of one table, whose other cells settle what "1,234" means."""

    def __init__(self, cells: Iterable[Cell], delimiter: str, draft: Draft) -> None:
        texts = (cell for cell in cells if isinstance(cell, str) and not cell.isdecimal())
        quantities = filter(None, map(_quantity, texts))
        self._marks = {mark for digits, _ in quantities if (mark := _evident_mark(digits))}
        if chosen := draft.options.decimal:
            self._marks = {"," if chosen == DecimalMark.COMMA else "."}
        self._delimiter = delimiter
        self._draft = draft

    @property
    def keeps_blanks(self) -> bool:
        """Whether an empty cell can be told from a missing one."""
        return self._delimiter != " "

    def read(
        self,
        cell: Cell,
        place: str,
        factor_of: UnitLookup = lambda _: None,
        factor: Decimal = Decimal(1),
    ) -> Cell:
        """Return the cell's number in km or Gbit/s, or the cell unchanged if it holds none.

        A unit in the cell itself is looked up with `factor_of`. A bare number is multiplied by
        `factor`, which stands for the unit of its column.
        """
        if not isinstance(cell, str):
            return times(cell, factor)
        if not (quantity := _quantity(cell)):
            return cell
        digits, unit = quantity
        cell_factor = factor_of(unit) if unit else factor
        if cell_factor is None:
            return cell
        mark = self._decimal_mark(digits, place)
        if _GROUPED[mark].fullmatch(digits):
            digits = digits.replace("," if mark == "." else ".", "")
        try:
            return times(float(digits.replace(mark, ".")), cell_factor)
        except (ValueError, ArithmeticError):
            return cell

    def _decimal_mark(self, digits: str, place: str) -> str:
        """Tell the mark from the number itself, or else from the table, or else ask the user."""
        if not _AMBIGUOUS.fullmatch(digits):
            return _evident_mark(digits) or "."
        if len(self._marks) == 1:
            return next(iter(self._marks))
        written = "," if "," in digits else "."
        if not self._marks and self._delimiter == ";":
            assumed = "commas" if written == "," else "points"
            other = "point" if written == "," else "comma"
            self._draft.warn(
                f"{assumed} in numbers are read as decimal marks; else give --decimal {other}"
            )
        elif self._marks or written == ",":
            raise self._draft.error(
                f"{quoted(digits)} may have a decimal mark or grouped digits; "
                "give --decimal point|comma",
                place,
            )
        return written
