"""Net2Plan's .n2p files.

A design has layers, each with links and demands. qnet takes its fibres from the lowest layer, and its
demands from the highest that has any. The oldest schema has no layers, and numbers nodes by position.
"""

from experimentdb.core.errors import quoted, some
from networks.core.formats.draft import Draft, KnownNodes, Site
from networks.core.formats.text.xml_text import Element

_FIBRE_LAYER_WORDS = ("wdm", "fib", "optic", "phys")
_LENGTHS = ("lengthinkm", "linklengthinkm")
_SIZES = ("offeredtraffic", "offeredtrafficinerlangs")
_LINK_ENDS = ("originnodeid", "destinationnodeid")
_DEMAND_ENDS = ("ingressnodeid", "egressnodeid")
_DEMAND_TAGS = ("demand", "demandentry")


def is_net2plan(root: Element) -> bool:
    return any(
        child.tag in ("node", "layer", "physicaltopology", "demandset") for child in root.children
    )


def read_net2plan(root: Element, draft: Draft) -> None:
    if name := root.attributes.get("name", "").strip():
        draft.name = draft.text(name, "the name", root.place)
    layers = root.all("layer") or [*root.all("physicaltopology"), *root.all("demandset")]
    _drop_virtual_nodes(root, layers, draft)
    _read_nodes([*root.all("node"), *root.all("physicaltopology", "node")], draft)
    from_below = _from_below(layers, root.all("layercouplingdemand"))
    fibres = next((layer for layer in from_below if layer.all("link")), None)
    traffic = next((layer for layer in reversed(from_below) if _demands_of(layer)), None)
    if fibres:
        _read_links(fibres, draft)
    if traffic:
        _read_demands(traffic, draft)
    if len(root.all("layer")) > 1:
        taken = {"fibres": fibres, "demands": traffic}
        sources = " and ".join(
            f"the {what} from {_name_of(layer)}" for what, layer in taken.items() if layer
        )
        draft.warn(f"of {len(layers)} layers, qnet takes {sources or 'nothing'}")
    read_tags = ("node", "link", "layer", "physicaltopology", "demandset", *_DEMAND_TAGS)
    tags = (child.tag for parent in (root, *layers) for child in parent.children)
    draft.ignore("elements", (tag for tag in tags if tag not in read_tags))


def _drop_virtual_nodes(root: Element, layers: list[Element], draft: Draft) -> None:
    """Net2Plan's NIW library adds two nodes for anycast, with a link of 1 km to every real one."""
    virtual = {
        node.attributes.get("id", "")
        for node in root.all("node")
        if any("INDICATIONVIRTUAL" in tag.attributes.get("value", "") for tag in node.all("tag"))
    }
    if not virtual:
        return
    draft.warn("virtual nodes for anycast are left out, with their links and demands")
    root.children = [
        one
        for one in root.children
        if one.tag != "node" or one.attributes.get("id", "") not in virtual
    ]
    for layer in layers:
        layer.children = [
            one
            for one in layer.children
            if virtual.isdisjoint(map(one.attributes.get, (*_LINK_ENDS, *_DEMAND_ENDS)))
        ]


def _name_of(layer: Element) -> str:
    return quoted(layer.attributes.get("name") or f"layer {layer.attributes.get('id', '')}")


def _demands_of(layer: Element) -> list[Element]:
    return [child for child in layer.children if child.tag in _DEMAND_TAGS]


def _from_below(layers: list[Element], couplings: list[Element]) -> list[Element]:
    """A coupling makes a link of an upper layer from a demand of a lower one. Else the names decide."""
    upper_layers = {one.attributes.get("upperlayerid") for one in couplings}
    lower_layers = {one.attributes.get("lowerlayerid") for one in couplings}
    # Later versions name no layers there, since their ids are unique across all layers.
    by_element = [one.attributes for one in couplings if "upperlayerid" not in one.attributes]
    upper_links = {one.get("upperlayerlinkid") for one in by_element}
    lower_demands = {one.get("lowerlayerdemandid") for one in by_element}

    def height(layer: Element) -> tuple[int, bool]:
        own_id = layer.attributes.get("id", "")
        is_upper = own_id in upper_layers or not upper_links.isdisjoint(_ids(layer, "link"))
        is_lower = own_id in lower_layers or not lower_demands.isdisjoint(_ids(layer, "demand"))
        name = layer.attributes.get("name", "").lower()
        return is_upper - is_lower, not any(word in name for word in _FIBRE_LAYER_WORDS)

    return sorted(layers, key=height)


def _ids(layer: Element, tag: str) -> list[str]:
    return [element.attributes.get("id", "") for element in layer.all(tag)]


def _ignore_others(element: Element, used: tuple[str, ...], owners: str, draft: Draft) -> None:
    names = [
        name for name, value in element.attributes.items() if value and name not in ("id", *used)
    ]
    names += (child.attributes.get("key", child.tag) for child in element.children)
    draft.ignore(f"attributes of the {owners}", names)


def _read_nodes(nodes: list[Element], draft: Draft) -> None:
    for number, node in enumerate(nodes):
        given = node.attributes
        key = draft.text(given.get("id", number), "the node's id", node.place)
        name = given.get("name", "").strip()
        label = draft.text(name, "the name", node.place) if name else ""
        position = draft.point(given.get("xcoord"), given.get("ycoord"), node.place)
        draft.add_site(Site(key, node.place, label, position))
        _ignore_others(node, ("name", "xcoord", "ycoord"), "nodes", draft)


def _first_value(element: Element, names: tuple[str, ...]) -> str | None:
    return next((element.attributes[name] for name in names if name in element.attributes), None)


def _read_links(layer: Element, draft: Draft) -> None:
    draft.one_way_links = True
    for link in layer.all("link"):
        source, target = map(link.attributes.get, _LINK_ENDS)
        # Net2Plan writes 0 for a length that was never set.
        km = draft.amount(_first_value(link, _LENGTHS) or 0, "the length", link.place)
        draft.add_link(source, target, km or None, link.place)
        _ignore_others(link, (*_LINK_ENDS, *_LENGTHS), "links", draft)
    directions = {link.ends for link in draft.links}
    if any((b, a) not in directions for a, b in directions):
        draft.warn("links with a fibre in only one direction are taken to run both ways")


def _read_demands(layer: Element, draft: Draft) -> None:
    # The Erlang is Net2Plan's word for traffic without a unit.
    unit = layer.attributes.get("demandtrafficunitsname", "").strip()
    draft.unit = unit if unit and not unit.lower().startswith("erlang") else None
    for demand in _demands_of(layer):
        source, target = map(demand.attributes.get, _DEMAND_ENDS)
        draft.add_demand(source, target, _first_value(demand, _SIZES), demand.place)
        _ignore_others(demand, (*_DEMAND_ENDS, *_SIZES), "demands", draft)
    if draft.network:
        _refer_to_network(draft.network, draft)


def _refer_to_network(network: KnownNodes, draft: Draft) -> None:
    """Beside another file's network, ids mean nothing. Nodes match by name, or if none does, by position."""
    names = [site.label or site.key for site in draft.sites]
    if not any(site.label and network.knows(site.label) for site in draft.sites):
        if len(names) != len(network.sites):
            raise draft.error(
                f"its {len(names)} nodes match the network's {len(network.sites)} "
                "neither by name nor by number"
            )
        if not (names := network.by_number() or []):
            raise draft.error(
                "its nodes have other names than the network's, which has no numbers to match them by"
            )
        draft.warn(f"the nodes of the demands match by position: {some(names)}")
    name_of = {site.key: name for site, name in zip(draft.sites, names, strict=True)}
    for number, demand in enumerate(draft.demands):
        if unknown := [end for end in demand.ends if end not in name_of]:
            raise draft.error(f"unknown node {quoted(unknown[0])}", demand.place)
        draft.demands[number] = demand._replace(
            source=name_of[demand.source], target=name_of[demand.target]
        )
