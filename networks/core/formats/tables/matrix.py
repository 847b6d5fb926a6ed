"""Square matrices of lengths or demands, with or without labels."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.basics import caps
from networks.core.basics.spelling import Spellings, folded
from networks.core.formats.draft import Draft, Role, Site
from networks.core.formats.tables.records import could_be_unit_of, unit_in_captions
from networks.core.formats.text.delimited import Cell, Row, label_text
from networks.core.formats.text.numerals import Numerals
from networks.core.formats.words.meanings import unit_of
from networks.core.formats.words.units import UnitLookup, gbps_per, is_unit, km_per

_NOTHING = frozenset(("", "-", "--", "---", "–", "—", "nan", "na", "n/a", "null", "none", "x"))
_ENDLESS = frozenset(("inf", "+inf", "infinity", "∞"))
"""These stand for no link, but are no demand's size."""


def is_no_value(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell.lower() in _NOTHING or cell.lower() in _ENDLESS)


@dataclass
class Matrix:
    rows: list[Row]
    """The rows of values, without their labels."""
    row_labels: list[Cell] | None = None
    column_labels: list[Cell] | None = None
    corner: str = ""
    """The text above the row labels, which may state a unit."""
    totals: list[str] = field(default_factory=list)
    """Names the row and the column of sums, which have been left out."""

    def _keys(self) -> tuple[list[str], list[str]]:
        rows, columns = (
            [folded(label_text(label)) for label in labels or ()]
            for labels in (self.row_labels, self.column_labels)
        )
        return rows, columns

    @property
    def has_matching_labels(self) -> bool:
        """Whether its rows and its columns have the same labels, in any order."""
        rows, columns = self._keys()
        return sorted(rows) == sorted(columns) and len(set(self.row_labels or ())) == len(rows)

    def in_order_of_rows(self) -> list[Row]:
        """Its rows, with the columns arranged so that the diagonal joins each node to itself."""
        rows, columns = self._keys()
        place_of = {key: number for number, key in enumerate(columns)}
        return [Row(row.place, [row.cell(place_of[key]) for key in rows]) for row in self.rows]


class _Entry(NamedTuple):
    value: float
    place: str


_Entries = dict[tuple[str, str], _Entry]
"""The values above 0, by the labels of their row and column."""


def read_matrix(
    matrix: Matrix, numerals: Numerals, captions: list[str], role: Role, draft: Draft
) -> None:
    """Add the values to the draft: as link lengths in a network's file, otherwise as demands."""
    caps.at_most(len(matrix.rows), caps.NODES, "nodes", draft.file)
    if matrix.totals:
        draft.warn(f"sums are ignored: {' and '.join(matrix.totals)}")
    if role is Role.NETWORK:
        _read_lengths(matrix, numerals, captions, draft)
    else:
        _read_demands(matrix, numerals, captions, draft)


def _unit_of(matrix: Matrix, captions: list[str], factor_of: UnitLookup, draft: Draft) -> str:
    unit = matrix.corner if is_unit(matrix.corner) else unit_of(matrix.corner)
    if could_be_unit_of(unit, km_per) or could_be_unit_of(unit, gbps_per):
        return unit
    return unit_in_captions(captions, factor_of, draft)


def _labels(matrix: Matrix, first_number: int, draft: Draft) -> tuple[list[str], list[str]]:
    """Return the labels of the rows and of the columns. A column is spelt like its row."""
    numbers = [str(first_number + number) for number in range(len(matrix.rows))]
    sources = list(map(label_text, matrix.row_labels or numbers))
    spellings = Spellings.of(sources)
    targets = [
        spellings.find(label) or label for label in map(label_text, matrix.column_labels or numbers)
    ]
    draft.warnings += spellings.warnings()
    _refuse_repeated_labels(sources, draft)
    _refuse_repeated_labels(targets, draft)
    return sources, targets


def _read_demands(matrix: Matrix, numerals: Numerals, captions: list[str], draft: Draft) -> None:
    sources, targets = _labels(matrix, 0, draft)  # Numbers from 0 index the network's nodes.
    draft.unlabelled = 0 if matrix.row_labels else len(targets)
    unit = _unit_of(matrix, captions, gbps_per, draft)
    has_own_units = any(
        str(cell)[-1:].isalpha() and not is_no_value(cell)
        for row in matrix.rows
        for cell in row.cells
    )
    factor = gbps_per(unit)
    draft.unit = "Gbit/s" if factor or has_own_units else unit or None
    reader = _ValueReader(
        numerals, gbps_per, factor or Decimal(1), _NOTHING, needs_units=has_own_units and not factor
    )
    for (source, target), entry in _entries(matrix.rows, sources, targets, reader, draft).items():
        draft.add_demand(source, target, entry.value, entry.place)


def _read_lengths(matrix: Matrix, numerals: Numerals, captions: list[str], draft: Draft) -> None:
    sources, targets = _labels(matrix, 1, draft)
    _require_matching_labels(matrix, sources, targets, draft)
    unit = _unit_of(matrix, captions, km_per, draft)
    factor = km_per(unit)
    if unit and not factor:
        advice = "give it with --demands" if gbps_per(unit) else "qnet takes km, m and miles"
        raise draft.error(
            f"the matrix is in {quoted(unit)}, and so holds no usable lengths; {advice}"
        )
    reader = _ValueReader(numerals, km_per, factor or Decimal(1), _NOTHING | _ENDLESS)
    entries = _entries(matrix.rows, sources, targets, reader, draft)
    _require_symmetry(entries, draft)
    is_adjacency = not unit and {entry.value for entry in entries.values()} == {1}
    if is_adjacency:
        draft.warn(
            "the matrix holds only 0 and 1, so it tells which nodes are linked and gives no lengths"
        )
    elif not unit:
        draft.warn(
            "the matrix is read as link lengths in km; if it is traffic, give it with --demands"
        )
    if not draft.sites:
        place = matrix.rows[0].place
        for label in dict.fromkeys((*sources, *targets)):
            draft.add_site(Site(draft.text(label, "the label", place), place))
    draft.one_way_links = True
    for (source, target), entry in entries.items():
        draft.add_link(source, target, None if is_adjacency else entry.value, entry.place)


def _require_matching_labels(
    matrix: Matrix, sources: list[str], targets: list[str], draft: Draft
) -> None:
    """Only a triangle, like the distance table of an atlas, may lack its first row and last column."""
    if len(sources) > 1 and (sources[:-1] == targets[1:] or sources[1:] == targets[:-1]):
        return
    lone_rows = sorted(set(sources) - set(targets), key=sources.index)
    lone_columns = sorted(set(targets) - set(sources), key=targets.index)
    if not lone_rows and lone_columns in ([], targets[-1:]):  # A triangle's last row is empty.
        return
    if not lone_rows:
        raise draft.error(f"the column {quoted(lone_columns[0])} matches no row")
    label = lone_rows[0]
    cause = f"the row {quoted(label)} matches no column"
    if lone_columns:
        cause += f", and a column names the unknown node {quoted(lone_columns[0])}"
    raise draft.error(cause, matrix.rows[sources.index(label)].place)


def _refuse_repeated_labels(labels: list[str], draft: Draft) -> None:
    if repeated := [label for label, times in Counter(labels).items() if times > 1]:
        raise draft.error(f"the matrix has the label {quoted(repeated[0])} twice")


class _ValueReader(NamedTuple):
    numerals: Numerals
    factor_of: UnitLookup
    factor: Decimal
    """For a cell without a unit of its own."""
    empty_words: frozenset[str]
    needs_units: bool = False

    def read(self, cell: Cell, place: str, draft: Draft) -> float:
        value = draft.amount(
            self.numerals.read(cell, place, self.factor_of, self.factor), "the value", place
        )
        if value and self.needs_units and not str(cell)[-1].isalpha():
            raise draft.error("other demands have a unit, and this one has none", place)
        return value


def _entries(
    rows: list[Row], sources: list[str], targets: list[str], reader: _ValueReader, draft: Draft
) -> _Entries:
    size = len(targets)
    entries: _Entries = {}
    for source, row in zip(sources, rows, strict=True):
        width = len(row.cells)
        if width > size or (width < size and not reader.numerals.keeps_blanks):
            raise draft.error(f"the row has {width} values in a matrix of {size}", row.place)
        for column, (target, cell) in enumerate(zip(targets, row.cells, strict=False), 1):
            if cell == "0" or str(cell).lower() in reader.empty_words:
                continue
            place = f"{row.place}, value {column}"
            if value := reader.read(cell, place, draft):
                entries[source, target] = _Entry(value, place)
                caps.at_most(len(entries), caps.DEMANDS, "filled cells", draft.file)
    return entries


def _require_symmetry(entries: _Entries, draft: Draft) -> None:
    """Require that lengths fill both halves of the matrix alike, unless each is given once."""
    if not any(a != b and (b, a) in entries for a, b in entries):
        return
    for (a, b), entry in entries.items():
        back = entries[b, a].value if (b, a) in entries else 0
        if back != entry.value:
            raise draft.error(
                f"the matrix is not symmetric: {quoted(a)} to {quoted(b)} is {entry.value:g}, "
                f"and back {back:g}. Mend that if these are km; "
                "if they are traffic, give it with --demands",
                entry.place,
            )
