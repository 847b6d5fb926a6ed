"""NetworkX's edge list, whose lines have the form `A B {'weight': 120}`."""

import ast
import re
from itertools import islice

from experimentdb.core.errors import quoted
from networks.core.basics import caps
from networks.core.formats.draft import Draft
from networks.core.formats.tables.headers import MOST_COLUMNS
from networks.core.formats.text.delimited import Cell, Row, Sheet, lines_of, trimmed

_LINE = re.compile(r"([^{]+)[ ,;\t](\{.*\})\s*(#.*\s*)?")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_LONGEST_LINE = 10_000


def _is_record(line: str) -> bool:
    return bool(line.strip()) and not line.startswith("#")


def is_edge_list(text: str) -> bool:
    first = next(filter(_is_record, islice(lines_of(text), 50)), "")
    return len(first) <= _LONGEST_LINE and _LINE.fullmatch(first) is not None


def split_edge_list(text: str, draft: Draft) -> Sheet:
    """Return it as a table, with a column for each attribute."""
    edges = [
        (f"line {number}", *_parse(line, f"line {number}", draft))
        for number, line in enumerate(lines_of(text), 1)
        if _is_record(line)
    ]
    names = list(dict.fromkeys(name for _, _, attributes in edges for name in attributes))
    caps.at_most(len(names), MOST_COLUMNS - 2, "attributes", draft.file)
    header = Row("the attributes' names", ["source", "target", *map(str, names)])
    rows = [
        Row(place, trimmed([*ends, *(_cell(attributes.get(name)) for name in names)]))
        for place, ends, attributes in edges
    ]
    comments = (line.strip() for line in lines_of(text) if line.startswith("#"))
    return Sheet("", [header, *rows, *(Row("a comment", [comment]) for comment in comments)])


def _parse(line: str, place: str, draft: Draft) -> tuple[list[str], dict[object, object]]:
    match = _LINE.fullmatch(line) if len(line) <= _LONGEST_LINE else None
    if not match:
        raise draft.error(f"{quoted(line.strip())} is not of the form A B {{'weight': 1}}", place)
    names = match[1].rstrip()
    delimiter = line[match.end(1)]
    if names[-1:] in (",", ";"):  # A blank follows the delimiter.
        names, delimiter = names[:-1], names[-1]
    ends = names.split(None if delimiter == " " else delimiter)
    if len(ends) != 2:
        cause = (
            f"{quoted(match[1])} is not two names; write names with blanks with another delimiter"
        )
        raise draft.error(cause, place)
    try:
        attributes = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", match[2]))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        attributes = None
    if not isinstance(attributes, dict):
        raise draft.error(f"{quoted(match[2])} is no dictionary of attributes", place)
    return ends, attributes


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return float(value)
    return "" if value is None else str(value).strip()
