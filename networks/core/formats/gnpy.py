"""GNPy's network and service files. Sites are ROADMs, and a link is a chain of spans."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, Site
from networks.core.formats.json_text import mapping, records
from networks.core.formats.units import km_per
from networks.core.scenario import Coordinates

Spans = dict[str, list[tuple[str, Decimal, str]]]
"""From each element: the next one, the km to it, and the place that says so."""


def unwrapped(top: dict[str, Any], draft: Draft) -> dict[str, Any]:
    """The YANG variants put everything under one prefixed key."""
    wrappers = [key for key in top if key.startswith("gnpy-")]
    return mapping(top[wrappers[0]], draft, wrappers[0]) if len(wrappers) == 1 else top


def read_topology(top: dict[str, Any], draft: Draft) -> None:
    kinds: dict[str, str] = {}
    km: dict[str, Decimal] = {}
    draft.coordinates = Coordinates.DEGREES
    for element, place in records(top["elements"], draft, "elements"):
        uid = draft.text(element.get("uid"), "the uid", place)
        if uid in kinds:
            raise draft.error(f"the uid {quoted(uid)} is listed twice", place)
        kinds[uid] = draft.text(element.get("type"), "the type", place).lower()
        if kinds[uid] == "roadm":
            at = mapping(
                mapping(element.get("metadata"), draft, place).get("location"), draft, place
            )
            position = draft.point(at.get("longitude"), at.get("latitude"), place)
            draft.add_site(Site(uid, place, uid.removeprefix("roadm "), position))
        elif kinds[uid].endswith("fiber"):
            km[uid] = _length(mapping(element.get("params"), draft, place), draft, place)
    if not draft.sites:
        raise draft.error("holds no network: it has no Roadm element, and so no sites")

    spans: Spans = defaultdict(list)
    for connection, place in records(top.get("connections"), draft, "connections"):
        a, b = draft.ends(connection.get("from_node"), connection.get("to_node"), place)
        for uid in (a, b):
            if uid not in kinds:
                raise draft.error(f"unknown element {quoted(uid)}", place)
        if "transceiver" not in (kinds[a], kinds[b]):
            spans[a].append((b, km.get(b, Decimal(0)), place))
        elif "roadm" in (kinds[a], kinds[b]):
            draft.aliases.update({a: b} if kinds[b] == "roadm" else {b: a})
    add_chains(draft, spans, two_way=False)


def _length(params: dict[str, Any], draft: Draft, place: str) -> Decimal:
    unit = str(params.get("length_units", "km"))
    if (factor := km_per(unit)) is None:
        raise draft.error(f"length_units must be km or m, not {quoted(unit)}", place)
    return Decimal(repr(draft.amount(params.get("length"), "the fibre's length", place))) * factor


def add_chains(draft: Draft, spans: Spans, two_way: bool) -> None:
    """Follow the spans from every site to the next. Lengths are kept to the metre, as in GNPy."""
    sites = {site.key for site in draft.sites}
    walked: set[tuple[str, str]] = set()
    draft.one_way_links = True
    for site in draft.sites:
        for here, total, place in spans[site.key]:
            before = site.key
            while here not in sites:
                onward = [span for span in spans[here] if not (two_way and span[0] == before)]
                if not onward:
                    draft.warn("fibres that end at no site are dropped")
                    break
                if len(onward) > 1 or (here, onward[0][0]) in walked:
                    raise draft.error(
                        f"the line forks or joins at {quoted(here)}, which is no ROADM", place
                    )
                walked.add((here, onward[0][0]))
                before, here, total = here, onward[0][0], total + onward[0][1]
            else:
                draft.add_link(site.key, here, round(float(total), 3), place)
    ways = {link[:2] for link in draft.links}
    if any((b, a) not in ways for a, b in ways):
        draft.warn("links with a fibre in only one direction are taken to run both ways")


def read_requests(top: dict[str, Any], draft: Draft) -> None:
    draft.unit = "bit/s"
    for request, place in records(top["path-request"], draft, "path-request"):
        ends = draft.ends(request.get("source"), request.get("destination"), place)
        constraints = mapping(request.get("path-constraints"), draft, place)
        size = mapping(constraints.get("te-bandwidth"), draft, place).get("path_bandwidth")
        draft.add_demand(*ends, size, place)
        if str(request.get("bidirectional")).lower() == "true":
            draft.add_demand(ends[1], ends[0], size, place)
        # The topology may come from the workbook, which names a site without this prefix.
        draft.aliases.update({end: end.removeprefix("trx ") for end in ends})
