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
    GNPY_SERVICES = "gnpy-services"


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
    FREE = "free"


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


@dataclass(frozen=True)
class Free:
    """The limit of the free candidates."""

    detour: float = Wide.detour

    def __post_init__(self) -> None:
        object.__setattr__(self, "detour", Wide(self.detour).detour)

    def __str__(self) -> str:
        return f"free:{self.detour!r}"


def parse_candidates(text: object) -> str:
    """The stored form of a candidate set's name: `published`, `wide:DETOUR:CIRCUITS` or `free:DETOUR`."""
    return str(route_limits(text) or CandidateSet.PUBLISHED)


def routes_label(text: str) -> str:
    """A candidate set as pages name it. Its limits are named only if they are not the usual ones."""
    limits = route_limits(text)
    if limits is None:
        return "the paper's routes"
    if isinstance(limits, Free):
        return "free routes" + ("" if limits == Free() else f" (detour {limits.detour:g})")
    own = f" (detour {limits.detour:g}, {limits.circuits} hops)"
    return "wide routes" + ("" if limits == Wide() else own)


def named_candidates(text: object, limits: Wide) -> str:
    """As `parse_candidates`, but a bare `wide` or `free` takes these limits."""
    with_limits: dict[object, Wide | Free] = {
        CandidateSet.WIDE: limits,
        CandidateSet.FREE: Free(limits.detour),
    }
    return str(with_limits[text]) if text in with_limits else parse_candidates(text)


def listed_set(text: object) -> str:
    """The same set, or in place of the free routes, the wide ones within the same detour."""
    limits = route_limits(text)
    return str(Wide(limits.detour)) if isinstance(limits, Free) else parse_candidates(text)


def route_limits(text: object) -> Wide | Free | None:
    """The limits that the name of a candidate set gives, or None for the published set."""
    detour = r"(\d{1,3}(?:\.\d+)?)"
    if limits := re.fullmatch(rf"wide:{detour}:(\d{{1,3}})", str(text)):
        return Wide(float(limits[1]), int(limits[2]))
    if limits := re.fullmatch(f"free:{detour}", str(text)):
        return Free(float(limits[1]))
    defaults = {CandidateSet.PUBLISHED: None, CandidateSet.WIDE: Wide(), CandidateSet.FREE: Free()}
    return defaults[CandidateSet.parse(text)]
