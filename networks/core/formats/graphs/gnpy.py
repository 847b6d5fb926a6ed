"""GNPy's network and service files.

GNPy lists elements (ROADMs, fibres, amplifiers, transceivers) and the connections between them.
Each ROADM, an optical switch, becomes a node. Each chain of elements between two becomes a link.
A transceiver belongs to its ROADM's node, unless a fibre lies between them.
"""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from experimentdb.core.errors import quoted, some
from networks.core.formats.building.spans import Line, Span, Spans, add_chains
from networks.core.formats.draft import Draft, GnpyElements, Site
from networks.core.formats.text.json_text import JsonObject, mapping, records
from networks.core.formats.words.units import km_per
from networks.core.scenario import Coordinates

_NAMESPACE = "gnpy-network-topology:"
"""YANG tools write it before the types of elements and the units of lengths."""
_TYPES = ("Transceiver", "Roadm", "Fiber", "RamanFiber", "Edfa", "Multiband_amplifier", "Fused")
_READ_OF_ELEMENTS = ("uid", "type", "metadata", "params")
_READ_OF_REQUESTS = ("source", "destination", "bidirectional", "path-constraints")


class _Element(NamedTuple):
    kind: str
    """Its type, in lower case."""
    as_written: str
    """Its uid, before it was tidied."""
    km: Decimal
    position: tuple[float, float] | None
    place: str


def unwrapped(top: JsonObject, draft: Draft) -> JsonObject:
    """Return the file's content, which GNPy's YANG variants wrap in a single "gnpy-…" key."""
    wrappers = [key for key in top if key.startswith("gnpy-")]
    return mapping(top[wrappers[0]], draft, wrappers[0]) if len(wrappers) == 1 else top


def read_topology(top: JsonObject, draft: Draft) -> None:
    draft.coordinates = Coordinates.DEGREES
    draft.ignore("keys of the file", (key for key in top if key not in ("elements", "connections")))
    elements = _read_elements(top["elements"], draft)
    roadms = [uid for uid, element in elements.items() if element.kind == "roadm"]
    if not roadms:
        raise draft.error("holds no network: it has no Roadm element, and so no sites")
    spans = _read_connections(top.get("connections"), elements, draft)

    # Service files name transceivers, each of which stands for the ROADM that it is joined to.
    draft.aliases, remote = _place_transceivers(elements, spans)
    _add_sites(roadms, remote, elements, draft)
    for transceiver in draft.aliases:
        spans[transceiver] = []
    lines = add_chains(draft, spans, two_way=False)
    _warn_of_unused_fibres(elements, lines, draft)

    # GNPy may split and rename a fibre as it designs the network. It keeps the other elements.
    shortest = {line.ends: line.passed for line in sorted(lines, reverse=True)}
    lasting = {
        ends: [uid for uid in passed if not elements[uid].kind.endswith("fiber")]
        for ends, passed in shortest.items()
    }
    site_of = draft.aliases | {uid: uid for uid in remote}
    draft.gnpy = GnpyElements(
        roadms={uid: elements[uid].as_written for uid in roadms},
        transceivers={site: elements[uid].as_written for uid, site in reversed(site_of.items())},
        on_links={ends: elements[uids[0]].as_written for ends, uids in lasting.items() if uids},
    )


def _read_elements(listed: object, draft: Draft) -> dict[str, _Element]:
    elements: dict[str, _Element] = {}
    for element, place in records(listed, draft, "elements"):
        uid = draft.text(element.get("uid"), "the uid", place)
        if uid in elements:
            raise draft.error(f"the uid {quoted(uid)} is listed twice", place)
        kind = draft.text(element.get("type"), "the type", place).lower().removeprefix(_NAMESPACE)
        if not kind.endswith("fiber") and kind not in map(str.lower, _TYPES):
            draft.warn(
                f"elements of the type {quoted(kind)} count as 0 km, since GNPy has only "
                + ", ".join(_TYPES)
            )
        km = _length(element, draft, place) if kind.endswith("fiber") else Decimal(0)
        position = _position(element, draft, place) if kind in ("roadm", "transceiver") else None
        elements[uid] = _Element(kind, str(element["uid"]), km, position, place)
        if element.keys() - _READ_OF_ELEMENTS:
            draft.ignore(
                "attributes of the elements",
                (key for key in element if key not in _READ_OF_ELEMENTS),
            )
    return elements


def _position(element: JsonObject, draft: Draft, place: str) -> tuple[float, float] | None:
    metadata = mapping(element.get("metadata"), draft, place)
    location = mapping(metadata.get("location"), draft, place)
    return draft.point(location.get("longitude"), location.get("latitude"), place)


def _length(fibre: JsonObject, draft: Draft, place: str) -> Decimal:
    params = mapping(fibre.get("params"), draft, place)
    if params.keys() - {"length", "length_units"}:
        draft.ignore(
            "parameters of the fibres", (key for key in params if not key.startswith("length"))
        )
    unit = str(params.get("length_units", "km")).removeprefix(_NAMESPACE)
    if (factor := km_per(unit)) is None:
        raise draft.error(f"length_units must be km or m, not {quoted(unit)}", place)
    return Decimal(repr(draft.amount(params.get("length"), "the fibre's length", place))) * factor


def _read_connections(listed: object, elements: dict[str, _Element], draft: Draft) -> Spans:
    spans: Spans = defaultdict(list)
    for connection, place in records(listed, draft, "connections"):
        start, end = draft.ends(connection.get("from_node"), connection.get("to_node"), place)
        for uid in (start, end):
            if uid not in elements:
                raise draft.error(f"unknown element {quoted(uid)}", place)
        spans[start].append(Span(end, elements[end].km, place))
    return spans


def _place_transceivers(
    elements: dict[str, _Element], spans: Spans
) -> tuple[dict[str, str], list[str]]:
    """Return the ROADM of each transceiver that stands beside one, and the transceivers behind a fibre."""
    neighbours: dict[str, list[str]] = defaultdict(list)
    for start, leaving in spans.items():
        for span in leaving:
            neighbours[start].append(span.end)
            neighbours[span.end].append(start)
    roadm_of = {}
    remote = []
    for uid in (uid for uid, element in elements.items() if element.kind == "transceiver"):
        nearby = _joined_without_fibre(uid, neighbours, elements)
        if roadm := next((near for near in nearby if elements[near].kind == "roadm"), None):
            roadm_of[uid] = roadm
        elif any(elements[near].km for near in nearby):
            remote.append(uid)
    return roadm_of, remote


def _joined_without_fibre(
    transceiver: str, neighbours: dict[str, list[str]], elements: dict[str, _Element]
) -> list[str]:
    """Return the elements around it, up to the first ROADM, transceiver or fibre on each way."""
    found = dict.fromkeys(neighbours[transceiver])
    waiting = list(found)
    for uid in waiting:
        if not elements[uid].km and elements[uid].kind not in ("roadm", "transceiver"):
            waiting += [near for near in neighbours[uid] if near not in found]
            found |= dict.fromkeys(neighbours[uid])
    return list(found)


def _add_sites(
    roadms: list[str], remote: list[str], elements: dict[str, _Element], draft: Draft
) -> None:
    """Where "trx A" lies behind a fibre and "roadm A" has no transceiver, the first is the node A.

    No circuit can end at that ROADM, and it gets no traffic.
    """
    labels = {uid: uid.removeprefix("roadm ") for uid in roadms}
    equipped = set(draft.aliases.values())
    bare = {labels[uid]: uid for uid in roadms if labels[uid] != uid and uid not in equipped}
    mere_switches = set()
    for uid in remote:
        labels[uid] = uid
        if roadm := bare.pop(uid.removeprefix("trx "), None):
            labels[uid] = labels[roadm]
            labels[roadm] = roadm
            mere_switches.add(roadm)
    for uid, label in labels.items():
        site = Site(uid, elements[uid].place, label, elements[uid].position)
        draft.add_site(
            site._replace(transceivers=0, junction=True) if uid in mere_switches else site
        )
    if remote:
        draft.warn(
            "transceivers behind a fibre are nodes of their own: "
            + some(f"{quoted(uid)} at {elements[uid].place}" for uid in remote)
        )


def _warn_of_unused_fibres(elements: dict[str, _Element], lines: list[Line], draft: Draft) -> None:
    used = {uid for line in lines for uid in line.passed}
    if unused := [
        f"{quoted(uid)} ({float(element.km):g} km, {element.place})"
        for uid, element in elements.items()
        if element.km and uid not in used
    ]:
        draft.warn(f"fibres that do not lie between two sites are dropped: {some(unused)}")


def read_requests(top: JsonObject, draft: Draft) -> None:
    """Read the path requests of a service file as demands."""
    draft.unit = "bit/s"
    if top.get("synchronization"):
        draft.warn(
            "'synchronization' is ignored, so the routes that it keeps disjoint may share fibres; "
            "--protect gives each demand a disjoint backup"
        )
    known = ("path-request", "synchronization")
    draft.ignore("keys of the file", (key for key in top if key not in known))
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
