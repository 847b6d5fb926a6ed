"""The form that starts or extends a study."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, cast

from django import forms
from django.http import QueryDict
from django.utils.html import escape

from annealing.core.methods.tiles.search import MOST_TILE_BITS, TILE_BITS
from annealing.core.settings.anneal import MOST_CALLS, MOST_ROUNDS
from annealing.core.settings.chip import MOST_REST_US, EmulatorModel
from annealing.core.settings.samplers import EMULATOR, sampler_choices, sampler_label
from annealing.core.settings.sampling import MOST_COPIES, QPU_BUDGET_SECONDS, ChainBreaks, Sampling
from annealing.core.settings.schedule import LONGEST_US
from annealing.core.studies.cells import WHOLE_QUBO_AXES
from annealing.core.studies.design import MOST_CELLS, Document, design_of
from annealing.core.studies.extension import (
    extended,
    on_stored_networks,
    sampler_among,
    shared_values,
    values_in_cells,
)
from annealing.core.studies.typed_lists import NumberRange, Value, typed_values
from annealing.implied_design import design_of_results
from annealing.models import Study
from annealing.services.studies import Proposal, propose
from annealing.services.study_jobs import external_samplers_of
from annealing.services.study_networks import networks_of
from experimentdb.access import Visitor
from experimentdb.core.errors import InputError, some
from networks.core.basics.caps import ACCURACY
from networks.core.formats.draft import Draft
from networks.models import Scenario
from qubo.core.hardware.families import Family
from qubo.core.hardware.placement import Placement
from qubo.core.registry import Formulation, labelled_encodings
from qubo.services.embeddings import stored_definition, stored_definitions

_SEEDS = NumberRange(most=2**31)
_MOST_SUGGESTED_NETWORKS = 200

Choices = Sequence[tuple[str, str]]
"""Pairs of a value and its label."""


class AxisField(forms.CharField):
    """A text field for one value of an axis or a list of them. Without `numbers` they are words."""

    def __init__(
        self,
        label: str,
        initial: object,
        numbers: NumberRange | None,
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


def _checkboxes(
    label: str, choices: Choices | Callable[[], Choices], initial: str
) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=choices,
        initial=[initial],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


def _hardware_choices() -> Choices:
    """The ideal graphs, and the solver definitions that commands have stored."""
    return [*Family.choices(), *((reference, reference) for reference in stored_definitions())]


class StudyForm(forms.Form):
    """Each field stands for the key of the same name in a study file."""

    name = forms.CharField(max_length=200)
    network = AxisField(
        "Network",
        "grid:6",
        None,
        "Write grid:N for a generated network of N nodes, or scenario:ID for a stored one.",
        required=True,
        widget=forms.TextInput({"list": "networks"}),
    )
    sampler = _checkboxes("Sampler", sampler_choices, EMULATOR)
    encoding = _checkboxes("Encoding", labelled_encodings, Formulation.encoding)
    accuracy = AxisField(
        "Accuracy a",
        3,
        NumberRange(ACCURACY),
        "Demands are rounded up to steps of 1/2^a of a circuit.",
    )
    penalty = AxisField(
        "Penalty p",
        "1, 4, auto",
        NumberRange(1e9, fractions=True),
        "The weight of the constraints. auto chooses weights that are proven to be enough.",
    )
    schedule = AxisField(
        "Schedule (µs)",
        "20, 100, 100@0.35+20",
        NumberRange(LONGEST_US, fractions=True),
        "100@0.35+20 is an anneal of 100 µs that pauses for 20 µs at s = 0.35.",
    )
    reads = AxisField(
        "Reads",
        Sampling.reads,
        NumberRange(1e18, usually_large=True),
        "The anneals per setting and embedding.",
    )
    embeddings = AxisField(
        "Embeddings",
        1,
        NumberRange(MOST_CELLS),
        "Take five or more to learn whether a lead is more than chance. A list chooses them by their numbers.",
    )
    calls = AxisField(
        "Calls",
        "",
        NumberRange(MOST_CALLS),
        "Leave it empty to sample whole QUBOs. With a number such as 30, a network of any size is "
        "planned by tiles, for which about 128 reads are enough.",
    )

    description = forms.CharField(required=False, max_length=1000)
    chain_strength = AxisField(
        "Chain strength",
        "",
        NumberRange(1e15, fractions=True),
        "Give numbers, or the rules local, torque or scaled.",
    )
    traffic_seed = AxisField(
        "Traffic seed", "", _SEEDS, "The seed from which generated demands are drawn."
    )
    seed = AxisField("Seed", Sampling.seed, _SEEDS)
    noise = AxisField(
        "Control noise",
        0,
        NumberRange(1, fractions=True),
        "The emulator's random error on fields and couplings, such as 0.01.",
    )
    spin_reversals = AxisField("Spin reversals", 0, NumberRange(1000))
    copies = AxisField(
        "Copies",
        1,
        NumberRange(MOST_COPIES),
        "How often the QUBO lies on the chip. auto is as often as it fits.",
    )
    tile_bits = AxisField(
        "Bits per tile", "", NumberRange(MOST_TILE_BITS), f"With calls. The default is {TILE_BITS}."
    )
    rounds = AxisField(
        "Rounds",
        "",
        NumberRange(MOST_ROUNDS),
        "In place of calls: decompose with one small QUBO per round.",
    )
    dead_qubits = AxisField(
        "Dead qubits",
        0,
        NumberRange(2000),
        "The number of qubits to remove from the emulator's graph.",
    )
    candidates = AxisField(
        "Routes",
        "",
        None,
        "Leave it empty for the paper's routes, or write wide. wide:2:3 allows a detour of 2 "
        "and 3 hops. In a list, the paper's routes go by their stored name, published.",
    )
    limits = _checkboxes(
        "Limits in the compact QUBO",
        [("checked", "none; samples are checked"), ("all", "all")],
        "checked",
    )
    hardware = _checkboxes("The emulator's graph", _hardware_choices, Family.PEGASUS)
    emulator_model = _checkboxes(
        "The classical emulator's model",
        [
            (EmulatorModel.ADVANTAGE.value, "advantage, fitted to hardware"),
            (EmulatorModel.THERMAL.value, "thermal"),
        ],
        EmulatorModel.ADVANTAGE,
    )
    reduce_intersample_correlation = forms.TypedMultipleChoiceField(
        label="Reduce the correlation between reads",
        choices=[("false", "no"), ("true", "yes")],
        coerce=lambda word: str(word) == "true",
        initial=["false"],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    readout_thermalization = AxisField(
        "Readout thermalization (µs)",
        0,
        NumberRange(MOST_REST_US, fractions=True),
        "How long the chip rests after each read.",
    )
    chain_breaks = _checkboxes("Broken chains", ChainBreaks.choices(), ChainBreaks.MAJORITY)
    embedding_timeout = AxisField(
        "Search time per embedding (s)",
        "",
        NumberRange(86_400, fractions=True),
        f"The default is {Placement.timeout:g}.",
    )
    qpu_budget = forms.FloatField(
        label="QPU budget (s)", initial=QPU_BUDGET_SECONDS, min_value=0, max_value=999_999
    )

    main_fields = 10
    """The page shows this many fields at first, and folds the others away."""
    proposal: Proposal
    """What the form asks for. It is set once the form is valid."""

    def __init__(
        self, data: QueryDict | None, user: Visitor, study: Study | None, **initial: str
    ) -> None:
        """With a `study`, show its last design. A field that is changed then holds for all cells."""
        super().__init__(data, initial=initial)
        self._user = user
        self._study = study
        self._last_document = _last_document_of(study) if study else {}
        if study:
            self._offer_own_samplers()
            self._show_last_document()
            self.initial.update(name=study.name, qpu_budget=study.qpu_budget)
            self.fields["name"].disabled = True
            if not values_in_cells(self._last_document, "emulator_model"):
                self.initial["emulator_model"] = self.initial["emulator_model"] or [
                    study.emulator_model
                ]

    def _offer_own_samplers(self) -> None:
        """Add a checkbox for each sampler of the study that is not registered, so that it stays."""
        choices = dict(sampler_choices())
        document = self._last_document
        for value in values_in_cells(document, "sampler") or shared_values(document, "sampler"):
            name = _as_choice(value, list(choices))
            choices.setdefault(name, sampler_label(name))
        cast(forms.ChoiceField, self.fields["sampler"]).choices = list(choices.items())

    def _show_last_document(self) -> None:
        for key, field in self.fields.items():
            values = shared_values(self._last_document, key)
            own = values_in_cells(self._last_document, key)
            if isinstance(field, forms.MultipleChoiceField):
                labels = dict(cast(Choices, field.choices))
                offered = list(labels)
                own = [labels.get(_as_choice(value, offered), value) for value in own]
                self.initial[key] = [_as_choice(value, offered) for value in values]
            else:
                self.initial[key] = ", ".join(map(str, values))
            if own:
                field.required = False
                # The template does not escape help texts.
                field.help_text = escape(f"Left empty, each cell keeps its own: {some(own, 6)}.")

    def clean(self) -> None:
        if self.errors:
            return
        document, scale = extended(self._last_document, self._changes())
        find_sampler = (
            partial(sampler_among, external_samplers_of(self._study)) if self._study else None
        )
        try:
            design = design_of(document, Draft("the study"), scale, find_sampler, stored_definition)
            self.proposal = propose(design, self._user, extend=bool(self._study))
            self.proposal.check()
        except InputError as error:
            raise forms.ValidationError(str(error)) from None

    def _changes(self) -> Document:
        """Return the keys that the user has set, with None for a field that is empty."""
        keys = [*self.changed_data, "name", "qpu_budget"] if self._study else list(self.fields)
        if not self._study and any(
            self.cleaned_data[key] for key in ("calls", "tile_bits", "rounds")
        ):
            keys = [key for key in keys if key not in WHOLE_QUBO_AXES or key in self.changed_data]
        entered = {key: self.cleaned_data[key] for key in keys}
        return {key: None if value in ("", []) else value for key, value in entered.items()}


def _as_choice(value: object, offered: Sequence[str]) -> str:
    """Spell a file's value as its checkbox does. Files may write qnet's own words in capitals."""
    word = str(value).strip()
    return word.lower() if word not in offered and word.lower() in offered else word


def _last_document_of(study: Study) -> Document:
    if not study.designs:
        return design_of_results(study)
    return on_stored_networks(study.designs[-1], sorted(row.pk for row in networks_of(study)))


def network_choices() -> Choices:
    """Return what the network field suggests: the latest stored networks, and the grids."""
    latest = Scenario.objects.filter(derived=False).order_by("-pk")[:_MOST_SUGGESTED_NETWORKS]
    stored = [(f"scenario:{pk}", name) for pk, name in latest.values_list("pk", "name")]
    grids = [(f"grid:{nodes}", f"{nodes} nodes") for nodes in range(3, 17)]
    return stored + grids
