"""Whether a table is a list or a matrix, and where a matrix has its labels.

Each possible reading is tried against the header, the labels, the diagonal, the symmetry and the
network's nodes. Where two readings remain, the user is asked for --table.
"""

import math
import re
from collections.abc import Sequence
from itertools import combinations, pairwise

from experimentdb.core.errors import quoted
from networks.core.basics import caps
from networks.core.basics.spelling import folded
from networks.core.choices import TableShape
from networks.core.formats.draft import Draft, Role
from networks.core.formats.tables.counts import check_node_count, count_above_matrix
from networks.core.formats.tables.headers import header_of
from networks.core.formats.tables.matrix import Matrix, is_no_value
from networks.core.formats.text.delimited import Cell, Row, label_text
from networks.core.formats.text.numerals import is_number, rough_number
from networks.core.formats.words.meanings import words_of
from networks.core.formats.words.units import is_unit

_TOTAL_WORDS = frozenset(("total", "totals", "grandtotal", "sum", "summe", "gesamt", "σ"))
_MOST_TITLE_ROWS = 20
_WIDEST_LIST = 6
"""A wider table of bare numbers is hardly a list."""
_DETOUR_TOLERANCE = 1.1
"""A fibre may be somewhat longer than two others that join the same nodes."""
_READINGS = {
    TableShape.LIST: "a list with one pair of nodes per row",
    TableShape.MATRIX: "a matrix without labels",
    TableShape.LABELLED_MATRIX: "a matrix whose labels are numbers",
}


def find_matrix(rows: list[Row], role: Role, draft: Draft) -> Matrix | None:
    """Return the matrix that the rows hold, if any. Rows of titles may stand above it."""
    if len(rows) > caps.NODES + _MOST_TITLE_ROWS:
        return None
    counts: list[float] = []
    for start in range(min(len(rows) - 1, _MOST_TITLE_ROWS)):
        table = rows[start:]
        top = table[0]
        labelled = _labelled_on_both_sides(table, draft)
        if not (labelled and labelled.has_matching_labels) and header_of(top, rows, role, draft):
            return None
        readings = _Readings(table, role, draft)
        count = count_above_matrix(table)
        # What looks like a count may be the first label of a triangle, unless it counts rightly.
        if not (count and _Readings(table[1:], role, draft).has_matrix_of(count)):
            labelled = labelled or readings.labelled_on_one_side()
        plain = None if count else readings.without_labels()
        if labelled or plain:
            has_words = not all(map(_is_value, top.cells))
            matrix = labelled if has_words else readings.choose(labelled, plain, counts)
            if matrix:
                check_node_count(counts, len(matrix.rows), draft)
            return matrix
        if count:
            counts.append(count)
        elif _begins_a_list(top, rows_below=len(table) - 1) or _is_unknown_header(table):
            break
    return None


def is_clearly_a_matrix(table: list[Row], role: Role, draft: Draft) -> bool:
    """Tell whether labels or an empty diagonal show a matrix, whatever stands above these rows."""
    if not 1 < len(table) <= caps.NODES + 2:
        return False
    if _is_square(table) and 2 * filled_on_diagonal(table) < len(table):
        return True
    labelled = _labelled_on_both_sides(table, draft)
    if labelled and labelled.has_matching_labels:
        return True
    return _Readings(table, role, draft).labelled_on_one_side() is not None


def _begins_a_list(row: Row, rows_below: int) -> bool:
    cells = row.cells
    if len(cells) == 2:  # Two numbers may also announce a matrix of two nodes.
        return all(map(is_number, cells)) and rough_number(cells[0]) != rows_below
    return len(cells) > 2 and all(map(is_number, cells[2:]))


def _is_unknown_header(table: list[Row]) -> bool:
    """Whether a row of words that are no nodes heads a few numbers whose diagonal is filled."""
    top, *body = table
    is_as_wide = len(top.cells) == len(body[0].cells) <= _WIDEST_LIST
    return (
        is_as_wide and not any(map(_is_value, top.cells)) and filled_on_diagonal(body) == len(body)
    )


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or is_no_value(cell)


def _is_empty(cell: Cell) -> bool:
    return is_no_value(cell) or rough_number(cell) == 0


def _key(label: Cell) -> str:
    return folded(label_text(label))


def names_a_total(label: Cell) -> bool:
    """pandas calls its sums All."""
    return label == "All" or not _TOTAL_WORDS.isdisjoint(words_of(str(label)))


def _is_total(label: Cell, draft: Draft) -> bool:
    return names_a_total(label) and not (draft.network and draft.network.knows(str(label)))


def _labelled_on_both_sides(table: list[Row], draft: Draft) -> Matrix | None:
    """Return the matrix if the top row and the first column hold labels.

    The top row may begin with a corner cell, or directly with the first label.
    """
    top, *body = table
    totals = []
    # A node may be called so too. It then has a row and a column, which meet at an empty cell.
    last = body[-1]
    ends_in_a_node = (
        not draft.network and last.cells[0] == top.cells[-1] and _is_empty(last.cell(len(body)))
    )
    if not ends_in_a_node and _is_total(last.cells[0], draft):
        totals.append(f"the row {quoted(body.pop().cells[0])}")
    titles = list(top.cells)
    has_total_column = not ends_in_a_node and _is_total(titles[-1], draft)
    if has_total_column:
        totals.append(f"the column {quoted(titles.pop())}")
    row_labels = [row.cells[0] for row in body]
    row_keys = set(map(_key, row_labels))
    has_corner = len(titles) != len(body) or set(map(_key, titles)) != row_keys
    labels = titles[1:] if has_corner else titles
    if not body or len(labels) < 2 or "" in labels or "" in row_labels:
        return None
    if not has_corner and max(len(row.cells) for row in body) <= len(labels):
        return None  # The rows have no room for a label beside their values.

    corner = titles[0] if has_corner else ""
    width = len(labels) + 1 if has_total_column else None
    matrix = Matrix(
        rows=[Row(row.place, row.cells[1:width]) for row in body],
        row_labels=row_labels,
        column_labels=labels,
        corner=str(corner),
        totals=totals,
    )
    has_values = [all(map(_is_value, row.cells)) for row in (matrix.rows[0], matrix.rows[-1])]
    if matrix.has_matching_labels:
        return matrix if any(has_values) else None
    if _key(corner) in row_keys or (draft.network and draft.network.knows(label_text(corner))):
        return None  # The corner is a node, as in the first row of a list.
    shared = len(set(map(_key, labels)) & row_keys)
    if corner == "":  # A blank corner is a strong sign of a matrix.
        is_likely = shared > 0 or not any(map(is_number, (*labels, *row_labels)))
    elif is_unit(str(corner)) or re.search(r"[/\\]", str(corner)):
        is_likely = shared > 0
    else:
        is_likely = not is_number(corner) and 2 * shared > len(labels)
    return matrix if is_likely and all(has_values) else None


def _is_square(rows: Sequence[Row]) -> bool:
    """Tell whether the rows are a square of values. Their last cell may be blank."""
    size = len(rows)
    if size < 2 or not size - 1 <= max(len(row.cells) for row in rows) <= size:
        return False
    return all(map(_is_value, rows[0].cells + rows[1].cells))


def filled_on_diagonal(rows: Sequence[Row]) -> int:
    return sum(not _is_empty(row.cell(number)) for number, row in enumerate(rows))


def _value_at(rows: Sequence[Row], a: int, b: int) -> float:
    cell = rows[a].cell(b)
    return 0 if is_no_value(cell) else rough_number(cell)


def _opposite_values(rows: Sequence[Row]) -> list[tuple[float, float]]:
    """Return the values in both directions for each pair of the first nodes."""
    return [
        (_value_at(rows, a, b), _value_at(rows, b, a))
        for a, b in combinations(range(min(len(rows), 30)), 2)
    ]


def _is_symmetric(rows: Sequence[Row], or_one_sided: bool = False) -> bool:
    """With `or_one_sided`, it is enough that no pair has a value in both halves."""
    pairs = _opposite_values(rows)
    if or_one_sided and not any(there and back for there, back in pairs):
        return True
    return all(there == back for there, back in pairs)


def _are_distinct(labels: Sequence[Cell]) -> bool:
    return len(set(labels) - {""}) == len(labels)


class _Readings:
    """The ways to read one table, whose first row is no header."""

    def __init__(self, table: list[Row], role: Role, draft: Draft) -> None:
        self._table = table
        self._holds_lengths = role is Role.NETWORK
        self._draft = draft
        self._network = draft.network

    def _are_nodes(self, labels: Sequence[Cell]) -> bool:
        """Whether the network, if it is known yet, has all of them."""
        network = self._network
        return network is None or all(network.knows(label_text(label)) for label in labels)

    def _could_be_values(self, rows: Sequence[Row]) -> bool:
        """Whether a square of numbers looks like a matrix. A short list is such a square too."""
        size = len(rows)
        filled = filled_on_diagonal(rows)
        if not filled or size > _WIDEST_LIST:
            return True
        if self._holds_lengths:
            return size > 3 and (2 * filled <= size or _is_symmetric(rows))
        fits_network = self._network is not None and len(self._network.sites) == size
        return size > 3 or fits_network

    def without_labels(self) -> Matrix | None:
        table = self._table
        return Matrix(table) if _is_square(table) and self._could_be_values(table) else None

    def has_matrix_of(self, nodes: float) -> bool:
        """Whether the table can be a matrix of so many nodes, with a row for each."""
        return len(self._table) == nodes and bool(
            self.without_labels() or self.labelled_on_one_side()
        )

    def _are_names_on_top(self, words: Sequence[Cell], rows: Sequence[Row]) -> bool:
        """Whether the words are nodes, and not a list's header in a language that is not understood."""
        if self._network is None:
            return self._could_be_values(rows)
        return 2 * sum(self._network.knows(str(word)) for word in words) >= len(words)

    def labelled_on_one_side(self) -> Matrix | None:
        top, *body = self._table
        if self._holds_lengths:
            body = _with_blank_row(top, body)
        at_left = [row.cells[0] for row in self._table]
        beside_labels = [Row(row.place, row.cells[1:]) for row in self._table]
        for labels, rows, is_on_top in ((top.cells, body, True), (at_left, beside_labels, False)):
            if len(labels) != len(rows) or not _are_distinct(labels) or not _is_square(rows):
                continue
            if is_on_top and not any(map(is_number, labels)):
                is_likely = self._are_names_on_top(labels, rows)
            elif self._holds_lengths:
                is_likely = not filled_on_diagonal(rows) and (
                    len(rows) > 3 or _is_symmetric(rows, or_one_sided=len(rows) > 2)
                )
            else:
                is_likely = not filled_on_diagonal(rows) and self._are_nodes(labels)
            if is_likely:
                return Matrix(rows, row_labels=labels, column_labels=labels)
        return None

    def choose(
        self, labelled: Matrix | None, plain: Matrix | None, counts: list[float]
    ) -> Matrix | None:
        """Return the matrix that fits best, or None if the table is a list.

        `counts` are the numbers above the table, one of which may be that of its nodes.
        """
        matrices = self._matrix_readings(labelled, plain)
        counted = {shape: found for shape, found in matrices.items() if len(found.rows) in counts}
        if self._draft.options.table is None:
            matrices = counted or matrices
        if not matrices:
            return None
        shapes = list(matrices)
        if self._could_be_list():
            shapes.append(TableShape.LIST)
        shape = self._wanted(shapes) or self._evident(shapes, matrices)
        if shape is None:
            raise self._draft.error(
                f"the table could be {' or '.join(_READINGS[shape] for shape in shapes)}; "
                f"say which with --table {'|'.join(shapes)}",
                self._table[0].place,
            )
        return matrices.get(shape)

    def _wanted(self, shapes: list[TableShape]) -> TableShape | None:
        """Return the shape that --table asks for, if it is among those that fit."""
        wanted = self._draft.options.table
        if wanted == TableShape.MATRIX and wanted not in shapes:
            wanted = TableShape.LABELLED_MATRIX
        return next((shape for shape in shapes if shape == wanted), None)

    def _evident(
        self, shapes: list[TableShape], matrices: dict[TableShape, Matrix]
    ) -> TableShape | None:
        if len(shapes) == 1:
            return shapes[0]
        if TableShape.LIST in shapes:
            has_three_columns = len(self._table[0].cells) == 3
            are_diagonals_filled = all(filled_on_diagonal(one.rows) for one in matrices.values())
            return TableShape.LIST if has_three_columns and are_diagonals_filled else None
        shape = _by_geometry(self._table) if self._holds_lengths else None
        if shape:
            [other] = set(shapes) - {shape}
            self._draft.warn(
                f"the table is read as {_READINGS[shape]}; --table {other} reads it otherwise"
            )
        return shape

    def _matrix_readings(
        self, labelled: Matrix | None, plain: Matrix | None
    ) -> dict[TableShape, Matrix]:
        """Drop the reading that the evidence rules out.

        Where a slip in the lengths rules out both, both stay, since its error names the nodes.
        """
        has_rival = plain is not None or is_number(self._table[0].cells[0])
        if labelled and has_rival and not self._has_fitting_labels(labelled):
            labelled = None
        if labelled and has_rival and self._holds_lengths:
            rows = labelled.in_order_of_rows()
            if not _could_be_lengths(rows):
                has_slip = _has_a_slip(rows) and not (plain and _is_symmetric(self._table))
                if has_slip and not _is_empty(self._table[0].cells[0]):
                    plain = None
                return _by_shape(labelled if has_slip else None, plain)
        if labelled and plain and not self._fits_without_labels():
            plain = None
        return _by_shape(labelled, plain)

    def _has_fitting_labels(self, labelled: Matrix) -> bool:
        labels = labelled.column_labels or []
        are_whole = all(rough_number(label).is_integer() for label in labels)
        if not (are_whole and labelled.has_matching_labels and self._are_nodes(labels)):
            return False
        could_be_no_link = _is_empty(labelled.corner) and any(map(_is_empty, labels))
        return not (self._holds_lengths and could_be_no_link) or _count_from_zero(labels)

    def _fits_without_labels(self) -> bool:
        """The corner would then be a part of the diagonal, and written like the rest of that."""
        table = self._table
        corner, second = table[0].cell(0), table[1].cell(1)
        if _is_empty(corner) and _is_empty(second) and is_no_value(corner) != is_no_value(second):
            return False
        if self._holds_lengths:
            return _is_empty(corner) and _is_symmetric(table)
        return self._network is None or len(self._network.sites) == len(table)

    def _could_be_list(self) -> bool:
        table = self._table
        width = len(table[0].cells)
        if not 3 <= width <= _WIDEST_LIST or any(len(row.cells) != width for row in table):
            return False
        if self._holds_lengths or self._network is None:
            # Read as a list, a table with an empty diagonal would end in a link of no length.
            is_asked_for = self._draft.options.table == TableShape.LIST
            return width == 3 and (
                not _is_empty(table[-1].cells[-1]) or (is_asked_for and not _is_symmetric(table))
            )
        allows_loops = not _is_empty(table[-1].cells[-1])
        return any(self._are_ends(first, allows_loops) for first in range(width - 2))

    def _are_ends(self, first: int, allows_loops: bool) -> bool:
        """Whether this column and the next could name the sources and the targets."""
        pairs = [row.cells[first : first + 2] for row in self._table]
        has_loops = any(source == target for source, target in pairs)
        return (allows_loops or not has_loops) and all(map(self._are_nodes, pairs))


def _with_blank_row(top: Row, body: list[Row]) -> list[Row]:
    """Give a triangle below its labels the first or last row back, which is blank and so was skipped."""
    labels = list(map(label_text, top.cells))
    size = len(labels)
    counts_up = any(labels == [str(first + step) for step in range(size)] for first in (0, 1))
    if size < 3 or len(body) != size - 1 or not (counts_up or not any(map(_is_value, labels))):
        return body
    blank = Row(top.place, [])
    numbered = list(enumerate(body, 1))
    if all(len(row.cells) <= number for number, row in numbered):
        return [blank, *body]
    is_upper = all(cell == "" for number, row in numbered for cell in row.cells[:number])
    # With an empty diagonal, the top row may as well be the triangle's own first row.
    return [*body, blank] if is_upper and filled_on_diagonal([top, *body]) else body


def _by_shape(labelled: Matrix | None, plain: Matrix | None) -> dict[TableShape, Matrix]:
    readings = {TableShape.LABELLED_MATRIX: labelled, TableShape.MATRIX: plain}
    return {shape: matrix for shape, matrix in readings.items() if matrix}


def _has_a_slip(rows: list[Row]) -> bool:
    """Whether the rows would be a table of lengths, but for one pair of nodes."""
    pairs = _opposite_values(rows)
    uneven = sum(there != back for there, back in pairs)
    return len(rows) > 2 and uneven == 1 and not filled_on_diagonal(rows)


def _count_from_zero(labels: Sequence[Cell]) -> bool:
    """Whether a 0 among them is a label, and not a missing link in a row of lengths."""
    numbers = list(map(rough_number, labels))
    in_order = sorted(numbers)
    return in_order == list(range(len(numbers))) or (numbers == in_order and len(numbers) > 2)


def _could_be_lengths(rows: list[Row]) -> bool:
    has_links = any(not _is_empty(cell) for row in rows for cell in row.cells)
    return has_links and not filled_on_diagonal(rows) and _is_symmetric(rows, or_one_sided=True)


def _by_geometry(table: list[Row]) -> TableShape | None:
    """Tell whether a symmetric table's first row numbers the nodes or gives lengths, or None.

    Lengths from one node nearly obey the triangle inequality. Labels rarely do, and often count up.
    Lengths are believed only in a full table of distances, where every triangle can be checked.
    """
    first_row = [rough_number(cell) for cell in table[0].cells[1:]]
    sides = [
        (first_row[a - 1], first_row[b - 1], _value_at(table, a, b) or _value_at(table, b, a))
        for a, b in combinations(range(1, min(len(table), 30)), 2)
    ]
    triangles = [three for three in sides if all(three)]
    are_lengths = all(
        max(three) <= _DETOUR_TOLERANCE * (math.fsum(three) - max(three)) for three in triangles
    )
    in_order = sorted(first_row)
    steps = {later - earlier for earlier, later in pairwise(in_order)}
    if steps == {1} and in_order[0] <= 1:
        return None if are_lengths and triangles else TableShape.LABELLED_MATRIX
    is_regular = steps == {1} or (len(steps) == 1 and len(first_row) > 2)
    if is_regular or len(triangles) < len(sides) or not are_lengths:
        return None
    return TableShape.MATRIX
