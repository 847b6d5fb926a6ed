"""The attributes of nodes and edges, as graph formats name them: node-link JSON, GML, GraphML."""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, Site
from networks.core.formats.tables.records import could_be_unit_of
from networks.core.formats.words.meanings import Evidence, Meaning, meaning_of
from networks.core.formats.words.units import km_per, times
from networks.core.scenario import Coordinates

Attributes = Mapping[str, object]
"""The attributes of one node or edge, with their names in lower case."""

_WITH_UNIT = re.compile(r"([\d.]+) ?([A-Za-z]+)")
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
POSITION_KEYS = (*_POINT_KEYS, *_AXIS_KEYS)
NODE_KEYS = ("id", "name", "label", "transceivers", *POSITION_KEYS)
GRAPH_KEYS = ("directed", "multigraph", "creator")
"""Those of a whole graph that need no warning."""
_UNIT_KEYS = (
    "length_unit",
    "length_units",
    "lengthunit",
    "distance_unit",
    "distanceunit",
    "unit",
    "units",
)
_RENAMED_FOR_NODES = {
    "node": "label",
    **{kind: kind for kind in ("longitude", "latitude", "x", "y", "transceivers")},
}


def first_of(record: Attributes, keys: tuple[str, ...]) -> object:
    """Return the value of the first of these keys that has one, or None."""
    return next((record[key] for key in keys if record.get(key) is not None), None)


def add_node(draft: Draft, node: Attributes, place: str, labelled: bool = True) -> None:
    """Add a node to the draft. Unless `labelled`, its id is its name even if it has a label."""
    node = _renamed(node, _RENAMED_FOR_NODES, draft)
    key = draft.text(first_of(node, ("id", "name", "label")), "the node's id", place)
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
    unused = _unused_of_node(tuple(name for name, value in node.items() if value is not None))
    names_kept = (key, str(given_label), "None")
    unused += tuple(name for name in ("label", "name") if str(node.get(name)) not in names_kept)
    if unused:
        draft.ignore("attributes of the nodes", unused)
    installed = node.get("transceivers")
    transceivers = None if installed is None else draft.whole(installed, "transceivers", place)
    draft.add_site(Site(key, place, label, position, transceivers, junction))


def _renamed(record: Attributes, usual_names: Mapping[str, str], draft: Draft) -> Attributes:
    """Give the attributes that --column names their usual names, and drop those that it ignores."""
    for choice in draft.options.column:
        name = choice.title.lower()
        if name in record and (choice.kind in usual_names or choice.kind == "ignore"):
            draft.choices_met.add(choice)
            value = record[name]
            record = {other: item for other, item in record.items() if other != name}
            if choice.kind != "ignore":
                record[usual_names[choice.kind]] = value
    return record


def with_usual_ends(edge: Attributes, draft: Draft) -> dict[str, object]:
    """Return the edge with `source` and `target` for the pair of attributes that name its ends."""
    renamed = dict(_renamed(edge, {"source": "source", "target": "target"}, draft))
    if "source" in renamed and "target" in renamed:
        return renamed
    # Beside another pair, `source` often tells where the data came from.
    others = tuple(name for name in renamed if name != "source")
    if ends := _end_keys(others) or _end_keys(tuple(renamed)):
        if renamed.get("source") is not None and "source" not in ends:
            draft.ignore("attributes of the links", ["source"])
        renamed["source"], renamed["target"] = map(renamed.pop, ends)
    return renamed


@lru_cache(maxsize=100)
def _end_keys(names: tuple[str, ...]) -> tuple[str, str] | None:
    """Prefer any other pair to `start` and `end`, which may be dates."""
    in_order = sorted(
        (name for name in names if len(name) > 1), key=lambda name: name in ("start", "end")
    )
    kinds = [(name, meaning.kind) for name in in_order if (meaning := meaning_of(name))]
    sources, targets = (
        [name for name, kind in kinds if kind == end] for end in ("source", "target")
    )
    return (sources[0], targets[0]) if sources and targets else None


class LengthKey(NamedTuple):
    name: str
    unit: str


@lru_cache(maxsize=100)
def _length_key(names: tuple[str, ...]) -> LengthKey | None:
    """Return the attribute that is most surely a length, in a unit that can be converted."""
    meanings = {name: meaning for name in names if (meaning := meaning_of(name))}
    keys = [
        LengthKey(name, meaning.unit)
        for name, meaning in meanings.items()
        if meaning.evidence > Evidence.HINT and _is_length(meaning)
    ]

    def rank(key: LengthKey) -> tuple[bool, int]:
        return not key.unit, LENGTH_KEYS.index(key.name) if key.name in LENGTH_KEYS else len(
            LENGTH_KEYS
        )

    return min(keys, key=rank, default=None)


def _is_length(meaning: Meaning) -> bool:
    if meaning.unit:
        return meaning.kind in ("km", "value") and km_per(meaning.unit) is not None
    return meaning.kind == "km"


def length_unit_key(record: Attributes) -> str | None:
    """Return the attribute of an edge or a graph that gives the unit of lengths, if it has one."""
    for name in _UNIT_KEYS:
        if name in record and could_be_unit_of(str(record[name]), km_per):
            return name
    return None


def note_graph(graph: Attributes, known: tuple[str, ...], draft: Draft) -> None:
    """Take the unit of lengths from a whole graph's attributes, and name those that are not known."""
    if unit_key := length_unit_key(graph):
        draft.length_unit = str(graph[unit_key])
    draft.ignore(
        "attributes of the graph", (name for name in graph if name not in (*known, unit_key))
    )


def length_key(edge: Attributes, draft: Draft) -> LengthKey | None:
    for choice in draft.options.column:
        if choice.kind == "km" and (name := choice.title.lower()) in edge:
            draft.choices_met.add(choice)
            return LengthKey(name, choice.meaning(name).unit)
    return _length_key(tuple(name for name, value in edge.items() if value is not None))


def add_edge(draft: Draft, edge: Attributes, place: str) -> None:
    if draft.options.column or "source" not in edge:
        edge = with_usual_ends(edge, draft)
    if edge.keys() == {"source", "target"}:  # Many files have nothing else, and are read faster so.
        draft.add_link(edge["source"], edge["target"], None, place)
        draft.weights.append(None)
        return
    unit_key = length_unit_key(edge)
    unit = str(edge[unit_key]) if unit_key else draft.length_unit
    key = length_key(edge, draft) or (
        LengthKey("weight", "") if unit and "weight" in edge else None
    )
    km = _in_km(edge[key.name], key.unit or unit, place, draft) if key else None
    draft.add_link(edge.get("source"), edge.get("target"), km, place)
    draft.weights.append(None if key and key.name == "weight" else edge.get("weight"))
    used = ("source", "target", "weight", *((key.name, unit_key) if key else ()))
    draft.ignore("attributes of the links", (name for name in edge if name not in used))


def _in_km(value: object, unit: str, place: str, draft: Draft) -> float | None:
    if value in (None, ""):
        return None
    if isinstance(value, str) and (match := _WITH_UNIT.fullmatch(value.strip())):
        value, unit = match.groups()
    if not unit:
        draft.warn("the links' lengths state no unit and are taken as km")
    if (factor := km_per(unit or "km")) is None:
        raise draft.error(
            f"the length's unit {quoted(unit)} is unknown; qnet takes km, m and miles", place
        )
    return times(draft.amount(value, "the length", place), factor)


@lru_cache(maxsize=100)
def _unused_of_node(names: tuple[str, ...]) -> tuple[str, ...]:
    """Of several positions, `_given_point` reads only the first."""
    points = ((key,) for key in _POINT_KEYS if key in names)
    axes = ((x_key, y_key) for x_key, y_key, _ in _AXES if x_key in names)
    position = next(chain(points, axes), ("graphics",))
    used = ("id", "label", "name", "transceivers", "hyperedge", "internal", *position)
    return tuple(name for name in names if name not in used)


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
