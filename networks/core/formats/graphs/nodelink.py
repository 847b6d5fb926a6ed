"""NetworkX node-link JSON, of which qnet's scenario file is one form."""

import math
from typing import Any, TypeGuard

from experimentdb.core.errors import did_you_mean, quoted, some
from experimentdb.core.terms import LONGEST_CITATION, LONGEST_LICENCE, Terms
from networks.core.formats.building.geometry import great_circle_km, looks_like_degrees
from networks.core.formats.draft import Draft
from networks.core.formats.graphs import attributes
from networks.core.formats.tables.mode_tables import listed_modes
from networks.core.formats.text.json_text import JsonObject, mapping, records
from networks.core.formats.words.meanings import meaning_of, misspelling_hint
from networks.core.scenario import Coordinates, Node, Scenario

_NUMBERS = ("circuit_gbps", "reach_km", "max_circuits")
_SETTINGS = (*_NUMBERS, "duplex", "modes")
_TOP_KEYS = ("directed", "multigraph", "graph", "nodes", "edges", "links", "demands")
_GRAPH_KEYS = ("name", "demands", "warnings", "source_terms", *_SETTINGS)
_LIST_KEYS = ("nodes", "edges", "links")
_EDGE_KEYS = ("source", "target", "key")
_ID_ENDINGS = ("id", "key", "index", "idx", "number", "no", "nr")
_DEMAND_KEYS = ("source", "target", "gbps", "protected")


class _KeyChecker:
    """Reports the unknown keys that look misspelt.

    A misspelt key is an error in qnet's own format, and a warning in files from elsewhere.
    """

    def __init__(self, draft: Draft, own_format: bool) -> None:
        self.draft = draft
        self.own_format = own_format
        self.chosen = {choice.title.lower() for choice in draft.options.column}
        self.seen: set[tuple[str, tuple[str, ...]]] = set()

    def check(self, record: JsonObject, known: tuple[str, ...], place: str) -> None:
        for key in record:
            if key in known or key in self.chosen or (key, known) in self.seen:
                continue
            self.seen.add((key, known))
            if key in _SETTINGS:
                raise self.draft.error(f"{quoted(key)} belongs inside 'graph'", place)
            hint_for = did_you_mean if self.own_format else misspelling_hint
            hint = hint_for(key, (name for name in known if name not in record))
            if hint and self.own_format:
                raise self.draft.error(f"unknown key {quoted(key)}{hint}", place)
            if hint:
                self.draft.warn(f"the key {quoted(key)} is ignored{hint}")


def read_node_link(document: object, draft: Draft) -> None:
    """Add a parsed JSON document to the draft. A bare list is taken as a list of demands."""
    top = mapping({"demands": document} if isinstance(document, list) else document, draft, "")
    top = _with_lists_on_top(top, draft)
    graph = mapping(top.get("graph"), draft, "graph")
    if "links" in top and "edges" in top:
        raise draft.error("has both 'links' and 'edges'; keep one")
    if "demands" in top and "demands" in graph:
        raise draft.error("has both 'demands' and 'graph.demands'; keep one")
    edge_key = "links" if "links" in top else "edges"
    edges = [
        (attributes.with_usual_ends(edge, draft), place)
        for edge, place in records(top.get(edge_key), draft, edge_key)
    ]
    demands = top.get("demands", graph.get("demands"))
    demands_place = "demands" if "demands" in top else "graph.demands"

    # Any one of these marks tells qnet's scenario file from the output of other programs.
    own_format = (
        isinstance(demands, list)
        or not edges
        or any(key in graph for key in _SETTINGS)
        or any("km" in edge for edge, _ in edges)
    )
    keys = _KeyChecker(draft, own_format)
    keys.check(top, _TOP_KEYS, "")
    keys.check(graph, _GRAPH_KEYS, "graph")
    _read_settings(graph, draft)
    attributes.note_graph(graph, _GRAPH_KEYS, draft)
    _read_nodes(top.get("nodes"), [edge for edge, _ in edges], keys, draft)
    for edge, place in edges:
        keys.check(edge, _keys_of_edge(edge, draft), place)
        attributes.add_edge(draft, edge, place)
    if isinstance(demands, dict):
        _read_nested_demands(demands, demands_place, draft)
    else:
        _read_listed_demands(demands, demands_place, keys, draft)

    draft.ignore("keys of the file", (key for key in top if key not in _TOP_KEYS))
    if top and demands is None and top.keys().isdisjoint(_LIST_KEYS):
        raise draft.error(
            f"is JSON in a layout that qnet does not know, with the keys {some(map(quoted, top))}; "
            "node-link JSON has 'nodes' and 'edges'"
        )
    if not own_format:
        _question_derived_lengths(draft)
    elif draft.coordinates is None and looks_like_degrees(draft.sites, whole_numbers=True):
        draft.coordinates = Coordinates.DEGREES


def _with_lists_on_top(top: JsonObject, draft: Draft) -> JsonObject:
    """Lift the nodes and links out of the one object that holds them, such as `graph` or `network`."""
    holders = [
        key
        for key, value in top.items()
        if isinstance(value, dict)
        and any(isinstance(value.get(name), list) for name in ("edges", "links"))
    ]
    if len(holders) != 1 or not top.keys().isdisjoint(_LIST_KEYS):
        return top
    [key] = holders
    inner = mapping(top[key], draft, key)
    if key != "graph":
        outer = {name: value for name, value in top.items() if name != key}
        draft.ignore("keys of the file", (name for name in outer if name in inner))
        return outer | inner
    lists = {name: inner.pop(name) for name in _LIST_KEYS if name in inner}
    return top | lists | {"graph": inner}


def _keys_of_edge(edge: JsonObject, draft: Draft) -> tuple[str, ...]:
    """Return the keys that it may have. Only an edge without a length can have misspelt that."""
    if length := attributes.length_key(edge, draft):
        return (*_EDGE_KEYS, length.name)
    return (*_EDGE_KEYS, *attributes.LENGTH_KEYS)


def _with_ids(
    nodes: list[tuple[JsonObject, str]], edges: list[JsonObject], draft: Draft
) -> list[tuple[JsonObject, str]]:
    """Give ids to nodes that have none, if the links do not name them.

    They are under a key such as `node_id`, or else are the nodes' positions, as D3 writes them.
    """
    if not (nodes and edges) or any("id" in node for node, _ in nodes):
        return nodes
    ends = [edge.get(end) for edge in edges for end in ("source", "target")]
    names = {str(attributes.first_of(node, ("name", "label"))) for node, _ in nodes}
    if names.issuperset(map(str, ends)):
        return nodes
    if key := _id_key([node for node, _ in nodes], set(map(str, ends))):
        return [
            ({"id" if name == key else name: value for name, value in node.items()}, place)
            for node, place in nodes
        ]
    if not all(isinstance(end, int) for end in ends) or any(map(str.isdecimal, names)):
        return nodes
    draft.warn("the nodes have no ids, so the links' numbers count them from 0")
    return [(node | {"id": number}, place) for number, (node, place) in enumerate(nodes)]


def _id_key(nodes: list[JsonObject], ends: set[str]) -> str | None:
    """Return the key that holds the ids. A `site_id` may, and a `region_id` only if the links use it."""
    keys = [key for key in nodes[0] if key.endswith(_ID_ENDINGS)]
    for key in keys:
        values = {str(node.get(key)) for node in nodes}
        if len(values) == len(nodes) and ends <= values:
            return key
    return next(
        (key for key in keys if (meaning := meaning_of(key)) and meaning.kind == "node"), None
    )


def _read_nodes(value: object, edges: list[JsonObject], keys: _KeyChecker, draft: Draft) -> None:
    """Labels serve as names only where the ids are mere numbers, and not given in qnet's format."""
    if isinstance(value, list):
        value = [{"id": node} if isinstance(node, str | int) else node for node in value]
    given = list(records(value, draft, "nodes"))
    nodes = _with_ids(given, edges, draft)
    numbered = all(str(node.get("id")).isdigit() for node, _ in nodes)
    labelled = nodes is not given or (numbered and not keys.own_format)
    for node, place in nodes:
        keys.check(node, attributes.NODE_KEYS, place)
        attributes.add_node(draft, node, place, labelled)


def _read_nested_demands(demands: JsonObject, place: str, draft: Draft) -> None:
    """Read demands of the form {source: {target: size}}, as TopoHub gives them."""
    for source, row in demands.items():
        # This only checks the row. Its keys are nodes' names, which must keep their case.
        mapping(row, draft, f"{place}.{source}")
        if isinstance(row, dict):
            for target, size in row.items():
                draft.add_demand(source, target, size, f"{place}.{source}.{target}")


def _read_listed_demands(demands: object, list_place: str, keys: _KeyChecker, draft: Draft) -> None:
    draft.unit = "Gbit/s"
    for given, place in records(demands, draft, list_place):
        demand = attributes.with_usual_ends(given, draft)
        keys.check(demand, _DEMAND_KEYS, place)
        if demand.keys() - _DEMAND_KEYS:
            draft.ignore(
                "attributes of the demands", (key for key in demand if key not in _DEMAND_KEYS)
            )
        protected = (
            draft.flag(demand["protected"], "`protected`", place) if "protected" in demand else None
        )
        draft.add_demand(
            demand.get("source"), demand.get("target"), demand.get("gbps"), place, protected
        )


def _read_settings(graph: JsonObject, draft: Draft) -> None:
    if graph.get("name"):
        draft.name = draft.text(graph["name"], "the name", "graph.name")
    if draft.flag(graph.get("duplex"), "`duplex`", "graph.duplex"):
        draft.settings["duplex"] = True
    if graph.get("modes") is not None:
        draft.settings["modes"] = listed_modes(graph["modes"], draft, "graph.modes")
    for key in _NUMBERS:
        if graph.get(key) is not None:
            read = draft.whole if key == "max_circuits" else draft.amount
            draft.settings[key] = read(graph[key], key, f"graph.{key}")
            if not draft.settings[key]:
                raise draft.error(f"{key} must be above 0", f"graph.{key}")
    warnings = graph.get("warnings") or []
    if not isinstance(warnings, list) or not all(map(_is_line_of_text, warnings)):
        raise draft.error("must be a list of texts", "graph.warnings")
    draft.warnings += warnings
    if graph.get("source_terms") is not None:
        draft.terms = _read_terms(graph["source_terms"], draft, "graph.source_terms")


def _is_line_of_text(value: object) -> TypeGuard[str]:
    return isinstance(value, str) and value.isprintable()


def _read_terms(value: object, draft: Draft, place: str) -> Terms:
    given = mapping(value, draft, place)
    licence = given.get("licence", given.get("license", ""))
    citation = given.get("citation", "")
    if not (licence and _is_line_of_text(licence) and _is_line_of_text(citation)):
        raise draft.error(
            "must hold a `licence`, and may hold a `citation`, each a line of text", place
        )
    if len(licence) > LONGEST_LICENCE or len(citation) > LONGEST_CITATION:
        raise draft.error(
            f"a licence has at most {LONGEST_LICENCE} characters, "
            f"and a citation {LONGEST_CITATION:,}",
            place,
        )
    return Terms(licence, citation)


def _question_derived_lengths(draft: Draft) -> None:
    """Check lengths against positions that are not degrees.

    TopoHub derives lengths from positions, by great circle even where those are pixels. Such
    lengths mean nothing and are dropped. Lengths that match straight lines show the positions
    to be in km.
    """
    if draft.coordinates or looks_like_degrees(draft.sites):
        return
    positions = {site.key: site.position for site in draft.sites if site.position}
    measured = [
        (positions[link.source], positions[link.target], link.value)
        for link in draft.links
        if link.source in positions and link.target in positions and link.value is not None
    ]
    if not measured:
        return
    if all(math.isclose(math.dist(p, q), km, abs_tol=0.05) for p, q, km in measured):
        draft.coordinates = Coordinates.KM
    elif all(math.isclose(great_circle_km(p, q), km, rel_tol=0.01) for p, q, km in measured):
        draft.links = [link._replace(value=None) for link in draft.links]
        draft.warnings = [text for text in draft.warnings if "lengths" not in text]
        draft.warn(
            "the given lengths are dropped: they are great circles between doubtful positions"
        )


def scenario_document(scenario: Scenario) -> dict[str, Any]:
    """Return the content of the scenario's file, ready for `json.dump`."""
    warnings = list(scenario.warnings)
    if scenario.outage:
        warnings.append(f"this is what is left of a network: {scenario.outage}")
    graph: JsonObject = {
        "name": scenario.name,
        "circuit_gbps": None if scenario.modes else scenario.circuit_gbps,
        "reach_km": None if scenario.modes else scenario.reach_km,
        "duplex": scenario.duplex or None,
        "modes": [mode._asdict() for mode in scenario.modes] or None,
        "max_circuits": scenario.max_circuits,
        "warnings": warnings or None,
        "source_terms": scenario.terms._asdict() if scenario.terms else None,
        "demands": [
            demand._asdict() | ({"protected": True} if protected else {})
            for demand, protected in zip(scenario.demands, scenario.is_protected, strict=True)
        ],
    }
    return {
        "directed": False,
        "multigraph": False,
        "graph": {key: value for key, value in graph.items() if value is not None},
        "nodes": [_node_document(node, scenario.coordinates) for node in scenario.nodes],
        "edges": [link._asdict() for link in scenario.links],
    }


def _node_document(node: Node, coordinates: Coordinates) -> JsonObject:
    document: JsonObject = {"id": node.name}
    if node.position is not None:
        document[coordinates.value] = list(node.position)
    if node.transceivers is not None:
        document["transceivers"] = node.transceivers
    return document
