"""Ids and positions as users type them."""


def number_in(text: str, below: int = 10**18) -> int | None:
    """Return the whole number in `text`, or None unless it is one from 0 to `below` - 1.

    By default, the number always fits a 64-bit column.
    """
    is_number = text.isascii() and text.isdecimal() and len(text) <= len(str(below))
    return int(text) if is_number and int(text) < below else None
