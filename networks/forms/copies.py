"""The forms that copy a network with changes, and rename one."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from django import forms

from experimentdb.core.errors import InputError
from networks.core.basics import caps
from networks.core.basics.modes import Mode
from networks.core.candidates.connectivity import require_connected
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.formats.options import ReadOptions, Upload
from networks.core.reading import read_network
from networks.core.scenario import Scenario
from networks.forms.scenarios import (
    QuantityField,
    demand_fields,
    demand_options,
    upload_of,
    whole_field,
)
from networks.forms.wording import LABELS
from networks.models import Scenario as StoredScenario

_MOST_EDITED_DEMANDS = 5_000
"""More would pass the size that Django allows a form."""


class NameForm(forms.Form):
    name = forms.CharField(max_length=caps.NAME_LENGTH)

    def clean_name(self) -> str:
        name = " ".join(self.cleaned_data["name"].split())
        if not name.isprintable():
            raise forms.ValidationError("A name cannot hold control characters.")
        return name


class _TableField(forms.CharField):
    """A table as text. Browsers send its line ends in a form of their own."""

    def __init__(self, label: str, help_text: str, rows: int) -> None:
        widget = forms.Textarea({"rows": rows, "spellcheck": "false"})
        super().__init__(label=label, help_text=help_text, required=False, widget=widget)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def _as_text(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_exactly(cell) for cell in row] for row in rows)
    return text.getvalue().strip()


def _exactly(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _unused_name(original: str) -> str:
    """Name a copy as in "ring (copy)", "ring (copy 2)" and so on."""
    stem = f"{original[: caps.NAME_LENGTH - len(' (copy 99999)')]} (copy"
    taken = set(StoredScenario.objects.filter(name__startswith=stem).values_list("name", flat=True))
    names = (f"{stem})" if number == 1 else f"{stem} {number})" for number in count(1))
    return next(name for name in names if name not in taken)


class CopyForm(NameForm):
    """It starts from the original's values, and reads what was changed as it would read a file."""

    scale = QuantityField("scale")
    max_circuits = whole_field("max_circuits", "Leave it empty for no limit.")
    transceivers = whole_field("transceivers", "Leave it empty for no limit.")
    circuit_gbps = QuantityField("circuit_gbps", "It applies only without modes.")
    reach = QuantityField("reach", "It applies only without modes.")
    duplex = forms.BooleanField(label=LABELS["duplex"], required=False)
    protection = forms.ChoiceField(
        label="Which demands get a backup",
        choices=[("listed", "those marked below"), ("all", "all"), ("none", "none")],
        initial="listed",
    )
    modes = _TableField(
        "Transceiver modes",
        "One per line below the header, such as 400G,400,600,2.5,75. Leave only the header for none.",
        rows=12,
    )
    demands = _TableField(
        "Demands", "One per line. You can also paste from a spreadsheet.", rows=12
    )
    demands_file = forms.FileField(label="Or a file of demands", required=False)

    main_fields = 11
    """A page shows this many fields at once, and the rest under "More options"."""
    scenario: Scenario
    """Set once the form is valid."""

    def __init__(self, original: Scenario, data: Any = None, files: Any = None) -> None:
        installed = {node.transceivers for node in original.nodes}
        initial = {
            "name": _unused_name(original.name),
            "max_circuits": original.max_circuits,
            "transceivers": next(iter(installed)) if len(installed) == 1 else None,
            "duplex": original.duplex,
            "modes": _as_text(Mode._fields, original.modes),
        }
        if not original.modes:
            initial["circuit_gbps"] = str(_exactly(original.circuit_gbps))
            initial["reach"] = str(_exactly(original.reach_km))
        if len(original.demands) <= _MOST_EDITED_DEMANDS:
            marks = ("yes" if protected else "no" for protected in original.is_protected)
            rows = ((*demand, mark) for demand, mark in zip(original.demands, marks, strict=True))
            initial["demands"] = _as_text(("source", "target", "Gbit/s", "protected"), rows)
        super().__init__(data, files, initial=initial)
        self.fields |= demand_fields() | self.fields
        self._original = original
        if len(installed) > 1:
            self.fields["transceivers"].help_text = "Leave it empty to keep each node's own number."
        if "demands" not in initial:
            self.fields["demands"].help_text = "There are too many to show. Empty keeps them all."

    def clean(self) -> None:
        if self.errors:
            return
        try:
            document = json.dumps(scenario_document(self._before_reading())).encode()
            read = read_network(Upload("The network", document), self._options()).scenario()
            if self.cleaned_data["protection"] == "none":
                read = replace(read, protected=())
            require_connected(read)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        original = self._original
        if read.fingerprint == original.fingerprint:
            raise forms.ValidationError(
                "Nothing differs from the original. To change only its name, rename it on its page."
            )
        # That the demands are replaced is no news to whoever edited them.
        warnings = tuple(text for text in read.warnings if "--demands" not in text)
        self.scenario = replace(
            read,
            warnings=warnings,
            name=self.cleaned_data["name"],
            terms=original.terms,
            traffic_seed=None,
        )

    def _before_reading(self) -> Scenario:
        """The original, with the changes that no option of the reader can make."""
        given = self.cleaned_data
        scenario = replace(
            self._original, duplex=given["duplex"], max_circuits=given["max_circuits"], warnings=()
        )
        if "modes" in self.changed_data:
            scenario = replace(
                scenario, modes=(), circuit_gbps=Scenario.circuit_gbps, reach_km=Scenario.reach_km
            )
        if "transceivers" in self.changed_data:
            nodes = (node._replace(transceivers=given["transceivers"]) for node in scenario.nodes)
            scenario = replace(scenario, nodes=tuple(nodes))
        return scenario

    def _options(self) -> ReadOptions:
        given = self.cleaned_data
        options = demand_options(given) | {"protect": given["protection"] == "all"}
        if given["modes"] in ("", _as_text(Mode._fields, ())):
            options |= {"circuit_gbps": given["circuit_gbps"], "reach": given["reach"]}
        elif "modes" in self.changed_data:
            options["modes"] = Upload("Transceiver modes", given["modes"].encode())
        if given["demands_file"]:
            options["demands"] = upload_of(given["demands_file"])
        elif "demands" in self.changed_data:
            options["demands"] = Upload("Demands", given["demands"].encode())
        return ReadOptions.as_typed(**options)
