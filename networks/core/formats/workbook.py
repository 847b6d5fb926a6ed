"""An xlsx workbook as sheets of rows."""

import io
import warnings
import zipfile
from contextlib import closing

from experimentdb.core.errors import InputError, quoted
from networks.core.formats.delimited import Cell, Row, Sheet, trimmed
from networks.core.formats.draft import Draft
from networks.core.model import caps

_MOST_ROWS = 2**20


def split_workbook(data: bytes, draft: Draft) -> list[Sheet]:
    """Return the visible sheets that are not empty. The size is checked before unpacking."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        caps.at_most(unpacked, caps.UNPACKED_BYTES, "unpacked bytes", draft.file)
        if not any(member.filename.startswith("xl/workbook.xml") for member in members):
            raise draft.error("is an archive but no xlsx workbook; unpack it, or save it as xlsx")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which play no part.
            return _sheets(data, draft)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise draft.error(
            f"is a damaged workbook: {quoted(str(error.__cause__ or error))}"
        ) from None


def _sheets(data: bytes, draft: Draft) -> list[Sheet]:
    import openpyxl

    sheets = []
    cells_read = 0
    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                draft.warn(f"the hidden sheet {quoted(sheet.title)} is ignored")
                continue
            sheet.reset_dimensions()  # The size that a sheet declares may be wrong.
            rows = []
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                cells_read += len(values)
                caps.at_most(cells_read, caps.CELLS, "cells", draft.file)
                caps.at_most(number, _MOST_ROWS, "rows", draft.file)
                if cells := trimmed([_cell(value) for value in values]):
                    rows.append(Row(f"sheet {quoted(sheet.title)}, row {number}", cells))
            if rows:
                sheets.append(Sheet(sheet.title, rows))
    return sheets


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Spreadsheets show and mean 15 digits; the rest is the noise of their arithmetic.
        return float(f"{value:.15g}")
    return "" if value is None else str(value).strip()
