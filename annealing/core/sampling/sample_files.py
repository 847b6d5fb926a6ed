"""Files of samples: a serialised dimod SampleSet, or a table such as pandas writes of one."""

import json
import math
import re
from collections import Counter
from collections.abc import Hashable
from pathlib import Path

import dimod
import numpy as np

from experimentdb.core.errors import InputError, described, quoted
from networks.core.formats.draft import Draft
from networks.core.formats.tables.layouts import MOST_TITLE_ROWS, is_comment
from networks.core.formats.text import workbook
from networks.core.formats.text.decoding import decode, load, unpacked
from networks.core.formats.text.delimited import Cell, Row, Sheet, label_text, split_text
from networks.core.formats.text.numerals import Numerals
from networks.core.formats.words.meanings import squeezed

_HOW_TO_WRITE = (
    "write it with json.dump(sampleset.to_serializable(), file) "
    "or sampleset.to_pandas_dataframe().to_csv(file)"
)
_NUMBER_AS_TEXT = re.compile(r"0|[1-9][0-9]{0,8}")
_ENERGY_TITLES = ("energy", "energies")
_COUNT_TITLES = ("numoccurrences", "occurrences", "count", "counts")
_USUAL_TITLES = ("", "unnamed0", "chainbreakfraction")
"""Those of pandas' index and of what D-Wave's composites add, which need no warning."""
_BITS: dict[Cell, int] = {0: 0, 1: 1, -1: -1, "0": 0, "1": 1, "-1": -1, "False": 0, "True": 1}


def read_sampleset(path: Path) -> tuple[dimod.SampleSet, list[str]]:
    """Return the file's samples and warnings. The energies are NaN if it has none."""
    upload = unpacked(load(path))
    draft = Draft(upload.name)
    if upload.data.startswith(workbook.SIGNATURES):
        sheets = workbook.split_workbook(upload.data, draft)
    else:
        text, draft.warnings = decode(upload)
        if text.lstrip().startswith(("{", "[")):
            return _with_numbered_variables(_from_json(text, upload.name)), draft.warnings
        sheets = [split_text(text, draft)]
    tables = [(sheet, header) for sheet in sheets if (header := _header_in(sheet))]
    if len(tables) != 1:
        cause = "is no serialised dimod SampleSet, nor one table whose header numbers the bits"
        raise draft.error(f"{cause}; {_HOW_TO_WRITE}")
    sampleset = _from_table(*tables[0], draft)
    draft.warn_of_ignored()
    return sampleset, draft.warnings


def _from_json(text: str, name: str) -> dimod.SampleSet:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}"
        raise InputError(f"is not valid JSON ({error.msg}); {_HOW_TO_WRITE}", place) from None
    except (RecursionError, ValueError):
        raise InputError(f"is not usable JSON; {_HOW_TO_WRITE}", name) from None
    if not isinstance(document, dict) or document.get("type") != "SampleSet":
        raise InputError(f"is no serialised dimod SampleSet; {_HOW_TO_WRITE}", name)
    try:
        return dimod.SampleSet.from_serializable(document | {"info": {}})
    except Exception as error:  # dimod does not check the document, and so fails in many ways.
        raise InputError(f"is a damaged SampleSet ({described(error)[:200]})", name) from None


def _number_in(label: Hashable) -> int | None:
    return int(label) if isinstance(label, str) and _NUMBER_AS_TEXT.fullmatch(label) else None


def _with_numbered_variables(sampleset: dimod.SampleSet) -> dimod.SampleSet:
    """A model that has been through JSON has labels such as "7" in place of 7."""
    numbers = {label: _number_in(label) for label in sampleset.variables}
    if None in numbers.values():
        return sampleset
    return sampleset.relabel_variables(numbers)


def _bit_columns(header: Row) -> dict[int, int]:
    """Return the variable of each column whose title is a number."""
    numbers = enumerate(_number_in(label_text(title)) for title in header.cells)
    return {column: variable for column, variable in numbers if variable is not None}


def _header_in(sheet: Sheet) -> Row | None:
    """Find the first row with a title for the energy, or else the first row of numbers.

    Such a header numbers the bits from 0, where a sample would have 0 or 1 again and again.
    """
    for row in sheet.rows[:MOST_TITLE_ROWS]:
        variables = list(_bit_columns(row).values())
        if variables and any(squeezed(str(title)) in _ENERGY_TITLES for title in row.cells):
            return row
        if len(variables) > 2:
            return row if len(set(variables)) == len(variables) else None
    return None


def _from_table(sheet: Sheet, header: Row, draft: Draft) -> dimod.SampleSet:
    below = sheet.rows[sheet.rows.index(header) + 1 :]
    rows = [row for row in below if row.cells != header.cells and not is_comment(row)]
    bit_columns = _bit_columns(header)
    if twice := [bit for bit, times in Counter(bit_columns.values()).items() if times > 1]:
        raise draft.error(f"two columns have the title {twice[0]}", header.place)
    if wide := next((row for row in rows if len(row.cells) > len(header.cells)), None):
        raise draft.error("the row has more cells than the header", wide.place)
    titles = [squeezed(label_text(title)) for title in header.cells]
    energy, occurrences = (
        next((column for column, title in enumerate(titles) if title in known), None)
        for known in (_ENERGY_TITLES, _COUNT_TITLES)
    )
    used = {*bit_columns, energy, occurrences}
    draft.ignore(
        "columns of the samples",
        (
            label_text(header.cells[column])
            for column, title in enumerate(titles)
            if column not in used and title not in _USUAL_TITLES
        ),
    )
    numerals = Numerals((row.cell(energy) for row in rows), sheet.delimiter, draft)
    values = np.zeros((len(rows), len(bit_columns)), np.int8)
    energies = np.full(len(rows), math.nan)
    counts = np.ones(len(rows), np.int64)
    for number, row in enumerate(rows):
        values[number] = [_bit(row, column, header, numerals, draft) for column in bit_columns]
        if energy is not None:
            value = numerals.read(row.cell(energy), row.place)
            energies[number] = draft.signed(value, "the energy", row.place)
        if occurrences is not None:
            value = numerals.read(row.cell(occurrences), row.place)
            counts[number] = draft.whole(value, "the number of occurrences", row.place)
    return dimod.SampleSet.from_samples(
        (values, list(bit_columns.values())),
        dimod.SPIN if (values < 0).any() else dimod.BINARY,
        energies,
        num_occurrences=counts,
    )


def _bit(row: Row, column: int, header: Row, numerals: Numerals, draft: Draft) -> int:
    cell = row.cell(column)
    value = _BITS.get(cell)
    if value is None and (value := _BITS.get(numerals.read(cell, row.place))) is None:
        cause = f"bit {label_text(header.cells[column])} is {quoted(cell)}, and not 0, 1 or -1"
        raise draft.error(cause, row.place)
    return value
