"""The exceptions that qnet raises on purpose. Their messages are written for users."""

from collections.abc import Iterable
from difflib import get_close_matches

__all__ = ["ConsistencyError", "InputError", "QnetError"]


class QnetError(Exception):
    """An error that is reported to the user by its message alone, without a traceback."""


class InputError(QnetError, ValueError):
    """A file, option or argument that cannot be used. The command line exits with status 2."""

    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(f"{place}: {cause}" if place else cause)


class ConsistencyError(QnetError):
    """A result or row that contradicts what it rests on, and so is neither shown nor stored."""


def quoted(value: object) -> str:
    """Quote a user's value for a message: shortened, and with control characters spelled out."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to write an integer of thousands of digits.
        return f"a huge {type(value).__name__}"
    return text if len(text) <= 60 else f"{text[:56]}…{text[-1]}"


def described(error: Exception) -> str:
    """An exception from other people's code, for use inside a message."""
    return f"{type(error).__name__}: {error}"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Suggest the closest known word, as the end of a message. It is empty if none is close."""
    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=0.7)
    return f"; did you mean {quoted(by_folded[close[0]])}?" if close else ""


def some(names: Iterable[object], most: int = 3) -> str:
    """List the first few names and count the rest, as in "a, b, c and 4 more"."""
    items = [str(name) for name in names]
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def count(number: int, noun: str) -> str:
    """Put a number before a noun, as in "1 job" or "1,200 jobs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
