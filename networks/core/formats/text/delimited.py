"""CSV, TSV and blank-separated text as rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from networks.core.basics import caps
from networks.core.formats.draft import Draft
from networks.core.formats.text.frames import without_frame

Cell = str | float
"""Text is trimmed, and an empty cell is empty text."""

BLANKS = " "
"""As a delimiter, this stands for any run of white space."""
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_SAMPLE_LINES = 200


class Row(NamedTuple):
    place: str
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        """Return the cell in this column, or empty text if there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    """Rows that are not empty, without their trailing empty cells."""

    name: str
    rows: list[Row]
    delimiter: str = ""
    first_lines: tuple[str, ...] = ()
    """The text of the first rows, if the sheet was split from text."""


def label_text(label: Cell) -> str:
    """Write a label alike whether a workbook holds it as text or as a number."""
    return label if isinstance(label, str) else f"{label:.15g}"


def trimmed(cells: list[Cell]) -> list[Cell]:
    """Remove the empty cells from the end of the list, in place, and return it."""
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def lines_of(text: str) -> Iterator[str]:
    """Yield each line with its line end. Unlike `splitlines` and `StringIO`, this copies no whole text."""
    return (match[0] for match in _LINE.finditer(text))


def split_text(text: str, draft: Draft) -> Sheet:
    """Split text into cells, at the delimiter that Excel's "sep=" line states or else a guess."""
    if stated := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.I):
        delimiter = stated[1]
        text = text[stated.end() :]
    else:
        text = without_frame(text)
        delimiter = _guess_delimiter(text)
    head = list(islice(lines_of(text), _SAMPLE_LINES))
    lines = _split_at_blanks(text) if delimiter == BLANKS else _split_csv(text, delimiter, draft)
    rows = []
    first_lines = []
    cells_read = 0
    for line_number, cells in lines:
        cells_read += len(cells) + 1
        caps.at_most(cells_read, caps.CELLS, "cells", draft.file)
        if kept := trimmed([cell.strip() for cell in cells]):
            rows.append(Row(f"line {line_number}", kept))
            first_lines += head[line_number - 1 : line_number]
    return Sheet("", rows, delimiter, tuple(first_lines))


def _split_at_blanks(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each line's number and its words. Quotation marks keep words together."""
    for line_number, line in enumerate(lines_of(text), 1):
        content, _, _comment = line.partition(" #")
        yield line_number, [quoted or bare for quoted, bare in _WORD.findall(content)]


def _split_csv(text: str, delimiter: str, draft: Draft) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of the line on which each row starts, and the row's cells."""
    # A comment's quotation marks open no cell.
    lines = (line.replace('"', "") if line.startswith("#") else line for line in lines_of(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if any(map(_swallows_lines, cells)):
                raise csv.Error("a quotation mark is never closed")
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise draft.error(f"cannot be split into cells: {error}", f"line {start}") from None


def _swallows_lines(cell: str) -> bool:
    """A title may wrap once. More line breaks, or one at the end, betray an open quotation."""
    return cell.count("\n") > 1 or (cell.endswith("\n") and len(cell) > 1)


def _guess_delimiter(text: str) -> str:
    """Choose the delimiter that cuts the most lines into equally many cells."""
    sample = _sample_lines(text)
    only_decimal_commas = not any(re.search(r"(?<!\d),|,(?!\d)|,\d+,", line) for line in sample)

    def score(delimiter: str) -> float:
        """Count the lines that agree. The fractions break ties against ambiguous delimiters."""
        if delimiter == BLANKS:
            cuts = [len(line.split()) - 1 for line in sample]
        else:
            cuts = [line.count(delimiter) for line in sample]
        lines_by_cuts = Counter(cut for cut in cuts if cut)
        agreeing = max(lines_by_cuts.values(), default=0)
        if delimiter == BLANKS:
            return agreeing - 0.5
        if delimiter == "," and only_decimal_commas:
            return agreeing - 0.75
        if not agreeing:
            return -1
        # A real delimiter is in every record, even where rows end early.
        return max(agreeing, lines_by_cuts.total() - 0.25)

    return max(("\t", ";", "|", ",", BLANKS), key=score)


def _sample_lines(text: str) -> list[str]:
    """Return the first lines that are not comments, with a letter in place of quoted text."""
    content = (
        line for line in lines_of(text) if line.strip() and not line.lstrip().startswith("#")
    )
    return [
        re.sub(r'"[^"]*"', "q", line[:100_000]).strip(" \n")
        for line in islice(content, _SAMPLE_LINES)
    ]
