"""Reads a workbook from standard input, and prints its sheets as JSON.

workbook.py runs this file as a process of its own. calamine makes room for every cell between a
sheet's corners, so one stray cell could otherwise take gigabytes from the caller, or end it.
Its arguments are the folder that holds python-calamine, and the most cells to read.
"""

import io
import json
import sys

_MOST_BYTES = 2**31


def _main() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        _, hard_limit = resource.getrlimit(resource.RLIMIT_AS)
        if not 0 <= hard_limit < _MOST_BYTES:
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, hard_limit))
    sys.path.append(sys.argv[1])
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    cells_left = int(sys.argv[2])
    sheets = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for about in book.sheets_metadata:
            rows = None
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            if about.visible == SheetVisibleEnum.Visible:
                sheet = book.get_sheet_by_name(about.name)
                last_row, last_column = sheet.end or (0, 0)
                cells_left -= (last_row + 1) * (last_column + 1)
                if cells_left < 0:
                    print(json.dumps({"too_large": True}))
                    return
                rows = sheet.to_python(skip_empty_area=False)
            sheets.append({"name": about.name, "rows": rows})
    except CalamineError as error:
        print(json.dumps({"error": str(error)}))
        return
    print(json.dumps({"sheets": sheets}, default=str))


if __name__ == "__main__":
    _main()
