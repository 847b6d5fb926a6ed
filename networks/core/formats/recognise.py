"""Tells a file's format by its content, and hands it to that reader."""

from networks.core.formats.draft import Draft, Role
from networks.core.formats.json_text import parse_json
from networks.core.formats.nodelink import read_node_link
from networks.core.formats.options import File, ReadOptions
from networks.core.formats.text import decode, load


def read_file(file: File, role: Role, options: ReadOptions) -> Draft:
    upload = load(file)
    draft = Draft(upload.name)
    text, draft.warnings = decode(upload, options.charset)
    if not text.lstrip().startswith(("{", "[")):
        raise draft.error("is not a scenario file")
    read_node_link(parse_json(text, draft), draft)
    return draft
