"""NetworkX node-link JSON, of which qnet's scenario file is one form."""

import math
from typing import Any

from experimentdb.core.errors import did_you_mean, quoted, some
from experimentdb.core.terms import LONGEST_CITATION, LONGEST_LICENCE, Terms
from networks.core.formats import attributes
from networks.core.formats.draft import Draft
from networks.core.formats.geometry import great_circle_km, looks_like_degrees
from networks.core.formats.json_text import mapping, records
from networks.core.scenario import Coordinates, Scenario

_SETTINGS = ("circuit_gbps", "reach_km", "max_circuits")
_TOP_KEYS = ("directed", "multigraph", "graph", "nodes", "edges", "links", "demands")
_GRAPH_KEYS = ("name", "demands", "warnings", "source_terms", *_SETTINGS)
_EDGE_KEYS = ("source", "target", "key", *attributes.LENGTH_KEYS)
_DEMAND_KEYS = ("source", "target", "gbps")


class _Keys:
    """Watches for keys that would be ignored. A near miss of one of ours is an error."""

    def __init__(self, draft: Draft, own_format: bool) -> None:
        self.draft, self.own_format = draft, own_format
        self.ignored: dict[str, None] = {}

    def check(self, record: dict[str, Any], known: tuple[str, ...], place: str) -> None:
        for key in record:
            if key in known or key in self.ignored:
                continue
            self.ignored[key] = None
            if key in _SETTINGS:
                raise self.draft.error(f"{quoted(key)} belongs inside 'graph'", place)
            hint = did_you_mean(key, (name for name in known if name not in record))
            if hint and self.own_format:
                raise self.draft.error(f"unknown key {quoted(key)}{hint}", place)
            if hint:
                self.draft.warn(f"the key {quoted(key)} is ignored{hint}")


def read_node_link(document: object, draft: Draft) -> None:
    top = mapping({"demands": document} if isinstance(document, list) else document, draft, "")
    graph = mapping(top.get("graph"), draft, "graph")
    edge_key = "links" if "links" in top else "edges"
    for a, b, twice in (
        ("links", "edges", "edges" in top),
        ("demands", "graph.demands", "demands" in graph),
    ):
        if a in top and twice:
            raise draft.error(f"has both {quoted(a)} and {quoted(b)}; keep one")
    edges = list(records(top.get(edge_key), draft, edge_key))
    demands, at = (
        (top["demands"], "demands") if "demands" in top else (graph.get("demands"), "graph.demands")
    )
    own_format = (
        isinstance(demands, list)
        or not edges
        or any(key in graph for key in _SETTINGS)
        or any("km" in edge for edge, _ in edges)
    )
    keys = _Keys(draft, own_format)
    keys.check(top, _TOP_KEYS, "")
    keys.check(graph, _GRAPH_KEYS, "graph")
    _read_settings(graph, draft)

    nodes = list(records(top.get("nodes"), draft, "nodes"))
    numbered = all(str(node.get("id")).isdigit() for node, _ in nodes)
    for node, place in nodes:
        keys.check(node, attributes.NODE_KEYS, place)
        attributes.add_node(draft, node, place, labelled=numbered and not own_format)
    for edge, place in edges:
        keys.check(edge, _EDGE_KEYS, place)
        attributes.add_edge(draft, edge, place)
    if isinstance(demands, dict):
        for source, row in demands.items():
            mapping(row, draft, f"{at}.{source}")
            for target, size in (row or {}).items():
                draft.add_demand(source, target, size, f"{at}.{source}.{target}")
    else:
        draft.unit = "Gbit/s"
        for demand, place in records(demands, draft, at):
            keys.check(demand, _DEMAND_KEYS, place)
            draft.add_demand(demand.get("source"), demand.get("target"), demand.get("gbps"), place)
    if own_format and keys.ignored:
        draft.warn(f"unknown keys are ignored: {some(map(quoted, sorted(keys.ignored)))}")
    if not own_format:
        _question_derived_lengths(draft)
    elif draft.coordinates is None and looks_like_degrees(draft.sites, whole_numbers=True):
        draft.coordinates = Coordinates.DEGREES


def _read_settings(graph: dict[str, Any], draft: Draft) -> None:
    if graph.get("name"):
        draft.name = draft.text(graph["name"], "the name", "graph.name")
    for key in _SETTINGS:
        if graph.get(key) is not None:
            read = draft.whole if key == "max_circuits" else draft.amount
            draft.settings[key] = read(graph[key], key, f"graph.{key}")
            if not draft.settings[key]:
                raise draft.error(f"{key} must be above 0", f"graph.{key}")
    warnings = graph.get("warnings") or []
    if not isinstance(warnings, list) or not all(
        isinstance(w, str) and w.isprintable() for w in warnings
    ):
        raise draft.error("must be a list of texts", "graph.warnings")
    draft.warnings += warnings
    if graph.get("source_terms") is not None:
        draft.terms = _read_terms(graph["source_terms"], draft, "graph.source_terms")


def _read_terms(value: object, draft: Draft, place: str) -> Terms:
    given = mapping(value, draft, place)
    terms = Terms(given.get("licence", given.get("license", "")), given.get("citation", ""))
    if not (terms.licence and all(isinstance(text, str) and text.isprintable() for text in terms)):
        raise draft.error(
            "must hold a `licence`, and may hold a `citation`, each a line of text", place
        )
    if len(terms.licence) > LONGEST_LICENCE or len(terms.citation) > LONGEST_CITATION:
        raise draft.error(
            f"a licence has at most {LONGEST_LICENCE} characters, and a citation {LONGEST_CITATION:,}",
            place,
        )
    return terms


def _question_derived_lengths(draft: Draft) -> None:
    """TopoHub derives lengths from positions, by great circle even where those are pixels."""
    at = {site.key: site.position for site in draft.sites if site.position}
    spans = [(at.get(link.source), at.get(link.target), link.value) for link in draft.links]
    known = [(p, q, km) for p, q, km in spans if p and q and km is not None]
    if draft.coordinates or not known or looks_like_degrees(draft.sites):
        return
    if all(math.isclose(math.dist(p, q), km, abs_tol=0.05) for p, q, km in known):
        draft.coordinates = Coordinates.KM
    elif all(math.isclose(great_circle_km(p, q), km, rel_tol=0.01) for p, q, km in known):
        draft.links = [link._replace(value=None) for link in draft.links]
        draft.warnings = [text for text in draft.warnings if "lengths" not in text]
        draft.warn(
            "the given lengths are dropped: they are great circles between doubtful positions"
        )


def scenario_document(scenario: Scenario) -> dict[str, Any]:
    """The scenario file's content."""

    def given(**values: Any) -> dict[str, Any]:
        return {key: value for key, value in values.items() if value is not None}

    warnings = list(scenario.warnings)
    if scenario.outage:
        warnings.append(f"this is what is left of a network: {scenario.outage}")
    return {
        "directed": False,
        "multigraph": False,
        "graph": given(
            name=scenario.name,
            circuit_gbps=scenario.circuit_gbps,
            reach_km=scenario.reach_km,
            max_circuits=scenario.max_circuits,
            warnings=warnings or None,
            source_terms=scenario.terms and scenario.terms._asdict(),
            demands=[demand._asdict() for demand in scenario.demands],
        ),
        "nodes": [
            given(
                id=node.name,
                **{scenario.coordinates.value: node.position and list(node.position)},
                transceivers=node.transceivers,
            )
            for node in scenario.nodes
        ],
        "edges": [link._asdict() for link in scenario.links],
    }
