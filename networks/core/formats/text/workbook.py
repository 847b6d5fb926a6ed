"""A workbook (xlsx, xlsb, xls or ods) as sheets of rows."""

import io
import json
import re
import struct
import subprocess
import sys
import zipfile
import zlib
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from experimentdb.core.errors import quoted
from networks.core.basics import caps
from networks.core.formats.draft import Draft
from networks.core.formats.text.delimited import Cell, Row, Sheet, trimmed
from networks.core.formats.text.unread import refuse_archive

_ZIP = b"PK\x03\x04"
SIGNATURES = (_ZIP, b"\xd0\xcf\x11\xe0")
_LONGEST_SECONDS = 120
_ERRORS_AS_TEXT = (
    (re.compile(rb' t="e"(?=[ >])'), b' t="str"'),
    (re.compile(rb' office:string-value="" calcext:value-type="error"'), b""),
)
"""calamine gives a cell such as #REF! as empty. These make it text in xlsx and in ods."""


def split_workbook(data: bytes, draft: Draft) -> list[Sheet]:
    """Return the visible sheets that are not empty."""
    if data.startswith(_ZIP):
        data = _checked_archive(data, draft)
    sheets = []
    for sheet in _read_in_process(data, draft):
        name = quoted(sheet["name"])
        if sheet["rows"] is None:
            draft.warn(f"the hidden sheet {name} is ignored")
            continue
        rows = [
            Row(f"sheet {name}, row {number}", cells)
            for number, values in enumerate(sheet["rows"], 1)
            if (cells := [_cell(value) for value in trimmed(values)]) and trimmed(cells)
        ]
        if rows:
            sheets.append(Sheet(sheet["name"], rows))
    return sheets


def _checked_archive(data: bytes, draft: Draft) -> bytes:
    """Check the size before unpacking. Return the workbook with its error cells made visible."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            caps.at_most(unpacked, caps.UNPACKED_BYTES, "unpacked bytes", draft.file)
            names = archive.namelist()
            if not any(name.startswith("xl/workbook.") or name == "content.xml" for name in names):
                refuse_archive(names, draft)
            members = {name: archive.read(name) for name in names}
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        OSError,
        UnicodeError,
        struct.error,
    ) as error:
        raise draft.error(f"is a damaged workbook: {quoted(str(error))}") from None
    repacked = io.BytesIO()
    with zipfile.ZipFile(repacked, "w") as archive:
        for name, content in members.items():
            for pattern, replacement in _ERRORS_AS_TEXT:
                content = pattern.sub(replacement, content)
            archive.writestr(zipfile.ZipInfo(name), content)
    return repacked.getvalue()


def _read_in_process(data: bytes, draft: Draft) -> list[dict[str, Any]]:
    calamine = find_spec("python_calamine")
    assert calamine and calamine.origin, "python-calamine is a dependency"
    script = Path(__file__).with_name("workbook_process.py")
    command = [
        sys.executable,
        "-I",
        "-S",
        str(script),
        str(Path(calamine.origin).parents[1]),
        str(caps.CELLS),
    ]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_LONGEST_SECONDS)
    except subprocess.TimeoutExpired:
        raise draft.error(f"is a workbook that takes over {_LONGEST_SECONDS} s to read") from None
    answer = json.loads(done.stdout) if done.returncode == 0 else {}
    if (
        "too_large" in answer
        or "Cell limit" in answer.get("error", "")
        or b"memory allocation" in done.stderr
    ):
        cause = f"its sheets span more cells than the limit of {caps.CELLS:,}; is there a stray cell far out?"
        raise caps.TooLarge(cause, draft.file)
    if "sheets" not in answer:
        cause = quoted(answer.get("error", "it cannot be parsed"))
        raise draft.error(f"is an encrypted or damaged workbook ({cause}); save it as plain xlsx")
    return answer["sheets"]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Spreadsheets show and mean 15 digits; the rest is the noise of their arithmetic.
        return float(f"{value:.15g}")
    return str(value).strip()
