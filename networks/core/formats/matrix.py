"""Square matrices of lengths or demands, with or without labels."""

import unicodedata
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from experimentdb.core.errors import quoted
from networks.core.formats.delimited import Cell, Row
from networks.core.formats.draft import Draft, Role, Site
from networks.core.formats.numerals import Numerals, is_number
from networks.core.formats.units import gbps_per, km_per
from networks.core.model import caps

_NOTHING = ("", "-", "–", "—")
_MOST_TITLES = 20


@dataclass
class Matrix:
    rows: list[Row]
    """Without their labels."""
    row_labels: list[Cell] | None = None
    column_labels: list[Cell] | None = None
    corner: str = ""


def find_matrix(rows: list[Row]) -> Matrix | None:
    """The matrix that the rows hold below their titles, if any."""
    for start in range(min(len(rows) - 1, _MOST_TITLES)):
        head, body = rows[start], rows[start + 1 :]
        if labelled := _labelled(head, body):
            return labelled
        distinct = len(set(head.cells) - {""}) == len(head.cells) == len(body)
        if distinct and not any(map(is_number, head.cells)) and _is_square(body):
            return Matrix(body, head.cells, head.cells)
        if _is_square(rows[start:]):
            return Matrix(rows[start:])
        if len(head.cells) > 2 and all(map(is_number, head.cells[2:])):
            break  # Records have begun.
    return None


def _labelled(head: Row, body: list[Row]) -> Matrix | None:
    """Labels across and down, mostly the same ones. The corner may be missing."""

    def folded(label: Cell) -> str:
        text = f"{label:.15g}" if isinstance(label, float) else label
        return unicodedata.normalize("NFC", text).casefold()

    down = {folded(row.cells[0]): row.cells[0] for row in body[: caps.NODES + 1]}
    cornered = folded(head.cells[0]) not in down
    labels = head.cells[cornered:]
    if len(body) < 2 or len(labels) < 2 or "" in labels or (cornered and is_number(head.cells[0])):
        return None
    shared = len({folded(label) for label in labels} & down.keys())
    complete = shared == len(labels) == len(body)
    numbers = all(cell in _NOTHING or is_number(cell) for cell in body[-1].cells[1:])
    blank_corner = head.cells[0] == ""
    if not complete and not (
        cornered and numbers and (blank_corner or 2 * shared > len(labels)) and shared
    ):
        return None
    if not cornered and max(len(row.cells) for row in body) <= len(labels):
        return None
    across = [down.get(folded(label), label) for label in labels]
    rows = [Row(row.place, row.cells[1:]) for row in body]
    return Matrix(
        rows, [row.cells[0] for row in body], across, str(head.cells[0]) if cornered else ""
    )


def _is_square(rows: list[Row]) -> bool:
    size = len(rows)
    if size < 2 or not size - 1 <= max(len(row.cells) for row in rows) <= size:
        return False
    if not all(cell in _NOTHING or is_number(cell) for row in rows[:2] for cell in row.cells):
        return False
    # Three columns of numbers are also a list; only an empty diagonal tells them apart.
    empty = all(str(row.cell(i)).strip("0.,-–—") == "" for i, row in enumerate(rows))
    return empty or (
        size > 3
        and all(len(row.cells) >= size - 1 for row in rows[:2])
        and len(rows[0].cells) == size
    )


def read_matrix(matrix: Matrix, numerals: Numerals, role: Role, draft: Draft) -> None:
    size = len(matrix.rows)
    caps.at_most(size, caps.NODES, "nodes", draft.file)
    numbers: list[Cell] = [str(i + (role is Role.NETWORK)) for i in range(size)]
    down, across = matrix.row_labels or numbers, matrix.column_labels or numbers
    per = km_per if role is Role.NETWORK else gbps_per
    unit = next(
        (
            word
            for word in matrix.corner.replace("(", " ").replace(")", " ").split()
            if len(word) > 1 and per(word)
        ),
        "",
    )
    factor = per(unit) or Decimal(1)
    cells = {}
    for labels in (down, across):
        if repeated := [label for label, times in Counter(labels).items() if times > 1]:
            raise draft.error(f"the matrix has the label {quoted(repeated[0])} twice")
    size = len(across)
    for source, row in zip(down, matrix.rows, strict=True):
        if len(row.cells) > size or (len(row.cells) < size and not numerals.keeps_blanks):
            raise draft.error(
                f"the row has {len(row.cells)} values in a matrix of {size}", row.place
            )
        for column, (target, cell) in enumerate(zip(across, row.cells, strict=False), 1):
            if cell not in _NOTHING and cell != "0":
                place = f"{row.place}, value {column}"
                if value := draft.amount(
                    numerals.read(cell, place, factor=factor), "the value", place
                ):
                    cells[source, target] = value, place
                    caps.at_most(len(cells), caps.DEMANDS, "filled cells", draft.file)

    if role is not Role.NETWORK:
        draft.unlabelled = 0 if matrix.row_labels else size
        draft.unit = "Gbit/s" if unit else None
        for ends, (value, place) in cells.items():
            draft.add_demand(*ends, value, place)
        return
    _require_symmetry(cells, draft)
    if not unit:
        draft.warn(
            "the matrix is read as link lengths in km; if it is traffic, give it with --demands"
        )
    if not draft.sites:
        for label, row in zip(down, matrix.rows, strict=True):
            draft.add_site(Site(draft.text(label, "the label", row.place), row.place))
    draft.one_way_links = True
    for ends, (value, place) in cells.items():
        draft.add_link(*ends, value, place)


def _require_symmetry(cells: dict[tuple[Cell, Cell], tuple[float, str]], draft: Draft) -> None:
    """Lengths fill both halves alike, or only one."""
    if not any(a != b and (b, a) in cells for a, b in cells):
        return
    for (a, b), (value, place) in cells.items():
        if (opposite := cells.get((b, a), (0, ""))[0]) != value:
            raise draft.error(
                f"the matrix is not symmetric: {quoted(a)} to {quoted(b)} is {value:g}, and back "
                f"{opposite:g}. Mend that if these are km; if they are traffic, give it with --demands",
                place,
            )
