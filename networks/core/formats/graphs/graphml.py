"""GraphML, in which <key> elements declare the attributes and <data> elements give values."""

from networks.core.formats.draft import Draft
from networks.core.formats.graphs.attributes import (
    GRAPH_KEYS,
    Attributes,
    add_edge,
    add_node,
    note_graph,
)
from networks.core.formats.sources import terms_of_creator
from networks.core.formats.text.xml_text import Element


def read_graphml(root: Element, draft: Draft) -> None:
    graphs = root.all("graph")
    if len(graphs) != 1 or root.all("graph", "node", "graph") or root.all("graph", "hyperedge"):
        raise draft.error("must hold exactly one graph, without nested graphs or hyperedges")
    graph = graphs[0]
    keys = root.all("key")
    name_of_key = {key.attributes.get("id", ""): _attribute_name(key) for key in keys}
    defaults = {tag: _defaults(keys, tag) for tag in ("node", "edge")}

    def name_of(data: Element) -> str:
        return name_of_key.get(data.attributes.get("key", ""), "")

    def attributes_of(element: Element) -> Attributes:
        given = {name_of(data): data.text.strip() or None for data in element.all("data")}
        return defaults[element.tag] | given | element.attributes

    of_graph = {name_of(data): data.text.strip() for data in graph.all("data")}
    if "creator" in of_graph:
        draft.terms = terms_of_creator(of_graph["creator"])
    note_graph(of_graph, GRAPH_KEYS, draft)
    for node in graph.all("node"):
        add_node(draft, attributes_of(node), node.place)
    for edge in graph.all("edge"):
        add_edge(draft, attributes_of(edge), edge.place)


def _attribute_name(key: Element) -> str:
    return key.attributes.get("attr.name", key.attributes.get("id", "")).strip().lower()


def _defaults(keys: list[Element], tag: str) -> dict[str, str]:
    """Return the default values that the keys declare for nodes or for edges."""
    defaults = {}
    for key in keys:
        applies = key.attributes.get("for", "all") in (tag, "all")
        if applies and (value := key.value("default")):
            defaults[_attribute_name(key)] = value
    return defaults
