"""The attributes of nodes and edges, as graph formats name them: node-link JSON, GML, GraphML."""

from typing import Any

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, Site
from networks.core.scenario import Coordinates

LENGTH_KEYS = ("km", "length_km", "distance_km", "dist", "distance", "length")
_POINT_KEYS = {"pos": None, "xy_km": Coordinates.KM, "xy": Coordinates.DRAWING}
_AXES = (
    ("longitude", "latitude", Coordinates.DEGREES),
    ("lon", "lat", Coordinates.DEGREES),
    ("lng", "lat", Coordinates.DEGREES),
    ("x", "y", None),
)
NODE_KEYS = (
    *("id", "name", "label", "transceivers", *_POINT_KEYS),
    *(key for x, y, _ in _AXES for key in (x, y)),
)


def first_of(record: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((record[key] for key in keys if record.get(key) is not None), None)


def add_node(draft: Draft, node: dict[str, Any], place: str, labelled: bool = True) -> None:
    """Keys are in lower case."""
    key = draft.text(node.get("id"), "the node's id", place)
    label = first_of(node, ("label", "name")) if labelled else None
    junction = str(node.get("hyperedge")) == "1"
    installed = node.get("transceivers")
    if str(node.get("internal")) == "0":
        draft.warn("nodes marked as outside networks are kept like the others")
    if junction and label == "None":
        label = f"junction {key}"
    draft.add_site(
        Site(
            key,
            place,
            label=""
            if label is None or not str(label).strip()
            else draft.text(label, "the label", place),
            position=_position(draft, node, place),
            transceivers=None
            if installed is None
            else draft.whole(installed, "transceivers", place),
            junction=junction,
        )
    )


def add_edge(draft: Draft, edge: dict[str, Any], place: str) -> None:
    km = first_of(edge, LENGTH_KEYS)
    if km is not None and first_of(edge, LENGTH_KEYS[:3]) is None:
        draft.warn("the links' lengths state no unit and are taken as km")
    draft.add_link(edge.get("source"), edge.get("target"), km, place)


def _position(draft: Draft, node: dict[str, Any], place: str) -> tuple[float, float] | None:
    found = [(node[key], kind) for key, kind in _POINT_KEYS.items() if node.get(key) is not None]
    found += [([node.get(x), node.get(y)], kind) for x, y, kind in _AXES if x in node]
    if isinstance(graphics := node.get("graphics"), dict):
        found.append(([graphics.get("x"), graphics.get("y")], Coordinates.DRAWING))
    if not found:
        return None
    point, kind = found[0]
    if not isinstance(point, list) or len(point) != 2:
        raise draft.error(f"a position must be two numbers, not {quoted(point)}", place)
    if (position := draft.point(point[0], point[1], place)) is None:
        return None
    if kind != draft.coordinates and any(site.position for site in draft.sites):
        raise draft.error("this position is of another kind than the ones before it", place)
    draft.coordinates = kind
    return position
