"""Fibre lines as GNPy's files describe them: chains of spans between the sites that are nodes."""

from decimal import Decimal
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft


class Span(NamedTuple):
    """One step along a fibre line."""

    end: str
    """The element or site that the step leads to."""
    km: Decimal
    place: str


Spans = dict[str, list[Span]]
"""The spans that leave each element or site."""


class Line(NamedTuple):
    """A chain of spans from one site to the next."""

    km: Decimal
    ends: tuple[str, str]
    passed: list[str]
    """The elements or sites in between."""


def add_chains(draft: Draft, spans: Spans, two_way: bool) -> list[Line]:
    """Add a link for each chain of spans that leads from one site to the next, and return those.

    `two_way` says that every span is also listed in reverse, so a chain must not turn back.
    """
    sites = {site.key for site in draft.sites}
    walked: set[tuple[str, str]] = set()

    def follow(site: str, first: Span, passed: list[str]) -> Span | None:
        """Join the chain that begins with `first` into one span. A dead end gives None.

        What it runs through is added to `passed`.
        """
        previous = site
        here = first.end
        km = first.km
        while here not in sites:
            onward = [span for span in spans[here] if not (two_way and span.end == previous)]
            if not onward:
                return None
            step = onward[0]
            if len(onward) > 1 or (here, step.end) in walked:
                cause = f"the line forks or joins at {quoted(here)}, which is no ROADM"
                raise draft.error(cause, first.place)
            walked.add((here, step.end))
            passed.append(here)
            previous = here
            here = step.end
            km += step.km
        return Span(here, km, first.place)

    draft.one_way_links = True
    lines = []
    for site in draft.sites:
        for first in spans[site.key]:
            passed: list[str] = []
            if chain := follow(site.key, first, passed):
                lines.append(Line(chain.km, (site.key, chain.end), passed))
                # Lengths are kept to the metre, as in GNPy.
                draft.add_link(site.key, chain.end, round(float(chain.km), 3), chain.place)
    directions = {link.ends for link in draft.links}
    if any((b, a) not in directions for a, b in directions):
        draft.warn("links with a fibre in only one direction are taken to run both ways")
    return lines
