"""The form that starts or extends a study, and what both it and the API check."""

from contextlib import suppress
from typing import Any

from django import forms

from annealing.core.design import Design, Source, design_of
from annealing.core.design_file import BUNDLED, read_design
from annealing.core.settings import QPU_BUDGET_SECONDS, ChainBreaks, SamplerName, Sampling
from annealing.models import Study
from annealing.services.studies import Proposal
from experimentdb.access import require_qpu, require_steering
from experimentdb.core.errors import InputError
from networks.core import limits
from networks.core.formats.draft import Draft
from networks.models import Scenario
from networks.services import stored_or_catalogued
from qubo.core.choices import EncodingName, Family, Formulation

MOST_READS = 50_000_000
_LISTS = (
    "network",
    "accuracy",
    "penalty",
    "schedule",
    "chain_strength",
    "traffic_seed",
    "seed",
    "noise",
    "spin_reversals",
    "reads",
    "embeddings",
)


def propose(design: Design, user: Any, extend: bool) -> Proposal:
    """For a request from outside: within its user's rights, and without the server's files."""
    study = Study.objects.filter(name=design.name).first()
    if study and not extend:
        raise InputError(
            "a study of this name exists; choose another name, or extend it from its page"
        )
    if study:
        require_steering(user, study)
    limits.at_most(sum(cell.sampling.reads for cell in design.cells), MOST_READS, "reads")
    if any(cell.sampling.sampler.quantum for cell in design.cells) or (
        study and study.qpu_budget < design.qpu_budget
    ):
        require_qpu(user)

    def read(source: Source) -> Any:
        return stored_or_catalogued(source.network, design.reading, source.traffic_seed)

    return Proposal(design, read, study)


def paper_design(scale: float) -> Design:
    return read_design(BUNDLED / "paper.toml", scale)


def _values(label: str, initial: object, help_text: str = "") -> forms.CharField:
    return forms.CharField(
        label=label, initial=initial, required=False, max_length=1000, help_text=help_text
    )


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
    network = forms.CharField(
        initial="grid:6",
        max_length=1000,
        widget=forms.TextInput({"list": "networks"}),
        help_text="grid:N, or a stored network as scenario:ID.",
    )
    sampler = _words(
        "Sampler", [(name.value, name.label) for name in SamplerName], SamplerName.EMULATOR
    )
    encoding = _words("Encoding", EncodingName.choices(), Formulation.encoding)
    accuracy = _values("Accuracy a", 3, "Demands are rounded up to 1/2^a of a circuit.")
    penalty = _values("Penalty p", "1, 4, auto", "auto is proven to hold the constraints.")
    schedule = _values(
        "Schedule (µs)", "20, 100, 100@0.35+20", "100@0.35+20 pauses for 20 µs at s = 0.35."
    )
    reads = _values("Reads", Sampling.reads, "For each setting on each embedding.")
    embeddings = _values("Embeddings", 1)

    description = _values("Description", "")
    chain_strength = _values("Chain strength", "", "Numbers, or local, torque or scaled.")
    traffic_seed = _values("Traffic seed", "", "For generated networks.")
    seed = _values("Seed", Sampling.seed)
    noise = _values("Control noise", 0, "Of the emulator, such as 0.01.")
    spin_reversals = _values("Spin reversals", 0)
    hardware = _words("The emulator's graph", Family.choices(), Family.PEGASUS)
    chain_breaks = _words("Broken chains", ChainBreaks.choices(), ChainBreaks.MAJORITY)
    qpu_budget = forms.FloatField(label="QPU budget (s)", initial=QPU_BUDGET_SECONDS, min_value=0)

    main_fields = 9
    proposal: Proposal

    def __init__(self, data: Any, user: Any, study: Study | None, **initial: Any) -> None:
        self._base = dict(study.designs[-1]) if study and study.designs else {}
        if study:  # What the last design left out stays blank, and what the form lacks is kept.
            initial = {key: self._shown(key, self._base.get(key, [])) for key in self.base_fields}
            initial |= {"name": study.name, "qpu_budget": study.qpu_budget}
        super().__init__(data, initial=initial)
        self._user, self._study = user, study
        self.fields["name"].disabled = bool(study)

    def _shown(self, key: str, value: Any) -> Any:
        values = value if isinstance(value, list) else [value]
        return (
            values
            if isinstance(self.base_fields[key], forms.MultipleChoiceField)
            else ", ".join(map(str, values))
        )

    def clean(self) -> None:
        if self.errors:
            return
        document = {key: value for key, value in self._base.items() if key not in self.fields}
        document |= {
            key: value for key, value in self.cleaned_data.items() if value not in ("", [])
        }
        for key in document.keys() & set(_LISTS):
            values = [_plain(word) for word in document[key].split(",") if word.strip()]
            document[key] = values[0] if len(values) == 1 else values
        scale = document.pop("reads_scaled_by", 1)
        try:
            design = design_of(document, Draft("the study"), scale)
            self.proposal = propose(design, self._user, bool(self._study))
            _ = self.proposal.estimate
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


def _plain(word: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return word.strip()


def network_choices() -> list[tuple[str, str]]:
    stored = Scenario.objects.filter(derived=False).order_by("-pk").values_list("pk", "name")[:200]
    return [
        *((f"scenario:{pk}", name) for pk, name in stored),
        *((f"grid:{n}", f"{n} nodes") for n in range(3, 17)),
    ]
