"""CSV, TSV and blank-separated text as rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from networks.core.formats.draft import Draft
from networks.core.model import caps

Cell = str | float
"""Text is trimmed, and an empty cell is empty text."""

_BLANKS = " "
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SAMPLE = 200


class Row(NamedTuple):
    place: str
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    """Rows that are not empty, without their trailing empty cells."""

    name: str
    rows: list[Row]
    delimiter: str = ""


def trimmed(cells: list[Cell]) -> list[Cell]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def split_text(text: str, draft: Draft) -> Sheet:
    if stated := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.I):
        text, delimiter = text[stated.end() :], stated[1]
    else:
        delimiter = _delimiter(text)
    rows, cells_read = [], 0
    for line, cells in _split(text, delimiter, draft):
        cells_read += len(cells) + 1
        caps.at_most(cells_read, caps.CELLS, "cells", draft.file)
        if kept := trimmed([cell.strip() for cell in cells]):
            rows.append(Row(f"line {line}", kept))
    return Sheet("", rows, delimiter)


def _split(text: str, delimiter: str, draft: Draft) -> Iterator[tuple[int, list[str]]]:
    if delimiter == _BLANKS:
        for number, line in enumerate(io.StringIO(text), 1):
            yield (
                number,
                [quoted or bare for quoted, bare in _WORD.findall(line.partition(" #")[0])],
            )
        return
    # A comment's quotation marks open no cell.
    lines = (line.replace('"', "") if line.startswith("#") else line for line in io.StringIO(text))
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if any(
                cell.count("\n") > 1 or (cell.endswith("\n") and len(cell) > 1) for cell in cells
            ):
                raise csv.Error("a quotation mark is never closed")
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise draft.error(f"cannot be split into cells: {error}", f"line {start}") from None


def _delimiter(text: str) -> str:
    """The one that cuts the most lines into equally many cells; on a tie, the less ambiguous."""
    content = (
        line for line in io.StringIO(text) if line.strip() and not line.lstrip().startswith("#")
    )
    sample = [
        re.sub(r'"[^"]*"', "q", line[:100_000]).strip(" \n") for line in islice(content, _SAMPLE)
    ]
    only_decimal_commas = not any(re.search(r"(?<!\d),|,(?!\d)|,\d+,", line) for line in sample)

    def merit(delimiter: str) -> float:
        cuts = [
            len(line.split()) - 1 if delimiter == _BLANKS else line.count(delimiter)
            for line in sample
        ]
        usual = max(Counter(cut for cut in cuts if cut).values(), default=0)
        if delimiter == _BLANKS:
            return usual - 0.5
        if delimiter == "," and only_decimal_commas:
            return usual - 0.75
        # A real delimiter is in every record, even where rows end early.
        return max(usual, sum(map(bool, cuts)) - 0.25) if usual else -1

    return max(("\t", ";", "|", ",", _BLANKS), key=merit)
