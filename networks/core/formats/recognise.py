"""Tells a file's format by its content, and hands it to that reader."""

import re

from experimentdb.core.errors import quoted
from networks.core.formats.building.names import Names
from networks.core.formats.draft import Draft, Role, Site
from networks.core.formats.graphs import gml, gnpy, sndlib
from networks.core.formats.graphs.geojson import is_geojson, read_geojson
from networks.core.formats.graphs.graphml import read_graphml
from networks.core.formats.graphs.net2plan import is_net2plan, read_net2plan
from networks.core.formats.graphs.nodelink import read_node_link
from networks.core.formats.graphs.weights import settle_weights
from networks.core.formats.options import File, ReadOptions
from networks.core.formats.tables import oversize
from networks.core.formats.tables.edge_list import is_edge_list, split_edge_list
from networks.core.formats.tables.sheets import read_tables
from networks.core.formats.text import unread, workbook
from networks.core.formats.text.decoding import decode, load, unpacked
from networks.core.formats.text.delimited import split_text
from networks.core.formats.text.json_text import mapping, parse_json
from networks.core.formats.text.xml_text import Element, parse_xml

_HEAD_CHARACTERS = 2**20
"""SNDlib's first section, and GML's graph, begin within this many characters."""
# JSON is also recognised behind a comment or a code fence, so that the error speaks of JSON.
_JSON = re.compile(r'\s*((//|/\*|```).*\n\s*)?(\{|\[\s*([\[\]{"\d]|$))')
_XML = re.compile(r"\s*<(\?xml|!|(\w+:)?(network|graphml|html)\b|\w+[^>\n]*>\s*<)")


def read_file(file: File, role: Role, options: ReadOptions, network: Names | None = None) -> Draft:
    """Return what a file says, in whichever format it is. Its name plays no part.

    `network` are the nodes that a file of demands or transceivers refers to.
    """
    upload = unpacked(load(file))
    draft = Draft(upload.name, options, network)
    unread.refuse_known_binary(upload.data, draft)
    if upload.data.startswith(workbook.SIGNATURES):
        read_tables(workbook.split_workbook(upload.data, draft), role, draft)
    else:
        text, draft.warnings = decode(upload, options.charset)
        del upload  # It may be large.
        _read_text(text, role, draft)
    if any(weight is not None for weight in draft.weights):
        settle_weights(draft)
    draft.warn_of_ignored()
    return draft


def _read_text(text: str, role: Role, draft: Draft) -> None:
    if not text or text.isspace():
        raise draft.error("is empty")
    if _JSON.match(text):
        oversize.check_json(text, draft)
        _read_json(parse_json(text, draft), role, draft)
        return
    unread.refuse_known_text(text, draft)
    if _XML.match(text):
        oversize.check_xml(text, draft)
        _read_xml(parse_xml(text, draft), draft)
    elif sndlib.SECTION.search(text, 0, _HEAD_CHARACTERS):
        sndlib.read_native(text, draft)
    elif gml.START.search(text, 0, _HEAD_CHARACTERS):
        gml.read_gml(text, draft)
    else:
        oversize.check_rows(text, role, draft)
        split = split_edge_list if is_edge_list(text) else split_text
        read_tables([split(text, draft)], role, draft)


def _read_xml(root: Element, draft: Draft) -> None:
    unread.refuse_known_xml(root.tag, draft)
    if root.tag == "network" and is_net2plan(root):
        read_net2plan(root, draft)
    elif root.tag == "network":
        sndlib.read_xml(root, draft)
    elif root.tag == "graphml":
        read_graphml(root, draft)
    else:
        raise draft.error(
            f"is XML with the root {quoted(root.tag)}, so neither SNDlib, Net2Plan nor GraphML"
        )


def _read_json(document: object, role: Role, draft: Draft) -> None:
    """Tell GeoJSON, GNPy's files, an object of transceivers per node, and node-link JSON apart."""
    top = gnpy.unwrapped(mapping(document, draft, ""), draft) if isinstance(document, dict) else {}
    unread.refuse_known_json(top, draft)
    if is_geojson(top):
        read_geojson(top, draft)
    elif "elements" in top:
        gnpy.read_topology(top, draft)
    elif "path-request" in top:
        gnpy.read_requests(top, draft)
    elif role is Role.TRANSCEIVERS and isinstance(document, dict) and "nodes" not in top:
        for key, number in document.items():
            name = draft.text(key, "the node", "")
            draft.add_site(Site(name, name, transceivers=draft.whole(number, "transceivers", name)))
    else:
        read_node_link(document, draft)
        if role is Role.DEMANDS:
            draft.aliases = {site.key: site.label for site in draft.sites if site.label}
