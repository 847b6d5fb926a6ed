"""SNDlib's native and XML formats, for networks and for dynamic demand matrices."""

import re

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, Site
from networks.core.formats.text.xml_text import Element
from networks.core.scenario import Coordinates

# The line that opens a section, as in "NODES (". An empty section may also close on it.
SECTION = re.compile(
    r"^[ \t]*(META|NODES|LINKS|DEMANDS|ADMISSIBLE_PATHS)[ \t]*\([ \t]*(\)?)[ \t]*(#.*)?$",
    re.I | re.M,
)

# "id ( longitude latitude )", where the position is optional.
_NODE = re.compile(r"(?P<id>[^()]+)(?:\((?P<position>[^()]*)\).*)?")
# "id ( source target ) …", for a link or a demand.
_PAIR = re.compile(r"[^()]*\(\s*(?P<source>[^\s()]+)\s+(?P<target>[^\s()]+)\s*\)(?P<rest>.*)")
_RECORD_FORMS = {
    "NODES": "id ( longitude latitude )",
    "LINKS": "id ( source target ) …",
    "DEMANDS": "id ( source target ) routing_unit value …",
}
_COORDINATE_TYPES = {"pixel": Coordinates.DRAWING, "geographical": Coordinates.DEGREES}


def read_native(text: str, draft: Draft) -> None:
    """Read SNDlib's text format: sections in parentheses, with one record per line."""
    section = ""  # Empty between sections.
    section_place = ""  # Where the latest section began.
    depth = 0  # The parentheses that are open within ADMISSIBLE_PATHS, which is skipped.
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.partition("#")[0].strip()
        place = f"line {number}"
        if not line or line.startswith("?"):
            continue
        if opening := SECTION.fullmatch(line):
            if section:
                break  # The section before it is never closed.
            name, closed_at_once, _comment = opening.groups()
            section = "" if closed_at_once else name.upper()
            section_place = place
        elif line == ")" and section and not depth:
            section = ""
        elif section == "ADMISSIBLE_PATHS":
            draft.ignore("sections", [section])
            depth += line.count("(") - line.count(")")
        elif section:
            _read_record(section, line, place, draft)
        elif section_place and "(" in line:
            raise draft.error(
                f"{quoted(line)} stands outside of any section that qnet knows", place
            )
    if section:
        raise draft.error(f"the section {section} is never closed", section_place)


def _read_record(section: str, line: str, place: str, draft: Draft) -> None:
    if section == "META":
        key, _, value = line.partition("=")
        if key.strip().lower() == "unit":
            draft.unit = value.strip() or None
        return
    if section == "NODES" and (node := _NODE.fullmatch(line)):
        coordinates: list[str] = (node["position"] or "").split()
        x, y, *_ = [*coordinates, "", ""]  # Missing coordinates are blank.
        name = draft.text(node["id"], "the node's id", place)
        draft.add_site(Site(name, place, position=draft.point(x, y, place)))
        return
    if section == "LINKS" and (link := _PAIR.fullmatch(line)):
        draft.add_link(link["source"], link["target"], None, place)
        if link["rest"].strip():
            draft.ignore("columns of the links", ("capacities", "costs", "modules"))
        return
    if section == "DEMANDS" and (demand := _PAIR.fullmatch(line)):
        fields = demand["rest"].split()
        if len(fields) >= 2:
            routing_unit, size, *longest_path = fields
            if routing_unit != "1":
                draft.ignore("columns of the demands", ["routing unit"])
            if longest_path not in ([], ["UNLIMITED"]):
                draft.ignore("columns of the demands", ["max path length"])
            draft.add_demand(demand["source"], demand["target"], size, place)
            return
    raise draft.error(f"{quoted(line)} is not of the form {quoted(_RECORD_FORMS[section])}", place)


def read_xml(root: Element, draft: Draft) -> None:
    draft.unit = root.value("meta", "unit") or None
    for nodes in root.all("networkstructure", "nodes"):
        coordinate_type = nodes.attributes.get("coordinatestype", "").strip().lower()
        draft.coordinates = _COORDINATE_TYPES.get(coordinate_type)
        for node in nodes.all("node"):
            name = draft.text(node.attributes.get("id"), "the node's id", node.place)
            x, y = node.value("coordinates", "x"), node.value("coordinates", "y")
            draft.add_site(Site(name, node.place, position=draft.point(x, y, node.place)))
    for link in root.all("networkstructure", "links", "link"):
        draft.add_link(link.value("source"), link.value("target"), None, link.place)
        draft.ignore("elements of the links", _tags_apart_from(link, "source", "target"))
    for demand in root.all("demands", "demand"):
        ends = demand.value("source"), demand.value("target")
        draft.add_demand(*ends, demand.value("demandvalue"), demand.place)
        unread = _tags_apart_from(demand, "source", "target", "demandvalue")
        draft.ignore("elements of the demands", unread)


def _tags_apart_from(element: Element, *read: str) -> list[str]:
    return [child.tag for child in element.children if child.tag not in read]
