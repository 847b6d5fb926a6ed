"""What a file says, before anything is checked, merged or assumed."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from experimentdb.core.errors import InputError, quoted, some
from experimentdb.core.terms import Terms
from networks.core.basics import caps
from networks.core.formats.options import LARGEST_NUMBER, ReadOptions
from networks.core.formats.words.meanings import ColumnChoice
from networks.core.scenario import Coordinates

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_MOST_NAMED = 100
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class Role(Enum):
    """What a file was given as. It decides whether bare numbers are lengths, demands or counts."""

    NETWORK = auto()
    DEMANDS = auto()
    TRANSCEIVERS = auto()


class Site(NamedTuple):
    """A node as the file gives it."""

    key: str
    """The id by which the file's links and demands refer to the node."""
    place: str
    label: str = ""
    """Its name for people, if the file gives one beside the key."""
    position: tuple[float, float] | None = None
    transceivers: int | None = None
    junction: bool = False
    """Whether fibres merely meet here, so that no traffic is generated for it."""


class Pair(NamedTuple):
    """A link with its km, if given, or a demand with its size."""

    source: str
    target: str
    value: float | None
    place: str

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target


@dataclass(frozen=True)
class GnpyElements:
    """The ids that GNPy knows a network's elements by."""

    roadms: dict[str, str] = field(default_factory=dict)
    """By site."""
    transceivers: dict[str, str] = field(default_factory=dict)
    """By site."""
    on_links: dict[tuple[str, str], str] = field(default_factory=dict)
    """An amplifier or splice on the shortest line from one site to another, if the file has one."""

    def renamed(self, name_of: dict[str, str]) -> "GnpyElements":
        return GnpyElements(
            {name_of[site]: uid for site, uid in self.roadms.items()},
            {name_of[site]: uid for site, uid in self.transceivers.items()},
            {(name_of[a], name_of[b]): uid for (a, b), uid in self.on_links.items()},
        )


class KnownNodes(Protocol):
    """The nodes of a network that has been read, as `Names` offers them to a second file."""

    sites: dict[str, Site]

    def knows(self, reference: str) -> bool: ...

    def by_number(self) -> list[str] | None: ...


@dataclass
class Draft:
    """The records of one file. The reader of every format fills one of these.

    The methods that check a value take two arguments for their error message. `what` names the
    value, as in "the length". `place` says where it stands: a line, a cell or a path of JSON keys.
    """

    file: str
    options: ReadOptions = field(default_factory=ReadOptions)
    network: KnownNodes | None = None
    """The nodes that this file must refer to, if it is not the network's own."""
    name: str = ""
    sites: list[Site] = field(default_factory=list)
    """Empty where the nodes are only named by links."""
    links: list[Pair] = field(default_factory=list)
    demands: list[Pair] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    """Maps other names that a file may use for a node to the name that they stand for."""
    unit: str | None = None
    """The unit of the demands, if the file states it."""
    length_unit: str = ""
    """The unit of a graph's lengths, if it states one for all its links."""
    coordinates: Coordinates | None = None
    """None where the file does not say what its positions are."""
    settings: dict[str, Any] = field(default_factory=dict)
    """circuit_gbps, reach_km, max_circuits, duplex and modes, where given."""
    protected: list[Pair] | None = None
    """Those of `demands` that are to get a backup. None if the file does not speak of that."""
    gnpy: GnpyElements | None = None
    """Set for a network from one of GNPy's files."""
    one_way_links: bool = False
    """Whether the format lists each link once for each direction."""
    unlabelled: int = 0
    """The size of a demand matrix without labels, whose rows are numbered from 0. Otherwise 0."""
    terms: Terms | None = None
    """The licence and citation of the data, if the file shows them."""
    weights: list[object] = field(default_factory=list)
    """The attribute `weight` of each link of a graph, which may or may not be its length."""
    amplifier_sites: set[str] = field(default_factory=set)
    """The sites of a GNPy workbook through which spans were joined, and which are no nodes."""
    ignored: dict[str, dict[str, None]] = field(default_factory=dict)
    """The names of what was not read, in order, under what they are, as in "columns of the links"."""
    choices_met: set[ColumnChoice] = field(default_factory=set)
    """Those of --column whose column or attribute this file has."""
    warnings: list[str] = field(default_factory=list)

    def error(self, cause: str, place: str = "") -> InputError:
        """Make an error that names this file and the place in it, for the caller to raise."""
        return InputError(cause, f"{self.file}, {place}" if place else self.file)

    def too_deep(self, place: str = "") -> InputError:
        return self.error(f"is nested deeper than the limit of {caps.NESTING} levels", place)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def ignore(self, what: str, names: Iterable[str]) -> None:
        self.ignored.setdefault(what, {}).update(dict.fromkeys(names))

    def warn_of_ignored(self) -> None:
        for what, names in self.ignored.items():
            if names:
                self.warn(f"ignored {what}: {some(map(quoted, names), _MOST_NAMED)}")
        self.ignored.clear()

    def text(self, value: object, what: str, place: str) -> str:
        """Return the value as a name: trimmed, in one Unicode form, without control characters."""
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        is_name = isinstance(value, str | int) or (
            isinstance(value, float) and math.isfinite(value)
        )
        if value is not None and (isinstance(value, bool) or not is_name):
            raise self.error(f"{what} must be a name, not {quoted(value)}", place)
        if value is None or (name := _tidy(str(value))) == "":
            raise self.error(f"{what} is missing", place)
        if name is None:
            cause = f"has a control character or more than {caps.NAME_LENGTH} characters"
            raise self.error(f"{what} {quoted(value)} {cause}", place)
        return name

    def signed(self, value: object, what: str, place: str) -> float:
        """Return the value as a finite number of either sign."""
        if value is None or value == "":
            raise self.error(f"{what} is missing", place)
        if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
            value = float(value)
        # Only NaN differs from itself.
        if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
            raise self.error(f"{what} is not a number: {quoted(value)}", place)
        if abs(value) > LARGEST_NUMBER:
            raise self.error(f"{what} is too large: {quoted(value)}", place)
        return value + 0.0  # Makes a float, and turns -0.0 into 0.0.

    def amount(self, value: object, what: str, place: str) -> float:
        """Return the value as a number that is not negative."""
        if (number := self.signed(value, what, place)) < 0:
            raise self.error(f"{what} is negative: {number:g}", place)
        return number

    def whole(self, value: object, what: str, place: str) -> int:
        """Return the value as a whole number that is not negative."""
        if not (number := self.amount(value, what, place)).is_integer():
            raise self.error(f"{what} must be a whole number, not {number:g}", place)
        return math.floor(number)

    def flag(self, value: object, what: str, place: str) -> bool:
        """Return a JSON value that must be true or false. Null counts as false."""
        if not isinstance(value, bool | None):
            raise self.error(f"{what} must be true or false, not {quoted(value)}", place)
        return bool(value)

    def point(self, x: object, y: object, place: str) -> tuple[float, float] | None:
        """Return the two coordinates as numbers, or None if both are blank."""
        if x in (None, "") and y in (None, ""):
            return None
        return self.signed(x, "a coordinate", place), self.signed(y, "a coordinate", place)

    def ends(self, source: object, target: object, place: str) -> tuple[str, str]:
        return self.text(source, "the source", place), self.text(target, "the target", place)

    def add_link(self, source: object, target: object, km: object, place: str) -> None:
        length = None if km in (None, "") else self.amount(km, "the length", place)
        self.links.append(Pair(*self.ends(source, target, place), length, place))
        caps.at_most(len(self.links), caps.LINKS, "links", self.file)

    def add_demand(
        self,
        source: object,
        target: object,
        size: object,
        place: str,
        protected: bool | None = None,
    ) -> None:
        ends = self.ends(source, target, place)
        self.demands.append(Pair(*ends, self.amount(size, "the demand", place), place))
        if protected is not None and self.protected is None:
            self.protected = []
        if protected and self.protected is not None:
            self.protected.append(self.demands[-1])
        caps.at_most(len(self.demands), caps.DEMANDS, "demands", self.file)

    def add_site(self, site: Site) -> None:
        self.sites.append(site)
        caps.at_most(len(self.sites), caps.NODES, "nodes", self.file)


@lru_cache(maxsize=2 * caps.NODES)
def _tidy(raw: str) -> str | None:
    """Normalise a name. Return None if it is too long or holds a control character."""
    name = " ".join(unicodedata.normalize("NFC", raw.translate(_INVISIBLE)).split())
    unfit = any(unicodedata.category(character) in ("Cc", "Cs") for character in name)
    return None if unfit or len(name) > caps.NAME_LENGTH else name
