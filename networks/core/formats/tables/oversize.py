"""Refusing a text with too many records by counting, before any of them is parsed."""

import re
from itertools import islice

from networks.core.basics import caps
from networks.core.formats.draft import Draft, Role
from networks.core.formats.tables.headers import header_of
from networks.core.formats.text.delimited import lines_of, split_text

_SPARE_ROWS = 1000
"""For titles and repeated headers. Nearer to the limit, the records themselves are counted."""
_HEAD_LINES = 60
_FILLED_LINE = re.compile(r"^(?!#)[^\w\n]*\w", re.M)


def check_rows(text: str, role: Role, draft: Draft) -> None:
    if text.count("\n") <= min(caps.LINKS, caps.DEMANDS) + _SPARE_ROWS:
        return
    limit, what = (
        (caps.DEMANDS, "demands") if _lists_demands(text, role, draft) else (caps.LINKS, "links")
    )
    if next(islice(_FILLED_LINE.finditer(text), limit + _SPARE_ROWS, None), None):
        raise _too_many(what, limit, draft)


def _lists_demands(text: str, role: Role, draft: Draft) -> bool:
    if role is Role.DEMANDS:
        return True
    head = split_text("".join(islice(lines_of(text), _HEAD_LINES)), draft)
    headers = (header_of(row, head.rows, role, draft) for row in head.rows)
    return any("size" in header and "km" not in header for header in headers if header)


def check_json(text: str, draft: Draft) -> None:
    """In node-link JSON each link and each demand has a target, and only a demand has `gbps`."""
    if '"edges"' in text or '"links"' in text:
        links = text.count('"target"') - text.count('"gbps"')
        if links > caps.LINKS + _SPARE_ROWS:
            raise _too_many("links", caps.LINKS, draft)


def check_xml(text: str, draft: Draft) -> None:
    if sum(map(text.count, ("<edge ", "<link ", "<link>"))) > caps.LINKS + _SPARE_ROWS:
        raise _too_many("links", caps.LINKS, draft)
    if sum(map(text.count, ("<demand ", "<demand>"))) > caps.DEMANDS + _SPARE_ROWS:
        raise _too_many("demands", caps.DEMANDS, draft)


def _too_many(what: str, limit: int, draft: Draft) -> caps.TooLarge:
    return caps.TooLarge(f"its {what} are more than the limit of {limit:,}", draft.file)
