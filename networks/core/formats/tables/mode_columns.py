"""Which column of a table of modes holds what, and in which unit."""

import re
from decimal import Decimal
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.basics.modes import FIELD_WORDS, SLOT_GHZ
from networks.core.formats.draft import Draft
from networks.core.formats.words.meanings import unit_of, words_of
from networks.core.formats.words.units import UnitLookup, gbps_per, km_per

_TITLE_WORDS = {
    "cost": "cost costs price capex",
    "ghz": "width spacing slots slot spectrum ghz",
    "reach_km": "reach range distance length km",
    "gbps": "linerate rate bitrate datarate capacity speed gbps gbit",
    "name": "mode name format modulation label transceiver transponder type id",
}
"""A title belongs to the first field that has one of its words. Of several, the earlier word wins."""
_OF_SOMETHING_ELSE = frozenset(("client", "span", "baud", "gbaud", "symbol", "total", "error"))
_ONE_END = frozenset(("transceiver", "transponder", "end", "port", "module"))
_GHZ = {"ghz": Decimal(1), "thz": Decimal(1_000), "mhz": Decimal("0.001")}
UNITS: dict[str, UnitLookup] = {
    "gbps": gbps_per,
    "reach_km": km_per,
    "cost": lambda _: None,
    "ghz": lambda unit: _GHZ.get(unit.lower()),
}
"""For each numeric field, the units that a cell may state."""


class Claim(NamedTuple):
    """That a column holds some field. Lower ranks are the stronger claims."""

    rank: int
    column: int
    title: str


def claims_of(titles: list[str]) -> dict[str, list[Claim]]:
    """For each field that some title speaks of, those titles, the likeliest first."""
    claims: dict[str, list[Claim]] = {}
    for column, title in enumerate(titles):
        words = {*words_of(title), *words_of(title.lower())}
        words.update(["gbps"] if gbps_per(unit_of(title)) else [])
        for field, known in _TITLE_WORDS.items():
            if ranks := [rank for rank, word in enumerate(known.split()) if word in words]:
                if not _is_about_something_else(field, words):
                    claims.setdefault(field, []).append(Claim(ranks[0], column, title))
                break
    return {field: sorted(own) for field, own in claims.items()}


def _is_about_something_else(field: str, words: set[str]) -> bool:
    """Such as a client's rate, or a cost per Gbit/s."""
    is_ratio = (
        field == "cost" and "per" in words and words.isdisjoint({*_ONE_END, "circuit", "pair"})
    )
    return is_ratio or not words.isdisjoint(_OF_SOMETHING_ELSE)


def chosen(field: str, claims: list[Claim], place: str, draft: Draft) -> Claim:
    """The strongest claim. Two that are equally strong are an error."""
    if len(claims) > 1 and claims[0].rank == claims[1].rank:
        titles = f"{quoted(claims[0].title)} and {quoted(claims[1].title)}"
        raise draft.error(
            f"the columns {titles} both give the {FIELD_WORDS[field]}; keep one", place
        )
    return claims[0]


def factor_of(field: str, title: str, place: str, draft: Draft) -> Decimal:
    """What turns a column's numbers into Gbit/s, km, GHz or the cost of a circuit."""
    words = set(words_of(title.lower()))
    if field == "cost":
        if words.isdisjoint(_ONE_END):
            return Decimal(1)
        draft.warn(f"the column {quoted(title)} is doubled, since a circuit has two transceivers")
        return Decimal(2)
    unit = unit_of(title)
    if field == "ghz":
        in_ghz = [word for word in words if word in _GHZ]
        if "slots" in words or ("slot" in words and not in_ghz):
            return Decimal(str(SLOT_GHZ))
        unit = in_ghz[0] if in_ghz else "".join(re.findall(r"[(\[](.*)[)\]]", title))
    if not unit:
        return Decimal(1)
    if (factor := UNITS[field](unit)) is None:
        raise draft.error(f"the unit {quoted(unit)} of the {FIELD_WORDS[field]} is unknown", place)
    return factor
