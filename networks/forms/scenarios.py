"""The form that reads a network in, on a page or through the API."""

from dataclasses import fields
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from experimentdb.core.errors import InputError
from networks.core.choices import DecimalMark, TableShape, Traffic
from networks.core.formats.catalogue import is_catalogued
from networks.core.formats.options import QUANTITIES, SEEDS, ReadOptions, Upload, flag_of
from networks.core.formats.typed import typed_number
from networks.core.model import caps
from networks.core.model.connectivity import require_connected
from networks.core.reading import Reading, read_network
from networks.core.scenario import Scenario


class _QuantityField(forms.CharField):
    """A text field for the option of this name, since a number may come with its unit."""

    def __init__(self, label: str, option: str) -> None:
        super().__init__(label=label, required=False, max_length=40, help_text=flag_of(option))
        self._quantity = QUANTITIES[option]

    def clean(self, value: Any) -> float | None:
        try:
            return (
                typed_number(text, self._quantity, "") if (text := super().clean(value)) else None
            )
        except InputError as error:
            raise forms.ValidationError(f"It {error}.") from None


def _whole(label: str, flag: str) -> forms.IntegerField:
    return forms.IntegerField(
        label=label, required=False, min_value=0, max_value=10**9, help_text=flag
    )


def upload_of(file: "UploadedFile[bytes]") -> Upload:
    """Read one byte beyond the largest size, so that the reader can tell that a file is too large."""
    return Upload(file.name or "", file.read(caps.FILE_BYTES + 1))


class NetworkForm(forms.Form):
    """The command line's options for reading. Help texts name their flags, as error messages do.

    It takes files only as uploads, so it never opens a path on the server.
    """

    file = forms.FileField(
        label="Network file",
        required=False,
        help_text="CSV, a workbook, SNDlib, GML, GraphML, GNPy, Net2Plan, GeoJSON or NetworkX's files.",
    )
    network = forms.CharField(
        label="Or one from the catalogue",
        required=False,
        max_length=200,
        help_text="grid:3 to grid:16 generate the paper's network; topohub:NAME is a real one.",
        widget=forms.TextInput({"list": "catalogue", "placeholder": "topohub:sndlib/polska"}),
    )
    demands = forms.FileField(
        label="Demands file",
        required=False,
        help_text="--demands, where they are in a file of their own",
    )
    traffic = forms.ChoiceField(
        label="Or generate demands",
        required=False,
        choices=[("", "no"), *Traffic.choices()],
        help_text="--traffic",
    )
    seed = forms.IntegerField(initial=1, min_value=0, max_value=SEEDS - 1, help_text="--seed")

    unit = forms.CharField(
        label="Unit of the demands",
        required=False,
        max_length=20,
        help_text="--unit, such as Mbit/s",
    )
    mean = _QuantityField("Scale to a mean (Gbit/s)", "mean")
    scale = _QuantityField("Or multiply by", "scale")
    pairs = _whole("Generate for only N pairs", "--pairs")
    reach = _QuantityField("Reach (km)", "reach")
    circuit_gbps = _QuantityField("One circuit (Gbit/s)", "circuit_gbps")
    modes = forms.FileField(
        label="Or a table of transceiver modes",
        required=False,
        help_text="--modes, with the columns name, gbps, reach_km, cost and ghz",
    )
    max_circuits = _whole("Most circuits on a path", "--max-circuits")
    transceivers = _whole("Transceivers at each node", "--transceivers")
    transceivers_file = forms.FileField(label="Or a file of them", required=False)
    km_per_unit = _QuantityField("Kilometres per unit of position", "km_per_unit")
    link_km = _QuantityField("Length where none is given (km)", "link_km")
    charset = forms.CharField(
        label="Character set", required=False, max_length=40, help_text="--charset"
    )
    decimal = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[("", "as found"), *DecimalMark.choices()],
        help_text="--decimal",
    )
    column = forms.CharField(
        label="What columns hold",
        required=False,
        max_length=1000,
        help_text="--column, as in km=weight, source=Von",
    )
    table = forms.ChoiceField(
        label="Read an ambiguous table as",
        required=False,
        choices=[("", "ask me"), *TableShape.choices()],
        help_text="--table",
    )
    mirror = forms.BooleanField(
        label="Add each demand's opposite", required=False, help_text="--mirror"
    )
    duplex = forms.BooleanField(label="Circuits are duplex", required=False, help_text="--duplex")
    protect = forms.BooleanField(
        label="Give every demand a backup", required=False, help_text="--protect"
    )
    degrees = forms.BooleanField(
        label="Positions are degrees", required=False, help_text="--degrees"
    )

    main_fields = 5
    """A page shows this many fields at once, and the rest under "More options"."""
    reading: Reading | None = None
    """What was read, which a page shows even if it makes no scenario yet."""
    scenario: Scenario
    """Set once the form is valid."""

    def clean(self) -> None:
        given = self.cleaned_data
        if self.errors:
            return
        if bool(given["file"]) == bool(given["network"]):
            raise forms.ValidationError("Give either a file or a network from the catalogue.")
        if given["network"] and not is_catalogued(given["network"]):
            raise forms.ValidationError({"network": "It must start with grid: or topohub:."})
        options = {
            field.name: given[field.name]
            for field in fields(ReadOptions)
            if given.get(field.name) not in (None, "")
        }
        options |= {name: upload_of(given[name]) for name in ("demands", "modes") if given[name]}
        if given["transceivers_file"]:
            options["transceivers"] = upload_of(given["transceivers_file"])
        try:
            self.reading = read_network(
                given["network"] or upload_of(given["file"]), ReadOptions.as_typed(**options)
            )
            self.scenario = self.reading.scenario()
            if not self.scenario.demands:
                raise InputError(
                    "it has no demands: add a file of them, or generate some", self.scenario.name
                )
            require_connected(self.scenario)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
