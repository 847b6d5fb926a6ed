"""The form that starts a scaling study."""

from typing import Any

from django import forms

from networks.core.formats.options import SEEDS
from networks.core.generated.grid import SIZES
from qubo.core import scaling
from qubo.core.hardware.families import Family
from qubo.core.registry import ENCODINGS, labelled_encodings

_LONGEST_SEARCH_SECONDS = 600


def _nodes_field(label: str, initial: int) -> forms.IntegerField:
    return forms.IntegerField(label=label, initial=initial, min_value=SIZES[0], max_value=SIZES[-1])


class ScalingForm(forms.Form):
    fewest = _nodes_field("From this many nodes", SIZES[0])
    most = _nodes_field("Up to this many", 6)
    timeout = forms.FloatField(
        label="Search time per embedding (s)",
        initial=scaling.SEARCH_SECONDS,
        min_value=0.1,
        max_value=_LONGEST_SEARCH_SECONDS,
        help_text="A longer search embeds larger networks. The smallest can get "
        f"{scaling.LONGER_SEARCH} times as long.",
    )
    seed = forms.IntegerField(
        label="Seed of the demands", initial=1, min_value=0, max_value=SEEDS - 1
    )
    accuracies = forms.TypedMultipleChoiceField(
        label="Accuracy a",
        choices=[(accuracy, accuracy) for accuracy in scaling.ACCURACIES],
        coerce=int,
        initial=[scaling.ACCURACIES[0]],
        widget=forms.CheckboxSelectMultiple,
    )
    encodings = forms.MultipleChoiceField(
        label="Encoding",
        choices=labelled_encodings,
        initial=list(ENCODINGS.built_in),
        widget=forms.CheckboxSelectMultiple,
    )
    families = forms.TypedMultipleChoiceField(
        label="Chip",
        choices=Family.choices(),
        coerce=Family.parse,
        initial=[Family.PEGASUS.value],
        widget=forms.CheckboxSelectMultiple,
    )

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["fewest"] > self.cleaned_data["most"]:
            self.add_error("most", "This must not be below the first number.")

    def arguments(self) -> dict[str, Any]:
        """The keywords of `start_scaling`."""
        given = dict(self.cleaned_data)
        nodes = range(given.pop("fewest"), given.pop("most") + 1)
        return given | {"nodes": nodes}
