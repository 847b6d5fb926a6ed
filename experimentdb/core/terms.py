"""The terms under which someone else's data came."""

from typing import NamedTuple

LONGEST_LICENCE = 100
LONGEST_CITATION = 2000


class Terms(NamedTuple):
    licence: str
    citation: str
