"""SNDlib's native and XML formats, for networks and for dynamic demand matrices."""

import re

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, Site
from networks.core.formats.xml_text import Element
from networks.core.scenario import Coordinates

SECTION = re.compile(
    r"^[ \t]*(META|NODES|LINKS|DEMANDS|ADMISSIBLE_PATHS)[ \t]*\([ \t]*(\)?)[ \t]*(#.*)?$",
    re.I | re.M,
)

_NODE = re.compile(r"([^()]+)(?:\(([^()]*)\).*)?")
_PAIR = re.compile(r"[^()]*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)(.*)")


def read_native(text: str, draft: Draft) -> None:
    section, opened, depth = "", "", 0
    for number, raw in enumerate(text.split("\n"), 1):
        line, place = raw.partition("#")[0].strip(), f"line {number}"
        if not line or line.startswith("?"):
            continue
        if start := SECTION.fullmatch(line):
            if section:
                break
            section, opened = "" if start[2] else start[1].upper(), place
        elif line == ")" and section and not depth:
            section = ""
        elif section == "ADMISSIBLE_PATHS":
            depth += line.count("(") - line.count(")")
        elif section:
            _read_record(section, line, place, draft)
        elif opened and "(" in line:
            raise draft.error(
                f"{quoted(line)} stands outside of any section that qnet knows", place
            )
    if section:
        raise draft.error(f"the section {section} is never closed", opened)


def _read_record(section: str, line: str, place: str, draft: Draft) -> None:
    if section == "META":
        key, _, value = line.partition("=")
        if key.strip().lower() == "unit":
            draft.unit = value.strip() or None
    elif section == "NODES" and (node := _NODE.fullmatch(line)):
        x, y, *_ = [*str(node[2] or "").split(), "", ""]
        name = draft.text(node[1], "the node's id", place)
        draft.add_site(Site(name, place, position=draft.point(x, y, place)))
    elif section == "LINKS" and (link := _PAIR.fullmatch(line)):
        draft.add_link(link[1], link[2], None, place)
    elif section == "DEMANDS" and (demand := _PAIR.fullmatch(line)) and demand[3].split()[1:]:
        draft.add_demand(demand[1], demand[2], demand[3].split()[1], place)
    else:
        form = {
            "NODES": "id ( longitude latitude )",
            "LINKS": "id ( source target ) …",
            "DEMANDS": "id ( source target ) routing_unit value …",
        }[section]
        raise draft.error(f"{quoted(line)} is not of the form {quoted(form)}", place)


def read_xml(root: Element, draft: Draft) -> None:
    draft.unit = root.value("meta", "unit") or None
    for nodes in root.all("networkstructure", "nodes"):
        kinds = {"pixel": Coordinates.DRAWING, "geographical": Coordinates.DEGREES}
        draft.coordinates = kinds.get(nodes.attributes.get("coordinatestype", "").strip().lower())
        for node in nodes.all("node"):
            name = draft.text(node.attributes.get("id"), "the node's id", node.place)
            x, y = node.value("coordinates", "x"), node.value("coordinates", "y")
            draft.add_site(Site(name, node.place, position=draft.point(x, y, node.place)))
    for link in root.all("networkstructure", "links", "link"):
        draft.add_link(link.value("source"), link.value("target"), None, link.place)
    for demand in root.all("demands", "demand"):
        ends = demand.value("source"), demand.value("target")
        draft.add_demand(*ends, demand.value("demandvalue"), demand.place)
