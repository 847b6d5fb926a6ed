"""What a file says, before anything is checked, merged or assumed."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from experimentdb.core.errors import InputError, quoted
from experimentdb.core.terms import Terms
from networks.core.model import caps
from networks.core.scenario import Coordinates

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_LARGEST = 1e18
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class Role(Enum):
    """What a file was given as. It decides what bare numbers mean."""

    NETWORK = auto()
    DEMANDS = auto()
    TRANSCEIVERS = auto()


class Site(NamedTuple):
    key: str
    """What links and demands call it."""
    place: str
    label: str = ""
    position: tuple[float, float] | None = None
    transceivers: int | None = None
    junction: bool = False


class Pair(NamedTuple):
    """A link with its km, if given, or a demand with its size."""

    source: str
    target: str
    value: float | None
    place: str


@dataclass
class Draft:
    """Every reader fills one of these. A place is a line, a cell or a path of keys."""

    file: str
    name: str = ""
    sites: list[Site] = field(default_factory=list)
    """Empty where the nodes are only named by links."""
    links: list[Pair] = field(default_factory=list)
    demands: list[Pair] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    """For a name that this file or another may use, the name that it stands for."""
    unit: str | None = None
    """Of the demands, where the file states it."""
    coordinates: Coordinates | None = None
    """None where the file does not say what its positions are."""
    settings: dict[str, float] = field(default_factory=dict)
    """circuit_gbps, reach_km and max_circuits, where given."""
    one_way_links: bool = False
    """Whether the format lists each link once for each direction."""
    unlabelled: int = 0
    """The size of a demand matrix whose rows are only numbered, from 0."""
    terms: Terms | None = None
    """Those of its source, where the file shows them."""
    warnings: list[str] = field(default_factory=list)

    def error(self, cause: str, place: str = "") -> InputError:
        return InputError(cause, f"{self.file}, {place}" if place else self.file)

    def too_deep(self, place: str = "") -> InputError:
        return self.error(f"is nested deeper than the limit of {caps.NESTING} levels", place)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def text(self, value: object, what: str, place: str) -> str:
        """A name: trimmed, in one Unicode form, and free of control characters."""
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if value is not None and (
            isinstance(value, bool) or not isinstance(value, str | int | float)
        ):
            raise self.error(f"{what} must be a name, not {quoted(value)}", place)
        if value is None or (name := _tidy(str(value))) == "":
            raise self.error(f"{what} is missing", place)
        if name is None:
            cause = f"has a control character or more than {caps.NAME_LENGTH} characters"
            raise self.error(f"{what} {quoted(value)} {cause}", place)
        return name

    def signed(self, value: object, what: str, place: str) -> float:
        if value is None or value == "":
            raise self.error(f"{what} is missing", place)
        if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
            value = float(value)
        if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
            raise self.error(f"{what} is not a number: {quoted(value)}", place)
        if abs(value) > _LARGEST:
            raise self.error(f"{what} is too large: {quoted(value)}", place)
        return value + 0.0

    def amount(self, value: object, what: str, place: str) -> float:
        if (number := self.signed(value, what, place)) < 0:
            raise self.error(f"{what} is negative: {number:g}", place)
        return number

    def whole(self, value: object, what: str, place: str) -> int:
        if not (number := self.amount(value, what, place)).is_integer():
            raise self.error(f"{what} must be a whole number, not {number:g}", place)
        return math.floor(number)

    def point(self, x: object, y: object, place: str) -> tuple[float, float] | None:
        if x in (None, "") and y in (None, ""):
            return None
        return self.signed(x, "a coordinate", place), self.signed(y, "a coordinate", place)

    def ends(self, source: object, target: object, place: str) -> tuple[str, str]:
        return self.text(source, "the source", place), self.text(target, "the target", place)

    def add_link(self, source: object, target: object, km: object, place: str) -> None:
        length = None if km in (None, "") else self.amount(km, "the length", place)
        self.links.append(Pair(*self.ends(source, target, place), length, place))
        caps.at_most(len(self.links), caps.LINKS, "links", self.file)

    def add_demand(self, source: object, target: object, size: object, place: str) -> None:
        ends = self.ends(source, target, place)
        self.demands.append(Pair(*ends, self.amount(size, "the demand", place), place))
        caps.at_most(len(self.demands), caps.DEMANDS, "demands", self.file)

    def add_site(self, site: Site) -> None:
        self.sites.append(site)
        caps.at_most(len(self.sites), caps.NODES, "nodes", self.file)


@lru_cache(maxsize=2 * caps.NODES)
def _tidy(raw: str) -> str | None:
    name = " ".join(unicodedata.normalize("NFC", raw.translate(_INVISIBLE)).split())
    unfit = any(unicodedata.category(character) in ("Cc", "Cs") for character in name)
    return None if unfit or len(name) > caps.NAME_LENGTH else name
