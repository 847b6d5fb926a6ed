"""The form that asks for a plan."""

from django import forms

from networks.core.choices import CandidateSet
from networks.core.formats.options import SEEDS
from networks.core.model import caps
from networks.core.solvers.registry import DEFAULT_SOLVER, SOLVERS

LONGEST_SOLVE_SECONDS = 600
ROUTE_CHOICES = (
    (CandidateSet.FREE.value, "Any chain of circuits (free)"),
    (CandidateSet.WIDE.value, "A list of short chains (wide)"),
    (CandidateSet.PUBLISHED.value, "The paper's routes"),
)


def _solver_choices() -> list[tuple[str, str]]:
    return [(entry.name, f"{entry.name} ({entry.label})") for entry in SOLVERS]


def time_limit_field(initial: float) -> forms.FloatField:
    return forms.FloatField(
        label="Time limit (s)", initial=initial, min_value=0.01, max_value=LONGEST_SOLVE_SECONDS
    )


class SolveForm(forms.Form):
    solver = forms.ChoiceField(choices=_solver_choices, initial=DEFAULT_SOLVER)
    candidates = forms.ChoiceField(
        label="Routes", choices=ROUTE_CHOICES, initial=CandidateSet.FREE.value
    )
    time_limit = time_limit_field(initial=3)
    accuracy = forms.IntegerField(
        label="Round demands (a)",
        required=False,
        min_value=0,
        max_value=caps.ACCURACY,
        widget=forms.NumberInput({"placeholder": "no"}),
    )
    seed = forms.IntegerField(initial=1, min_value=0, max_value=SEEDS - 1)
