"""What a column or an attribute holds, by the words of its title and by its unit."""

import re
from collections.abc import Iterable
from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.core.basics.spelling import folded
from networks.core.formats.words.stated_units import split_unit
from networks.core.formats.words.units import gbps_per, is_unit, km_per

_LONGEST_TITLE = 80
_TITLES = {
    "source": "source src from origin start nodea node1 n1 sitea site1 citya city1 aend ingress sender a u s i",
    "target": "target dst dest destination to end sink nodez nodeb node2 n2 sitez siteb site2 cityb "
    "city2 zend bend egress receiver z b v t d j",
    "km": "length distance dist len fiberlength fibrelength linklength spanlength",
    "size": "demand demands traffic volume bandwidth bw rate bitrate datarate load demandvalue "
    "pathbandwidth trafficvolume throughput",
    "value": "value weight metric cost",
    "node": "node id site city name label nodeid nodename sitename location",
    "longitude": "longitude lon long lng",
    "latitude": "latitude lat",
    "x": "x",
    "y": "y",
    "transceivers": "transceivers transceiver transceiversinstalled transceivercount trx transponders eta",
    "type": "type",
    "quantity": "count quantity qty multiplicity multiplier instances anzahl",
    "bidirectional": "bidirectional isbidirectional bidir bidi duplex isduplex symmetric symmetrical "
    "twoway bothways bothdirections direction directionality",
    "unidirectional": "unidirectional directed oneway simplex",
    "protected": "protected protection protect isprotected",
    "unit": "unit units uom unitofmeasure",
}
KIND_OF = {title: kind for kind, titles in _TITLES.items() for title in titles.split()}
"""The kind of column that each usual title stands for, by the title's `squeezed` form."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_NAMING = _words(
    "node site city id name label location end endpoint side router pop station code hostname"
)
"""Words that add nothing to the title of an end or a node, as in "source node id"."""
_END_WORDS = {
    "source": _words(
        "source src from origin originating start ingress sender near local first init a u i 1"
    ),
    "target": _words(
        "target dst dest destination to terminating sink egress receiver far remote second term z b v j 2"
    ),
}
_MEASURE_WORDS = {
    "km": _words("length distance dist len mileage"),
    "size": _words("demand demands traffic volume bandwidth bw rate bitrate load throughput"),
    "longitude": _words("longitude lon lng"),
    "latitude": _words("latitude lat"),
    "transceivers": _words("transceivers transponders"),
}
_NOT_A_MEASURE = _words(
    "id no nr number name type class priority index hop hops max maximum limit shape prefix packet queue "
    "failure error loss blocking arrival growth baud symbol source src from target dst dest destination to "
    "per price depth height altitude elevation width diameter radius spacing reach offset attenuation"
)
"""With one of these a title is about something else, as in "demand id" or "failure rate"."""
_COUNTING = _words("number num no nb nr n count quantity qty")
_COUNTED = re.compile(
    r"(service|circuit|demand|connection|channel|wavelength|lightpath|request|lambda|unit)s?"
)

_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_GLUED_UNIT = re.compile(r"(.+?)(?:in)?(km|m|miles|metres|meters|[kmgt]bps|[kmgt]bits?)")
_GLUED_LENGTH = re.compile(
    r"(route|cable|edge|physical|geo|fiber|fibre|link|span|segment|total)(length|distance)"
)
_GLUED_NAMING = re.compile(
    r"^(node|site|city)(?=source|from|to|target)|(node|site|city|pop|point)?(id|name)?$"
)


class Evidence(IntEnum):
    """Of several columns of one kind, that with the strongest evidence is read."""

    HINT = auto()
    """Such as a unit alone."""
    WORDS = auto()
    TITLE = auto()
    OPTION = auto()


class Meaning(NamedTuple):
    kind: str
    """A key of _TITLES, or `ignore`. `km` is a length and `size` a demand, in any unit."""
    unit: str
    """As it is written. It may be one that qnet cannot convert."""
    evidence: Evidence


def squeezed(text: str) -> str:
    """Keep only the letters and digits, without case or accents: "Node A" becomes "nodea"."""
    return re.sub(r"[\W_]", "", folded(text))


def misspelling_hint(word: str, known: Iterable[str]) -> str:
    """As `did_you_mean`, but a compound such as "wavelength" is a word of its own."""
    names = list(known)
    last_parts = (re.escape(name) for name in names if len(name) > 3)
    if any(re.fullmatch(rf"[a-z]{{3,}}{part}s?", word.casefold()) for part in last_parts):
        return ""
    return did_you_mean(word, names)


def words_of(text: str) -> list[str]:
    return _WORD.findall(folded(_CAMEL_HUMP.sub(" ", text)))


@lru_cache(maxsize=1000)
def meaning_of(title: str) -> Meaning | None:
    """A title that is not understood but states a unit has the kind `value`."""
    if len(title) > _LONGEST_TITLE:
        return None
    words, unit = _words_and_unit(title)
    if words == ["node"] and (end := _kind_by_words(words_of(title))):  # As in "Node (from)".
        return Meaning(end, "", Evidence.WORDS)
    if title == "m":
        return Meaning("km", "m", Evidence.HINT)
    if kind := _kind_by_title("".join(words)):
        return Meaning(kind, unit, Evidence.TITLE)
    if kind := _kind_by_words(words):
        return Meaning(kind, unit, Evidence.WORDS)
    if not words and len(unit) > 1 and is_unit(unit):
        return Meaning("value", unit, Evidence.TITLE)
    if len(words) == 1 and words[0].endswith("s") and _COUNTED.fullmatch(words[0]):
        return Meaning("quantity", "", Evidence.HINT)
    has_measure = not (_MEASURE_WORDS["km"] | _MEASURE_WORDS["size"]).isdisjoint(words)
    if is_unit(unit) and words and (has_measure or _NOT_A_MEASURE.isdisjoint(words)):
        return Meaning("value", unit, Evidence.HINT)
    return None


def unit_of(title: str) -> str:
    return _words_and_unit(title)[1] if len(title) <= _LONGEST_TITLE else ""


def _words_and_unit(title: str) -> tuple[list[str], str]:
    title = re.sub(r"^# ?(?=of )", "number ", title)
    if squeezed(title) in KIND_OF:
        return words_of(title), ""
    rest, unit = split_unit(title)
    words = words_of(rest)
    if len(unit) == 1 and words and _NAMING.issuperset(words):  # As in "node M".
        return words_of(title), ""
    glued = _GLUED_UNIT.fullmatch("".join(words))
    if not unit and glued and _kind_by_title(glued[1]) in ("km", "size", "value"):
        return [glued[1]], glued[2]
    return words, unit or ("miles" if "mileage" in words else "")


def _kind_by_title(title: str) -> str | None:
    if title in KIND_OF:
        return KIND_OF[title]
    if _GLUED_LENGTH.fullmatch(title):
        return "km"
    kind = KIND_OF.get(_GLUED_NAMING.sub("", title))
    return kind if kind in ("source", "target", "node") else None


def _kind_by_words(words: list[str]) -> str | None:
    telling = [word for word in words if word not in _NAMING]
    if len(telling) == 1 and (len(words) > 1 or len(telling[0]) > 1):
        for end, end_words in _END_WORDS.items():
            if telling[0] in end_words:
                return end
    if _names_a_unit(words):
        return "unit"
    if _counts_demands(words):
        return "quantity"
    if "bidirectional" in words:
        return "bidirectional"
    if "transceivers" in words or _NOT_A_MEASURE.isdisjoint(words):
        return next((kind for kind, known in _MEASURE_WORDS.items() if known & set(words)), None)
    return None


def _names_a_unit(words: list[str]) -> bool:
    """The titles "Length unit" and "Unit of traffic" do, and "Business unit" does not."""
    others = set(words) - {"unit", "units", "uom", "of"}
    measures = _MEASURE_WORDS["km"] | _MEASURE_WORDS["size"] | {"value", "capacity"}
    return not {"unit", "units", "uom"}.isdisjoint(words) and others <= measures


def _counts_demands(words: list[str]) -> bool:
    """The titles "Number of services" and "Service count" do. "Service number" is an id."""
    words = [word for word in words if word != "of"]
    if len(words) != 2:
        return False
    first, second = words
    if first in _COUNTING:
        return _COUNTED.fullmatch(second) is not None
    return second in ("count", "quantity", "qty") and _COUNTED.fullmatch(first) is not None


_CHOOSABLE = {
    "length": "km",
    "demand": "size",
    **{
        kind: kind
        for kind in ("source", "target", "quantity", "bidirectional", "protected", "unit", "node")
    },
    **{kind: kind for kind in ("longitude", "latitude", "x", "y", "transceivers", "ignore")},
}


class ColumnChoice(NamedTuple):
    """One `--column MEANING=TITLE`."""

    kind: str
    unit: str
    title: str
    """A column's title or its number from 1, or an attribute's name."""

    @classmethod
    def parse(cls, text: str) -> "ColumnChoice":
        word, _, title = (part.strip() for part in text.partition("="))
        if not title:
            raise InputError(
                f"needs MEANING=TITLE, as in km=weight, not {quoted(text)}", "--column"
            )
        if word.lower() in _CHOOSABLE:
            return cls(_CHOOSABLE[word.lower()], "", title)
        if is_unit(word):
            return cls("km" if km_per(word) else "size", word, title)
        raise InputError(
            f"{quoted(word)} is no unit, and none of {', '.join(_CHOOSABLE)}{did_you_mean(word, _CHOOSABLE)}",
            "--column",
        )

    def meaning(self, title: str) -> Meaning:
        """What the chosen column of this title holds. A unit in the title must not be contradicted."""
        stated = unit_of(title)
        factor_of = km_per if self.kind == "km" else gbps_per
        if self.unit and factor_of(stated) not in (None, factor_of(self.unit)):
            word = "length" if self.kind == "km" else "demand"
            raise InputError(
                f"{quoted(title)} is not in {self.unit}; write {word}= for {self.unit}=", "--column"
            )
        return Meaning(self.kind, self.unit or stated, Evidence.OPTION)


def measured_kind(unit: str, prefers_rates: bool) -> str | None:
    """Return `km` or `size` for a unit. "M" can be either."""
    kinds = [kind for kind, factor_of in (("km", km_per), ("size", gbps_per)) if factor_of(unit)]
    return (kinds[-1] if prefers_rates else kinds[0]) if kinds else None
