"""The words that select a method. Importing them loads nothing heavy."""

import re
from dataclasses import dataclass

from experimentdb.core.choice import Choice
from experimentdb.core.errors import InputError

MOVE_COST = 0.01
"""The circuits that moving a demand off the plan in force must save."""


class ExportFormat(Choice):
    SCENARIO = "scenario"
    MPS = "mps"
    LP = "lp"
    BQM = "bqm"


class Traffic(Choice):
    NORMAL = "normal"
    GRAVITY = "gravity"


class DecimalMark(Choice):
    POINT = "point"
    COMMA = "comma"


class TableShape(Choice):
    LIST = "list"
    MATRIX = "matrix"
    LABELLED_MATRIX = "labelled-matrix"


class CandidateSet(Choice):
    PUBLISHED = "published"
    WIDE = "wide"


@dataclass(frozen=True)
class Wide:
    """The limits of the wide candidates."""

    detour: float = 2.5
    """The longest route, as a multiple of the length of its demand's shortest path."""
    circuits: int = 3
    """The most circuits on one route, unless the reach makes more necessary."""

    def __post_init__(self) -> None:
        if not 1 <= self.detour <= 100:
            raise InputError(f"must be a factor from 1 to 100, not {self.detour}", "--max-detour")
        if not 1 <= self.circuits <= 8:
            raise InputError(f"must be 1 to 8, not {self.circuits}", "--max-route-circuits")
        object.__setattr__(self, "detour", float(self.detour))

    def __str__(self) -> str:
        return f"wide:{self.detour!r}:{self.circuits}"


def parse_candidates(text: object) -> str:
    """The name of a candidate set in its stored form: `published`, or `wide:DETOUR:CIRCUITS`."""
    return str(wide_limits(text) or CandidateSet.PUBLISHED)


def wide_limits(text: object) -> Wide | None:
    """The limits that the name of a wide candidate set gives, or None for the published set."""
    if limits := re.fullmatch(r"wide:(\d{1,3}(?:\.\d+)?):(\d{1,3})", str(text)):
        return Wide(float(limits[1]), int(limits[2]))
    return Wide() if CandidateSet.parse(text) is CandidateSet.WIDE else None
