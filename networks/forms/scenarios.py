"""The form that reads a network in, on a page or through the API."""

from copy import deepcopy
from dataclasses import fields
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from experimentdb.core.errors import InputError
from networks.core.basics import caps
from networks.core.candidates.connectivity import require_connected
from networks.core.choices import DecimalMark, TableShape, Traffic
from networks.core.formats.catalogue import is_catalogued
from networks.core.formats.options import QUANTITIES, SEEDS, ReadOptions, Upload
from networks.core.formats.words.typed import typed_number
from networks.core.reading import Reading, read_network
from networks.core.scenario import Scenario
from networks.forms.wording import LABELS


class QuantityField(forms.CharField):
    """A text field for the option of this name, since a number may come with its unit."""

    def __init__(self, option: str, help_text: str = "") -> None:
        super().__init__(label=LABELS[option], required=False, max_length=40, help_text=help_text)
        self._quantity = QUANTITIES[option]

    def clean(self, value: Any) -> float | None:
        try:
            return (
                typed_number(text, self._quantity, "") if (text := super().clean(value)) else None
            )
        except InputError as error:
            raise forms.ValidationError(f"It {error}.") from None


def whole_field(option: str, help_text: str) -> forms.IntegerField:
    return forms.IntegerField(
        label=LABELS[option], required=False, min_value=0, max_value=10**9, help_text=help_text
    )


def _text_field(option: str, longest: int, help_text: str) -> forms.CharField:
    return forms.CharField(
        label=LABELS[option], required=False, max_length=longest, help_text=help_text
    )


def _checkbox(option: str, help_text: str) -> forms.BooleanField:
    return forms.BooleanField(label=LABELS[option], required=False, help_text=help_text)


def upload_of(file: "UploadedFile[bytes]") -> Upload:
    """Read one byte beyond the largest size, so that the reader can tell that a file is too large."""
    return Upload(file.name or "", file.read(caps.FILE_BYTES + 1))


class NetworkForm(forms.Form):
    """The command line's options for reading, under the same names.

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
        label=LABELS["demands"],
        required=False,
        help_text="A list or a matrix, if they are not in the network's file.",
    )
    traffic = forms.ChoiceField(
        label=LABELS["traffic"],
        required=False,
        choices=[
            ("", "no"),
            (Traffic.NORMAL.value, "normal: around 75 Gbit/s"),
            (Traffic.GRAVITY.value, "gravity: by the nodes' weights"),
        ],
        help_text="For a network that has none.",
    )
    modes = forms.FileField(
        label=LABELS["modes"],
        required=False,
        help_text="With the columns name, gbps, reach_km, cost and ghz.",
    )
    mean = QuantityField("mean", "Public networks seldom give their demands in Gbit/s.")
    mirror = _checkbox("mirror", "For files that list each pair of nodes once.")
    duplex = _checkbox("duplex", "A circuit then carries its rate both ways.")
    protect = _checkbox("protect", "On other fibres than its route (1+1).")

    seed = forms.IntegerField(
        initial=1, min_value=0, max_value=SEEDS - 1, help_text="Of generated demands."
    )
    pairs = whole_field("pairs", "When generating. By default every pair has one.")
    unit = _text_field("unit", 20, "Such as Mbit/s, if the file states none.")
    scale = QuantityField("scale", "In place of scaling to a mean.")
    reach = QuantityField("reach", "The longest circuit, without modes. By default 1,000 km.")
    circuit_gbps = QuantityField("circuit_gbps", "Without modes. By default 100 Gbit/s.")
    max_circuits = whole_field("max_circuits", "By default there is no limit.")
    transceivers = whole_field("transceivers", "By default there is no limit.")
    transceivers_file = forms.FileField(
        label="Or a file of them", required=False, help_text="With a row per node."
    )
    km_per_unit = QuantityField("km_per_unit", "If positions are points on a plane.")
    link_km = QuantityField("link_km", "For links without a length or positions.")
    charset = _text_field("charset", 40, "Such as cp1252, if names come out garbled.")
    decimal = forms.ChoiceField(
        label=LABELS["decimal"], required=False, choices=[("", "as found"), *DecimalMark.choices()]
    )
    column = _text_field("column", 1000, "Such as km=weight, source=Von.")
    table = forms.ChoiceField(
        label=LABELS["table"], required=False, choices=[("", "ask me"), *TableShape.choices()]
    )
    degrees = _checkbox("degrees", "Longitude and latitude, if qnet is in doubt.")

    main_fields = 9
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


_OF_DEMANDS = ("unit", "scale", "mean", "mirror", "charset", "decimal", "column", "table")


def demand_fields() -> dict[str, forms.Field]:
    """Return the fields that say how demands are read. A reader's messages may name any of them."""
    return {name: deepcopy(NetworkForm.base_fields[name]) for name in _OF_DEMANDS}


def demand_options(given: dict[str, Any]) -> dict[str, Any]:
    """Return what was entered in the `demand_fields`, as keywords of `ReadOptions.as_typed`."""
    return {name: given[name] for name in _OF_DEMANDS if given[name] not in (None, "")}
