"""Lines that are drawn around a table in text, and are no part of it."""

import re

_RULE = re.compile(r"^(?:(?=[^\n]*(?:---|===))[-=+|: \t]+|```\w*)$", re.M)
_DASHES = re.compile(r"[ \t]*---([ \t]+---)+[ \t]*")
"""A rule, unless the table writes its empty cells so."""
_DELIMITERS = (r"\s*;\s*", r"\s*,\s*", r",\s+", r"\s+")
_VALUE = re.compile(r"[-+]?[\d.,]*\d|-")
_HEAD_CHARACTERS = 4000


def without_frame(text: str) -> str:
    """Empty the lines that are rules or code fences.

    Where bars frame a matrix, part all its cells by tabs.
    """
    head = text[:_HEAD_CHARACTERS]
    if _RULE.search(head):
        has_dashes_as_cells = any(map(_has_dashes_among_numbers, head.split("\n")))
        text = _RULE.sub(
            lambda rule: rule[0] if has_dashes_as_cells and _DASHES.fullmatch(rule[0]) else "", text
        )
    if "|" not in head or any(len(_between_bars(line)) > 2 for line in head.split("\n")):
        return text
    lines = text.split("\n")
    framed = {number: _between_bars(line) for number, line in enumerate(lines) if "|" in line}
    for delimiter in _DELIMITERS:
        values = {
            number: re.split(delimiter, parts[-1]) for number, parts in framed.items() if parts
        }
        if _are_square(list(values.values())):
            for number, cells in values.items():
                lines[number] = "\t".join(framed[number][:-1] + cells)
            return "\n".join(lines)
    return text


def _has_dashes_among_numbers(line: str) -> bool:
    """Whether it is a row of a matrix, perhaps with a label, that has `---` for an empty cell."""
    cells = line.split()
    values = [cell for cell in cells[1:] if cell != "---"]
    return "---" in cells and bool(values) and all(map(_VALUE.fullmatch, values))


def _between_bars(line: str) -> list[str]:
    """Return the line's label, if it has one, and its values as one text."""
    return [text for part in line.split("|") if (text := part.strip(" \t,;"))]


def _are_square(rows: list[list[str]]) -> bool:
    """Whether the rows of numbers are as many as they are wide, or one more for the labels."""
    widths = [len(row) for row in rows if all(map(_VALUE.fullmatch, row))]
    return len(set(widths)) == 1 and widths[0] > 1 and len(widths) - widths[0] in (0, 1)
