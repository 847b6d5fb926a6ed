"""GeoJSON, in which points are nodes and lines are links.

A line's ends are named by its properties, as in the Open Fibre Data Standard. Otherwise they are the
points that it begins and ends at.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from experimentdb.core.errors import count, quoted
from networks.core.basics import caps
from networks.core.basics.spelling import Spellings, folded
from networks.core.formats.building.geometry import Point, great_circle_km, on_earth
from networks.core.formats.draft import Draft, Site
from networks.core.formats.graphs import attributes
from networks.core.formats.graphs.polylines import SNAP_KM, Junctions, Line, joined, length_km
from networks.core.formats.text.json_text import JsonObject, mapping, records
from networks.core.formats.words.meanings import meaning_of
from networks.core.scenario import Coordinates

_DATE = re.compile(r"(19|20)\d\d([-/.]\d.*)?")
_LINE_SHAPES = ("LineString", "MultiLineString", None)
_EMPTY = "features without a position or two ends"
_PLAUSIBLE_DETOURS = (0.5, 20)
"""A length without a unit is in km only if it is this many times the line's course."""


class _Feature(NamedTuple):
    shape: object
    """The type of its geometry."""
    coordinates: object
    properties: dict[str, Any]
    place: str


def is_geojson(top: JsonObject) -> bool:
    return top.get("type") in ("FeatureCollection", "Feature", "LineString", "MultiLineString")


def read_geojson(top: JsonObject, draft: Draft) -> None:
    draft.coordinates = Coordinates.DEGREES
    features = list(_features(top, draft))
    for feature in features:
        if feature.shape == "Point":
            _add_point(feature, draft)
    nodes = _Nodes(draft)
    lines = [feature for feature in features if feature.shape in _LINE_SHAPES]
    others = (
        feature.shape for feature in features if feature.shape not in ("Point", *_LINE_SHAPES)
    )
    draft.ignore("kinds of geometry", map(str, others))
    parts_of_lines = [_parts(line, draft) for line in lines]
    junctions = Junctions(parts_of_lines)
    measured = 0
    for line, parts in zip(lines, parts_of_lines, strict=True):
        courses = joined(parts, lambda end: nodes.has_point_at(end) or end in junctions)
        measured += _add_line(line, courses, nodes, draft)
    if measured:
        draft.warn(f"{count(measured, 'link length')} measured along the lines")
    draft.warnings += nodes.warnings()


def _features(top: JsonObject, draft: Draft) -> Iterator[_Feature]:
    listed: object = [top if top["type"] == "Feature" else {"geometry": top}]
    if top["type"] == "FeatureCollection":
        listed = top.get("features")
        draft.ignore("keys of the file", (key for key in top if key not in ("type", "features")))
    for feature, place in records(listed, draft, "features"):
        geometry = mapping(feature.get("geometry"), draft, f"{place}.geometry")
        properties = mapping(feature.get("properties"), draft, f"{place}.properties")
        shape = geometry.get("type")
        coordinates = geometry.get("coordinates")
        if shape not in ("Point", "MultiPoint"):
            yield _Feature(shape, coordinates, properties, place)
            continue
        if "id" in feature:
            properties.setdefault("id", feature["id"])
        positions = [coordinates]
        if isinstance(coordinates, list) and (shape == "MultiPoint" or not coordinates):
            positions = coordinates
        if len(positions) > 1:  # Each is a node, so they cannot share an id.
            name = attributes.first_of(properties, ("name", "id"))
            properties = properties | {"id": None, "name": name}
        if not positions:
            draft.ignore(_EMPTY, [place])
        for position in positions:
            yield _Feature("Point", position, properties, place)


def _point(coordinates: object, place: str, draft: Draft) -> Point:
    """A third coordinate is the height, which plays no part."""
    if not isinstance(coordinates, list) or len(coordinates) < 2:
        raise draft.error(f"a position must be two numbers, not {quoted(coordinates)}", place)
    longitude, latitude = (draft.signed(value, "a coordinate", place) for value in coordinates[:2])
    if not on_earth((longitude, latitude)):
        cause = f"{quoted(coordinates)} is no longitude and latitude; export the file in WGS 84"
        raise draft.error(cause, place)
    return longitude, latitude


def _name_for(point: Point) -> str:
    longitude, latitude = point
    return f"{abs(latitude):.4f}°{'NS'[latitude < 0]} {abs(longitude):.4f}°{'EW'[longitude < 0]}"


def _add_point(feature: _Feature, draft: Draft) -> None:
    position = _point(feature.coordinates, feature.place, draft)
    given = {key: value for key, value in feature.properties.items() if value is not None}
    for key in list(given):  # Such as node_id or city.
        meaning = meaning_of(key)
        usual = "id" if key.endswith("id") else "name"
        if meaning and meaning.kind == "node" and usual not in given:
            given[usual] = given.pop(key)
    name = attributes.first_of(given, ("label", "name")) or _name_for(position)
    if "id" not in given:  # Its place in the file tells two points of one name apart.
        given |= {"id": f"point {len(draft.sites) + 1}", "label": name}
    other_positions = [key for key in attributes.POSITION_KEYS if key in given]
    draft.ignore("attributes of the nodes", other_positions)
    given = {key: value for key, value in given.items() if key not in other_positions}
    attributes.add_node(
        draft, given | dict(zip(("longitude", "latitude"), position, strict=True)), feature.place
    )


class _Nodes:
    """Finds the node at a line's end, and adds it to the draft if the file has no point for it."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        labels = {site.label: site.key for site in draft.sites if site.label}
        self._points = Spellings(labels | {site.key: site.key for site in draft.sites})
        self._given = list(draft.sites)
        """The sites that the file has points for."""
        self._added: dict[str, str] = {}
        """The key of each added node, by its folded form."""
        self._positions = np.full((caps.NODES + 1, 2), np.nan)
        self._positions[: len(draft.sites)] = np.reshape(
            [site.position for site in draft.sites], (-1, 2)
        )
        self._unnamed = 0

    def warnings(self) -> list[str]:
        unnamed = (
            f"nodes are named by their position where a line ends at no point: {self._unnamed:,}"
        )
        return self._points.warnings() + ([unnamed] if self._unnamed else [])

    def could_name(self, end: object) -> bool:
        """A bare year or date names a node only if there is such a point."""
        if end is None or isinstance(end, dict):
            return end is not None
        return self._points.knows(str(end)) or not _DATE.fullmatch(str(end))

    def named(self, end: object, position: Point | None, place: str) -> str:
        """`end` is an id or a name, or an object that has those and perhaps a `location`."""
        draft = self._draft
        about = mapping(end, draft, place) if isinstance(end, dict) else {"id": end}
        key = draft.text(attributes.first_of(about, ("id", "name")), "the line's end", place)
        if known := self._added.get(folded(key)):
            if known != key:
                draft.warn("the ends of lines are matched apart from case, accents and underscores")
            return known
        if known := self._points.find(key):
            return known
        if self._given and not isinstance(end, dict):
            raise draft.error(f"unknown node {quoted(key)}{self._points.hint(key)}", place)
        if location := mapping(about.get("location"), draft, place).get("coordinates"):
            position = _point(location, place, draft)
        label = draft.text(about["name"], "the name", place) if about.get("name") else ""
        return self._add(Site(key, place, label, position))

    def _near(self, position: Point, sites: list[Site]) -> Site | None:
        """Return the nearest of the first sites, if a line that ends here ends at it."""
        width_of_a_degree = math.cos(math.radians(position[1]))
        offsets = (self._positions[: len(sites)] - position) * (width_of_a_degree, 1)
        distances = np.nan_to_num(np.hypot(*offsets.T), nan=np.inf)
        nearest = sites[int(distances.argmin())] if sites else None
        if nearest and nearest.position and great_circle_km(nearest.position, position) <= SNAP_KM:
            return nearest
        return None

    def has_point_at(self, position: Point) -> bool:
        return self._near(position, self._given) is not None

    def at(self, position: Point, place: str) -> str:
        if site := self._near(position, self._draft.sites):
            return site.key
        self._unnamed += 1
        return self._add(Site(_name_for(position), place, position=position))

    def _add(self, site: Site) -> str:
        self._positions[len(self._draft.sites)] = site.position or np.nan
        self._added[folded(site.key)] = site.key
        self._draft.add_site(site)
        return site.key


def _parts(feature: _Feature, draft: Draft) -> list[Line]:
    if feature.shape is None:
        return []
    lines = [feature.coordinates] if feature.shape == "LineString" else feature.coordinates
    if not isinstance(lines, list) or not all(
        isinstance(line, list) and len(line) != 1 for line in lines
    ):
        raise draft.error("a line must be a list of at least two positions", feature.place)
    parts = [[_point(position, feature.place, draft) for position in line] for line in lines]
    return [part for part in parts if part]


def _add_line(feature: _Feature, parts: list[Line], nodes: _Nodes, draft: Draft) -> int:
    """Add its links to the draft. Return how many of them had to be measured."""
    place = feature.place
    given = attributes.with_usual_ends(feature.properties, draft)
    ends = {end: given.pop(end) for end in ("source", "target") if end in given}
    if len(ends) == 2 and all(map(nodes.could_name, ends.values())):
        first, last = (parts[0][0], parts[-1][-1]) if parts else (None, None)
        source = nodes.named(ends["source"], first, place)
        target = nodes.named(ends["target"], last, place)
        return _add_link(given | {"source": source, "target": target}, parts, True, place, draft)
    draft.ignore("attributes of the links", (key for key in feature.properties if key not in given))
    if not parts:
        draft.ignore(_EMPTY, [place])
    measured = 0
    for part in parts:
        ends = {"source": nodes.at(part[0], place), "target": nodes.at(part[-1], place)}
        measured += _add_link(given | ends, [part], len(parts) == 1, place, draft)
    return measured


def _add_link(
    edge: dict[str, object], course: list[Line], is_whole: bool, place: str, draft: Draft
) -> bool:
    """Return whether it was measured. The given length of a line in pieces is that of none of them."""
    attributes.add_edge(draft, edge, place)
    link = draft.links[-1]
    if not (along := round(math.fsum(map(length_km, course)), 3)):
        return False
    if link.value is not None and is_whole:
        key = attributes.length_key(edge, draft)
        least, most = _PLAUSIBLE_DETOURS
        if (
            (key and key.unit)
            or attributes.length_unit_key(edge)
            or least <= link.value / along <= most
        ):
            return False
        draft.warn("a length without a unit that is far from its line's is not taken as km")
    draft.links[-1] = link._replace(value=along)
    return True
