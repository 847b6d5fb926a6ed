"""Tells a file's format by its content, and hands it to that reader."""

import re

from experimentdb.core.errors import quoted
from networks.core.formats import gml, gnpy, sndlib
from networks.core.formats.delimited import split_text
from networks.core.formats.draft import Draft, Role, Site
from networks.core.formats.graphml import read_graphml
from networks.core.formats.json_text import mapping, parse_json
from networks.core.formats.nodelink import read_node_link
from networks.core.formats.options import File, ReadOptions
from networks.core.formats.tables import read_tables
from networks.core.formats.text import decode, load
from networks.core.formats.workbook import split_workbook
from networks.core.formats.xml_text import Element, parse_xml

_REFUSED_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "is an old .xls or an encrypted workbook; save it as plain xlsx",
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"%PDF-": "is a PDF document, not a network file",
}
_ZIP_SIGNATURE = b"PK\x03\x04"  # An xlsx workbook is a zip archive.
# JSON is also recognised behind a comment or a code fence, so that the error speaks of JSON.
_JSON = re.compile(r'\s*((//|/\*|```).*\n\s*)?(\{|\[\s*([\[\]{"\d]|$))')
_XML = re.compile(r"\s*<(\?xml|!|(\w+:)?(network|graphml|html)\b|\w+[^>\n]*>\s*<)")


def read_file(file: File, role: Role, options: ReadOptions) -> Draft:
    """Return what a file says, in whichever format it is. Its name plays no part."""
    upload = load(file)
    draft = Draft(upload.name)
    for signature, cause in _REFUSED_SIGNATURES.items():
        if upload.data.startswith(signature):
            raise draft.error(cause)
    if upload.data.startswith(_ZIP_SIGNATURE):
        read_tables(split_workbook(upload.data, draft), role, options.decimal, draft)
        return draft
    text, draft.warnings = decode(upload, options.charset)
    if not text.strip():
        raise draft.error("is empty")
    if _JSON.match(text):
        _read_json(parse_json(text, draft), role, draft)
    elif _XML.match(text):
        _read_xml(parse_xml(text, draft), draft)
    elif sndlib.SECTION.search(text):
        sndlib.read_native(text, draft)
    elif gml.START.search(text):
        gml.read_gml(text, draft)
    else:
        read_tables([split_text(text, draft)], role, options.decimal, draft)
    return draft


def _read_xml(root: Element, draft: Draft) -> None:
    if root.tag == "network":
        sndlib.read_xml(root, draft)
    elif root.tag == "graphml":
        read_graphml(root, draft)
    else:
        raise draft.error(f"is XML with the root {quoted(root.tag)}, so neither SNDlib nor GraphML")


def _read_json(document: object, role: Role, draft: Draft) -> None:
    """Tell GNPy's files, an object of transceivers per node, and node-link JSON apart."""
    top = gnpy.unwrapped(mapping(document, draft, ""), draft) if isinstance(document, dict) else {}
    if "elements" in top:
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
