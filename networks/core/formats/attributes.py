"""The attributes of nodes and edges, as graph formats name them: node-link JSON, GML, GraphML."""

from collections.abc import Mapping

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, Site
from networks.core.scenario import Coordinates

Attributes = Mapping[str, object]
"""The attributes of one node or edge, with their names in lower case."""

_KM_KEYS = ("km", "length_km", "distance_km")
LENGTH_KEYS = (*_KM_KEYS, "dist", "distance", "length")

# A position is one attribute with two numbers, or two attributes with one each. Beside the
# names stands the kind of coordinates that they imply, or None if they leave it open.
_POINT_KEYS = {"pos": None, "xy_km": Coordinates.KM, "xy": Coordinates.DRAWING}
_AXES = (
    ("longitude", "latitude", Coordinates.DEGREES),
    ("lon", "lat", Coordinates.DEGREES),
    ("lng", "lat", Coordinates.DEGREES),
    ("x", "y", None),
)
_AXIS_KEYS = tuple(key for x, y, _ in _AXES for key in (x, y))
NODE_KEYS = ("id", "name", "label", "transceivers", *_POINT_KEYS, *_AXIS_KEYS)


def first_of(record: Attributes, keys: tuple[str, ...]) -> object:
    """Return the value of the first of these keys that has one, or None."""
    return next((record[key] for key in keys if record.get(key) is not None), None)


def add_node(draft: Draft, node: Attributes, place: str, labelled: bool = True) -> None:
    """Add a node to the draft. Unless `labelled`, its id is its name even if it has a label."""
    key = draft.text(node.get("id"), "the node's id", place)
    # "hyperedge" and "internal" are attributes of the Internet Topology Zoo.
    junction = str(node.get("hyperedge")) == "1"
    if str(node.get("internal")) == "0":
        draft.warn("nodes marked as outside networks are kept like the others")

    given_label = first_of(node, ("label", "name")) if labelled else None
    if junction and given_label == "None":
        given_label = f"junction {key}"
    has_label = given_label is not None and str(given_label).strip()
    label = draft.text(given_label, "the label", place) if has_label else ""

    position = _position(draft, node, place)
    installed = node.get("transceivers")
    transceivers = None if installed is None else draft.whole(installed, "transceivers", place)
    draft.add_site(Site(key, place, label, position, transceivers, junction))


def add_edge(draft: Draft, edge: Attributes, place: str) -> None:
    km = first_of(edge, LENGTH_KEYS)
    if km is not None and first_of(edge, _KM_KEYS) is None:
        draft.warn("the links' lengths state no unit and are taken as km")
    draft.add_link(edge.get("source"), edge.get("target"), km, place)


def _position(draft: Draft, node: Attributes, place: str) -> tuple[float, float] | None:
    """Return the node's position, and note in the draft what kind of coordinates it has."""
    point, kind = _given_point(node)
    if point is None:
        return None
    if not isinstance(point, list) or len(point) != 2:
        raise draft.error(f"a position must be two numbers, not {quoted(point)}", place)
    x, y = point
    position = draft.point(x, y, place)
    if position is None:
        return None
    if kind != draft.coordinates and any(site.position for site in draft.sites):
        raise draft.error("this position is of another kind than the ones before it", place)
    draft.coordinates = kind
    return position


def _given_point(node: Attributes) -> tuple[object, Coordinates | None]:
    """Return the first position that the attributes give, still unchecked, and its kind."""
    for key, kind in _POINT_KEYS.items():
        if node.get(key) is not None:
            return node[key], kind
    for x_key, y_key, kind in _AXES:
        if x_key in node:
            return [node[x_key], node.get(y_key)], kind
    if isinstance(graphics := node.get("graphics"), dict):
        return [graphics.get("x"), graphics.get("y")], Coordinates.DRAWING
    return None, None
