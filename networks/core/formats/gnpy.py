"""GNPy's network and service files.

GNPy lists elements (ROADMs, fibres, amplifiers, transceivers) and the connections between them.
Each ROADM, an optical switch, becomes a node. Each chain of elements between two becomes a link.
"""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, GnpyElements, Site
from networks.core.formats.json_text import JsonObject, mapping, records
from networks.core.formats.units import km_per
from networks.core.scenario import Coordinates

_READ_OF_ELEMENTS = ("uid", "type", "metadata", "params")
_READ_OF_REQUESTS = ("source", "destination", "bidirectional", "path-constraints")


class Span(NamedTuple):
    """One step along a fibre line."""

    end: str
    """The element or site that the step leads to."""
    km: Decimal
    place: str


Spans = dict[str, list[Span]]
"""The spans that leave each element or site."""


def unwrapped(top: JsonObject, draft: Draft) -> JsonObject:
    """Return the file's content, which GNPy's YANG variants wrap in a single "gnpy-…" key."""
    wrappers = [key for key in top if key.startswith("gnpy-")]
    return mapping(top[wrappers[0]], draft, wrappers[0]) if len(wrappers) == 1 else top


def read_topology(top: JsonObject, draft: Draft) -> None:
    draft.coordinates = Coordinates.DEGREES
    kinds, fibre_km, as_written = _read_elements(top["elements"], draft)
    if not draft.sites:
        raise draft.error("holds no network: it has no Roadm element, and so no sites")

    spans: Spans = defaultdict(list)
    for connection, place in records(top.get("connections"), draft, "connections"):
        start, end = draft.ends(connection.get("from_node"), connection.get("to_node"), place)
        for uid in (start, end):
            if uid not in kinds:
                raise draft.error(f"unknown element {quoted(uid)}", place)
        if "transceiver" not in (kinds[start], kinds[end]):
            spans[start].append(Span(end, fibre_km.get(end, Decimal(0)), place))
        # Service files name transceivers, each of which stands for the ROADM that it is joined to.
        elif kinds[end] == "roadm":
            draft.aliases[start] = end
        elif kinds[start] == "roadm":
            draft.aliases[end] = start
    lines = add_chains(draft, spans, two_way=False)
    # GNPy may split and rename a fibre as it designs the network. It keeps the other elements.
    lasting = {ends: [uid for uid in line if uid not in fibre_km] for ends, line in lines.items()}
    draft.gnpy = GnpyElements(
        roadms={site.key: as_written[site.key] for site in draft.sites},
        transceivers={roadm: as_written[uid] for uid, roadm in reversed(draft.aliases.items())},
        on_links={ends: as_written[uids[0]] for ends, uids in lasting.items() if uids},
    )


def _read_elements(
    elements: object, draft: Draft
) -> tuple[dict[str, str], dict[str, Decimal], dict[str, str]]:
    """Add the ROADMs as sites. Return each element's type, each fibre's km and each uid as written."""
    as_written: dict[str, str] = {}
    kinds: dict[str, str] = {}
    fibre_km: dict[str, Decimal] = {}
    for element, place in records(elements, draft, "elements"):
        uid = draft.text(element.get("uid"), "the uid", place)
        if uid in kinds:
            raise draft.error(f"the uid {quoted(uid)} is listed twice", place)
        as_written[uid] = str(element["uid"])
        kinds[uid] = draft.text(element.get("type"), "the type", place).lower()
        if kinds[uid] == "roadm":
            metadata = mapping(element.get("metadata"), draft, place)
            location = mapping(metadata.get("location"), draft, place)
            position = draft.point(location.get("longitude"), location.get("latitude"), place)
            draft.add_site(Site(uid, place, label=uid.removeprefix("roadm "), position=position))
        elif kinds[uid].endswith("fiber"):
            params = mapping(element.get("params"), draft, place)
            fibre_km[uid] = _length(params, draft, place)
            if params.keys() - {"length", "length_units"}:
                draft.ignore(
                    "parameters of the fibres",
                    (key for key in params if not key.startswith("length")),
                )
        if element.keys() - _READ_OF_ELEMENTS:
            draft.ignore(
                "attributes of the elements",
                (key for key in element if key not in _READ_OF_ELEMENTS),
            )
    return kinds, fibre_km, as_written


def _length(params: JsonObject, draft: Draft, place: str) -> Decimal:
    unit = str(params.get("length_units", "km"))
    if (factor := km_per(unit)) is None:
        raise draft.error(f"length_units must be km or m, not {quoted(unit)}", place)
    return Decimal(repr(draft.amount(params.get("length"), "the fibre's length", place))) * factor


def add_chains(draft: Draft, spans: Spans, two_way: bool) -> dict[tuple[str, str], list[str]]:
    """Add a link for each chain of spans that leads from one site to the next.

    `two_way` says that every span is also listed in reverse, so a chain must not turn back.
    Return what lies along the shortest chain between each two sites.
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
    lines: list[tuple[Decimal, tuple[str, str], list[str]]] = []
    for site in draft.sites:
        for first in spans[site.key]:
            passed: list[str] = []
            if chain := follow(site.key, first, passed):
                lines.append((chain.km, (site.key, chain.end), passed))
                # Lengths are kept to the metre, as in GNPy.
                draft.add_link(site.key, chain.end, round(float(chain.km), 3), chain.place)
            else:
                draft.warn("fibres that end at no site are dropped")
    directions = {link.ends for link in draft.links}
    if any((b, a) not in directions for a, b in directions):
        draft.warn("links with a fibre in only one direction are taken to run both ways")
    return {ends: passed for _, ends, passed in sorted(lines, reverse=True)}  # The last one stays.


def read_requests(top: JsonObject, draft: Draft) -> None:
    """Read the path requests of a service file as demands."""
    draft.unit = "bit/s"
    for request, place in records(top["path-request"], draft, "path-request"):
        source, target = draft.ends(request.get("source"), request.get("destination"), place)
        constraints = mapping(request.get("path-constraints"), draft, place)
        bandwidth = mapping(constraints.get("te-bandwidth"), draft, place)
        size = bandwidth.pop("path_bandwidth", None)
        unread = [*(key for key in request if key not in _READ_OF_REQUESTS), *bandwidth]
        draft.ignore("attributes of the requests", unread)
        draft.add_demand(source, target, size, place)
        if str(request.get("bidirectional")).lower() == "true":
            draft.add_demand(target, source, size, place)
        # The topology may come from the workbook, which names a site without this prefix.
        draft.aliases.update({end: end.removeprefix("trx ") for end in (source, target)})
