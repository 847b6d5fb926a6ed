"""The form that starts or extends a study."""

from typing import Any

from django import forms
from django.utils.html import escape

from annealing.core.design import MOST_CELLS, Design, design_of
from annealing.core.design_file import BUNDLED, read_design
from annealing.core.extension import (
    Document,
    extended,
    on_stored_networks,
    shared_values,
    values_in_cells,
)
from annealing.core.registry import (
    EMULATOR,
    sampler_choices,
)
from annealing.core.schedule import LONGEST_US
from annealing.core.settings import QPU_BUDGET_SECONDS, ChainBreaks, Sampling
from annealing.core.typed_lists import Numbers, Value, typed_values
from annealing.models import Study
from annealing.services.studies import Proposal, propose
from experimentdb.core.errors import InputError, some
from networks.core.choices import CandidateSet
from networks.core.formats.draft import Draft
from networks.core.model.caps import ACCURACY
from networks.models import Scenario
from qubo.core.choices import Family, Formulation
from qubo.core.registry import (
    encoding_choices,
)

_SEEDS = Numbers(most=2**31)


def paper_design(scale: float) -> Design:
    return read_design(BUNDLED / "paper.toml", scale)


class AxisField(forms.CharField):
    """One value, or a list of them. Without `numbers` they are words."""

    def __init__(
        self,
        label: str,
        initial: object,
        numbers: Numbers | None,
        help_text: str = "",
        **options: Any,
    ) -> None:
        options = {"required": False, "max_length": 1000} | options
        super().__init__(label=label, initial=initial, help_text=help_text, **options)
        self._numbers = numbers

    def clean(self, value: Any) -> Value | list[Value]:
        try:
            values = typed_values(super().clean(value), self._numbers)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        return values[0] if len(values) == 1 else values


def _words(label: str, choices: Any, initial: str) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=choices,
        initial=[initial],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


class StudyForm(forms.Form):
    """Each field is the key of its name in a study file."""

    name = forms.CharField(max_length=200)
    network = AxisField(
        "Network",
        "grid:6",
        None,
        "grid:N, or a stored network as scenario:ID.",
        required=True,
        widget=forms.TextInput({"list": "networks"}),
    )
    sampler = _words("Sampler", sampler_choices, EMULATOR)
    encoding = _words("Encoding", encoding_choices, Formulation.encoding)
    accuracy = AxisField(
        "Accuracy a", 3, Numbers(ACCURACY), "Demands are rounded up to 1/2^a of a circuit."
    )
    penalty = AxisField(
        "Penalty p",
        "1, 4, auto",
        Numbers(1e9, fractions=True),
        "auto is proven to hold the constraints.",
    )
    schedule = AxisField(
        "Schedule (µs)",
        "20, 100, 100@0.35+20",
        Numbers(LONGEST_US, fractions=True),
        "100@0.35+20 pauses for 20 µs at s = 0.35.",
    )
    reads = AxisField(
        "Reads",
        Sampling.reads,
        Numbers(1e18, usually_large=True),
        "For each setting on each embedding.",
    )
    embeddings = AxisField(
        "Embeddings", 1, Numbers(MOST_CELLS), "How many, or a list of their numbers."
    )

    description = forms.CharField(required=False, max_length=1000)
    chain_strength = AxisField(
        "Chain strength", "", Numbers(1e15, fractions=True), "Numbers, or local, torque or scaled."
    )
    traffic_seed = AxisField("Traffic seed", "", _SEEDS, "For generated networks.")
    seed = AxisField("Seed", Sampling.seed, _SEEDS)
    noise = AxisField(
        "Control noise", 0, Numbers(1, fractions=True), "Of the emulator, such as 0.01."
    )
    spin_reversals = AxisField("Spin reversals", 0, Numbers(1000))
    dead_qubits = AxisField(
        "Dead qubits", 0, Numbers(2000), "Qubits that the emulator's graph lacks."
    )
    candidates = AxisField(
        "Candidates",
        CandidateSet.PUBLISHED.value,
        None,
        "published, wide, or wide:DETOUR:CIRCUITS.",
    )
    limits = _words(
        "Limits in the compact QUBO",
        [("checked", "none; samples are checked"), ("all", "all")],
        "checked",
    )
    hardware = _words("The emulator's graph", Family.choices(), Family.PEGASUS)
    chain_breaks = _words("Broken chains", ChainBreaks.choices(), ChainBreaks.MAJORITY)
    qpu_budget = forms.FloatField(label="QPU budget (s)", initial=QPU_BUDGET_SECONDS, min_value=0)

    main_fields = 9
    proposal: Proposal

    def __init__(self, data: Any, user: Any, study: Study | None, **initial: Any) -> None:
        """With a `study` it shows that study's last design, and what is changed holds for all cells."""
        super().__init__(data, initial=initial)
        self._user, self._study = user, study
        self._last_design = _last_design_of(study) if study else {}
        if study:
            self._show_last_design()
            self.initial.update(name=study.name, qpu_budget=study.qpu_budget)
            self.fields["name"].disabled = True

    def _show_last_design(self) -> None:
        for key, field in self.fields.items():
            values = shared_values(self._last_design, key)
            several = isinstance(field, forms.MultipleChoiceField)
            self.initial[key] = (
                [str(v).lower() for v in values] if several else ", ".join(map(str, values))
            )
            if own := values_in_cells(self._last_design, key):
                field.required = False
                # The template takes help texts for markup.
                field.help_text = escape(f"Left empty, each cell keeps its own: {some(own, 6)}.")

    def clean(self) -> None:
        if self.errors:
            return
        keys = (*self.changed_data, "name", "qpu_budget") if self._study else self.fields
        entered = {key: self.cleaned_data[key] for key in keys}
        changes = {key: None if value in ("", []) else value for key, value in entered.items()}
        document, scale = extended(self._last_design, changes)
        try:
            design = design_of(document, Draft("the study"), scale)
            self.proposal = propose(design, self._user, extend=bool(self._study))
            self.proposal.check()
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


def _last_design_of(study: Study) -> Document:
    if not study.designs:
        return {}
    scenarios = set(study.submissions.values_list("qubo__scenario", flat=True))
    return on_stored_networks(study.designs[-1], sorted(scenarios))


def network_choices() -> list[tuple[str, str]]:
    stored = Scenario.objects.filter(derived=False).order_by("-pk").values_list("pk", "name")[:200]
    return [
        *((f"scenario:{pk}", name) for pk, name in stored),
        *((f"grid:{n}", f"{n} nodes") for n in range(3, 17)),
    ]
