"""GraphML, whose attributes are found through their keys' names."""

from typing import Any

from networks.core.formats.attributes import add_edge, add_node
from networks.core.formats.draft import Draft
from networks.core.formats.sources import terms_of_creator
from networks.core.formats.xml_text import Element


def read_graphml(root: Element, draft: Draft) -> None:
    graphs = root.all("graph")
    if len(graphs) != 1 or root.all("graph", "node", "graph") or root.all("graph", "hyperedge"):
        raise draft.error("must hold exactly one graph, without nested graphs or hyperedges")
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for key in root.all("key"):
        identifier = key.attributes.get("id", "")
        name = names[identifier] = key.attributes.get("attr.name", identifier).strip().lower()
        for kind, values in defaults.items():
            if key.attributes.get("for", "all") in (kind, "all") and (
                value := key.value("default")
            ):
                values[name] = value

    def record(element: Element) -> dict[str, Any]:
        data = {
            names.get(d.attributes.get("key", ""), ""): d.text.strip() or None
            for d in element.all("data")
        }
        return defaults[element.tag] | data | element.attributes

    for data in graphs[0].all("data"):
        if names.get(data.attributes.get("key", "")) == "creator":
            draft.terms = terms_of_creator(data.text)
    for node in graphs[0].all("node"):
        add_node(draft, record(node), node.place)
    for edge in graphs[0].all("edge"):
        add_edge(draft, record(edge), edge.place)
