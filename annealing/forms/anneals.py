"""The forms that run one decomposition, or one anneal of a whole QUBO."""

from typing import Any

from django import forms

from annealing.core.settings.samplers import EMULATOR, SAMPLERS
from annealing.core.settings.sampling import CALLS, USUAL_SCHEDULE, Sampling
from annealing.services.anneals import options_of
from experimentdb.core.errors import InputError
from networks.core.basics import caps
from networks.core.formats.options import SEEDS
from qubo.core.registry import PUBLISHED, labelled_encodings

_MOST_CALLS = 100
_MOST_READS = 100_000


def _classical_samplers() -> list[tuple[str, str]]:
    """Quantum time is spent through a study, which has an estimate and a budget."""
    return [(entry.name, entry.label) for entry in SAMPLERS if not entry.quantum]


class AnnealForm(forms.Form):
    """Its cleaned data are the arguments of the job."""

    title: str
    about: str
    button: str

    sampler = forms.ChoiceField(choices=_classical_samplers, initial=EMULATOR)

    def clean(self) -> None:
        if not self.errors:
            try:
                options_of(self.cleaned_data)
            except InputError as error:
                raise forms.ValidationError(str(error)) from None


def _seed_field() -> forms.IntegerField:
    return forms.IntegerField(initial=1, min_value=0, max_value=SEEDS - 1)


class TilesForm(AnnealForm):
    title = "Anneal it by decomposition"
    about = (
        "Each call fills the chip with small QUBOs. This works at any size, on the true demands."
    )
    button = "Decompose"

    calls = forms.IntegerField(initial=CALLS, min_value=1, max_value=_MOST_CALLS)
    seed = _seed_field()


class WholeQuboForm(AnnealForm):
    title = "Anneal one whole QUBO"
    about = "This is the paper's method. Only small networks fit a chip."
    button = "Anneal"

    encoding = forms.ChoiceField(choices=labelled_encodings)
    accuracy = forms.IntegerField(
        label="Accuracy a", initial=3, min_value=1, max_value=caps.ACCURACY
    )
    penalty = forms.FloatField(
        label="Penalty p", required=False, widget=forms.NumberInput({"placeholder": "usual"})
    )
    schedule = forms.CharField(label="Schedule (µs)", initial=USUAL_SCHEDULE, max_length=80)
    reads = forms.IntegerField(initial=Sampling.reads, min_value=1, max_value=_MOST_READS)
    seed = _seed_field()


def anneal_forms(data: Any, has_equipment: bool) -> dict[str, AnnealForm]:
    """Both forms by their prefixes. Only the one whose prefix is sent as `method` gets the data."""
    initial = {"encoding": PUBLISHED} if has_equipment else {}
    return {
        prefix: form(data if data.get("method") == prefix else None, prefix=prefix, initial=initial)
        for prefix, form in (("tiles", TilesForm), ("whole", WholeQuboForm))
    }
