"""Lines above a table that count its nodes or links, as in the input files of many programs."""

from networks.core.formats.draft import Draft
from networks.core.formats.text.delimited import Row, label_text
from networks.core.formats.text.numerals import is_number, rough_number

_ENDS = slice(2)
"""The cells of a record without a header that name its two nodes."""


def count_above_matrix(table: list[Row]) -> float | None:
    """Return the first row's first number, if that row is no row of a matrix and may count its nodes.

    A matrix begins on its diagonal, which is empty. A count begins a row that is shorter than the others.
    """
    top, *below = table
    if not all(map(is_number, top.cells)):
        return None
    number = rough_number(top.cells[0])
    is_shorter = any(len(top.cells) < len(row.cells) for row in below)
    is_count = number > 0 and is_shorter and (len(top.cells) <= 2 or number == len(below))
    return number if is_count else None


def check_node_count(counts: list[float], nodes: int, draft: Draft) -> None:
    if counts and nodes not in counts:
        draft.warn(f"the matrix has {nodes} nodes, and not the {counts[0]:g} that stand above it")


def counts_list(row: Row, records: list[Row]) -> bool:
    """Tell whether the row holds the numbers of the records' nodes and of the records themselves."""
    if len(row.cells) != 2 or label_text(row.cells[1]) != str(len(records)):
        return False
    nodes = {end for record in records for end in record.cells[_ENDS]}
    return label_text(row.cells[0]) == str(len(nodes))


def could_be_bare_link(row: Row, records: list[Row]) -> bool:
    """Tell whether two numbers that count a list of bare pairs may as well be one of the pairs.

    They may if they are no loop and no repetition, and name its nodes or leave no gap in their numbers.
    """
    if any(len(record.cells) != 2 for record in records) or row.cells[0] == row.cells[1]:
        return False
    if any(set(record.cells) == set(row.cells) for record in records):
        return False
    nodes = {label_text(cell) for record in records for cell in record.cells}
    with_ends = nodes | set(map(label_text, row.cells))
    gapless = ({str(first + step) for step in range(len(with_ends))} for first in (0, 1))
    return with_ends == nodes or with_ends in gapless


def check_row_count(title_rows: list[Row], records: int, draft: Draft) -> None:
    """Warn if the titles give the numbers of nodes and of rows, and the second is wrong."""
    short_rows = (row for row in title_rows if len(row.cells) <= 2)
    texts = ([label_text(cell) for cell in row.cells] for row in short_rows)
    counts = [text for row in texts if all(map(str.isdecimal, row)) for text in row]
    if len(counts) == 2 and counts[1] != str(records):
        draft.warn(f"the file announces {counts[1][:20]} rows and holds {records}")
