"""The labels, colours and bars that the figures of samplers share."""

import re
from collections.abc import Callable, Iterable, Sequence

from annealing.core.analysis.statistics import Group
from annealing.core.settings.samplers import SAMPLERS, sampler_label
from experimentdb.core.hashing import content_hash
from experimentdb.pages.figures import (
    BLUE,
    GREEN,
    ORANGE,
    PINK,
    RED,
    SKY,
    VIOLET,
    YELLOW,
    Trace,
    plain,
)
from qubo.core.registry import COMPACT, encoding_label

LinkMaker = Callable[..., str]
"""Takes filters as keywords, and returns the URL of a page that lists what they select."""

_SAMPLER_COLOURS = (ORANGE, GREEN, PINK, RED, BLUE, VIOLET, SKY, YELLOW)
"""One colour per sampler, in the order of the registry. They repeat if there are more samplers."""
_COMPACT_COLOURS = (RED, YELLOW, SKY, GREEN, VIOLET, ORANGE, BLUE, PINK)
"""The samplers' colours for the compact encoding, in a figure that shows several encodings."""


def group_label(group: Group) -> str:
    """Name the group's sampler, and its encoding if the groups are split by that."""
    sampler = sampler_label(group.key["sampler"])
    encoding = group.key.get("encoding")
    return f"{sampler}, {encoding_label(encoding)}" if encoding else sampler


def figure_name(kind: str, group: Group) -> str:
    """A name that cannot be part of an HTML id or a file name is hashed. Users name some samplers."""
    words = (
        word if re.fullmatch(r"[\w-]+", word, re.ASCII) else content_hash(word)[:8]
        for word in group.key.values()
    )
    return "-".join([kind, *words])


def cost_column(group: Group) -> str:
    """The heading of a column of costs, which count circuits unless the network has modes."""
    return "cost" if group.rows[0]["has_modes"] else "cost (circuits)"


def control_label(control: str, group: Group, shown: Sequence[Group]) -> str:
    """Name a group's control in a figure's table. Among several groups, say whose it is."""
    return f"{control} (control of {group_label(group)})" if len(shown) > 1 else control


def group_colour(group: Group, shown: Sequence[Group]) -> str:
    """A registered sampler has the same colour in every figure. Others take the next ones."""
    palette = _COMPACT_COLOURS if group.key.get("encoding") == COMPACT else _SAMPLER_COLOURS
    names = dict.fromkeys([*SAMPLERS.names(), *(one.key["sampler"] for one in shown)])
    position = list(names).index(group.key["sampler"])
    return palette[position % len(palette)]


def linked_bars(
    name: str, colour: str, x: Iterable[float | str], y: Iterable[float], links: Sequence[str]
) -> Trace:
    """Return bars that each lead to one of the links when they are clicked."""
    return {
        "type": "bar",
        "name": plain(name),
        "x": list(x),
        "y": list(y),
        "marker": {"color": colour},
        "meta": {"links": links},
        "showlegend": True,
    }


def legend_entry(name: str, shown: bool) -> Trace:
    """Return the keys that name a trace. Traces of one name are hidden and shown together."""
    return {"name": plain(name), "legendgroup": plain(name), "showlegend": shown}
