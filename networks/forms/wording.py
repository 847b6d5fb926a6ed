"""What the site calls the options that the command line has flags for."""

import re

from django import forms
from django.forms.utils import pretty_name

LABELS = {
    "demands": "Demands file",
    "traffic": "Generate demands",
    "seed": "Seed",
    "unit": "Unit of the demands",
    "mean": "Scale to a mean (Gbit/s)",
    "scale": "Multiply the demands by",
    "pairs": "Pairs of nodes with a demand",
    "reach": "Reach (km)",
    "circuit_gbps": "One circuit (Gbit/s)",
    "modes": "Table of transceiver modes",
    "max_circuits": "Most circuits on a path",
    "transceivers": "Transceivers at each node",
    "km_per_unit": "Kilometres per unit of position",
    "link_km": "Length where none is given (km)",
    "charset": "Character set",
    "decimal": "Decimal mark",
    "column": "What columns hold",
    "table": "Read an ambiguous table as",
    "mirror": "Add each demand's opposite",
    "duplex": "Circuits are duplex",
    "protect": "Give every demand a backup",
    "degrees": "Positions are degrees",
}
"""The labels of the fields for reading a network, by the names of their options."""

_SETTINGS_IN_WORDS = {
    "--encoding published": "the paper's encoding",
    "--encoding compact --accuracy": "the compact encoding at accuracy",
    "--encoding compact": "the compact encoding",
    "--sampler sa": "simulated annealing",
    "--sampler emulator": "the classical emulator",
    "--candidates wide": "the wide routes",
    "--decompose": "a decomposition",
    "--embedding-timeout": "search time",
    "--max-detour": "detour",
}
# Messages quote what users typed, and that stays as it is. Capitals after a flag stand for its value.
_QUOTE_OR_FLAG = re.compile(
    r"(?<!\w)'[^']*'|`[^`]*`|"
    + "".join(f"{phrase}|" for phrase in _SETTINGS_IN_WORDS)
    + r"(?<![\w-])--(?P<option>[a-z][a-z-]*)(?: (?:FILE|KM|N)\b)?(?: (?P<words>\S+\|[\w|/-]+))?"
)


def without_flags(message: str, form: forms.BaseForm | None = None) -> str:
    """Rewrite a message of the core for a page, which has fields where the command line has flags.

    `form` is the one that the message is about. Of a field that it lacks, the message says where it is.
    """
    fields = form.fields if form else {}

    def in_words(found: re.Match[str]) -> str:
        if not (option := found["option"]):
            return _SETTINGS_IN_WORDS.get(found[0], found[0])
        name = option.replace("-", "_")
        choices = f" ({found['words'].replace('|', ' or ')})" if found["words"] else ""
        if name in fields:
            return f"“{fields[name].label or pretty_name(name)}”{choices}"
        if name in LABELS:
            return f"“{LABELS[name]}”{choices} on the page “Add a network”"
        return option.replace("-", " ") + choices

    return _QUOTE_OR_FLAG.sub(in_words, message)
