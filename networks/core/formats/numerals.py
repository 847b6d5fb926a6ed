"""Numbers as spreadsheets write them: decimal commas, grouped digits, a unit behind."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from experimentdb.core.errors import quoted
from networks.core.choices import DecimalMark
from networks.core.formats.delimited import Cell
from networks.core.formats.draft import Draft
from networks.core.formats.units import times

_QUANTITY = re.compile(r"([-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?) ?([A-Za-z/]*)", re.ASCII)
_SPACED_GROUP = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def _quantity(cell: str) -> tuple[str, str] | None:
    match = _QUANTITY.fullmatch(
        _SPACED_GROUP.sub("", cell).replace("−", "-").replace("\u00a0", " ")
    )
    return match and (match[1], match[2])


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _quantity(cell) is not None


def _own_mark(digits: str) -> str | None:
    """The decimal mark, where this one number leaves no doubt."""
    if _EITHER.fullmatch(digits):
        return None
    for mark, grouped in _GROUPED.items():
        if grouped.fullmatch(digits):
            return mark
    return next((mark for mark in ",." if mark in digits), None)


class Numerals:
    """Reads the numbers of one table. Its other cells settle what 1,234 means."""

    def __init__(
        self, cells: Iterable[Cell], delimiter: str, chosen: str | None, draft: Draft
    ) -> None:
        quantities = (_quantity(c) for c in cells if isinstance(c, str) and not c.isdecimal())
        marks = {_own_mark(quantity[0]) for quantity in quantities if quantity} - {None}
        if chosen:
            marks = {"," if chosen == DecimalMark.COMMA else "."}
        self._marks, self._delimiter, self._draft = marks, delimiter, draft

    @property
    def keeps_blanks(self) -> bool:
        """Whether an empty cell can be told from a missing one."""
        return self._delimiter != " "

    def read(
        self,
        cell: Cell,
        place: str,
        per: Callable[[str], Decimal | None] = lambda _: None,
        factor: Decimal = Decimal(1),
    ) -> Cell:
        """The number times `factor`, or times what `per` makes of its own unit. Other text stays."""
        if not isinstance(cell, str):
            return times(cell, factor)
        if not (quantity := _quantity(cell)):
            return cell
        digits, unit = quantity
        if (own := per(unit) if unit else factor) is None:
            return cell
        mark = (
            self._doubtful_mark(digits, place)
            if _EITHER.fullmatch(digits)
            else _own_mark(digits) or "."
        )
        if _GROUPED[mark].fullmatch(digits):
            digits = digits.replace("," if mark == "." else ".", "")
        try:
            return times(float(digits.replace(mark, ".")), own)
        except (ValueError, ArithmeticError):
            return cell

    def _doubtful_mark(self, digits: str, place: str) -> str:
        if len(self._marks) == 1:
            return str(next(iter(self._marks)))
        own = "," if "," in digits else "."
        if not self._marks and self._delimiter == ";":
            name, other = ("commas", "point") if own == "," else ("points", "comma")
            self._draft.warn(
                f"{name} in numbers are read as decimal marks; else give --decimal {other}"
            )
        elif self._marks or own == ",":
            cause = f"{quoted(digits)} may have a decimal mark or grouped digits; give --decimal point|comma"
            raise self._draft.error(cause, place)
        return own
