"""The form that asks for a plan."""

from collections.abc import Callable, Mapping
from typing import Any

from django import forms

from networks.core.basics import caps
from networks.core.choices import CandidateSet
from networks.core.formats.options import SEEDS
from networks.core.solvers.registry import DEFAULT_SOLVER, SOLVERS, is_missing
from networks.models import Plan, Scenario

LONGEST_SOLVE_SECONDS = 600
_MOVE_COST = 0.1
"""Whoever starts from a plan wants few changes. At a loop's price, a search of seconds moves
hundreds of demands to save a few circuits."""
ROUTE_CHOICES = (
    (CandidateSet.FREE.value, "Any chain of circuits (free)"),
    (CandidateSet.WIDE.value, "A list of short chains (wide)"),
    (CandidateSet.PUBLISHED.value, "The paper's routes"),
)


def solver_field(choices: Callable[[], list[tuple[str, str]]], initial: str) -> forms.ChoiceField:
    """Offer those of the choices that are installed."""
    return forms.ChoiceField(
        choices=lambda: [(name, label) for name, label in choices() if not is_missing(name)],
        initial=initial,
        error_messages={"invalid_choice": "No solver named %(value)s is installed."},
    )


def _solver_choices() -> list[tuple[str, str]]:
    return [(entry.name, f"{entry.name} ({entry.label})") for entry in SOLVERS]


def time_limit_field(initial: float) -> forms.FloatField:
    return forms.FloatField(
        label="Time limit (s)", initial=initial, min_value=0.01, max_value=LONGEST_SOLVE_SECONDS
    )


def move_cost_field(initial: float, required: bool) -> forms.FloatField:
    return forms.FloatField(
        label="Cost of a move", initial=initial, min_value=0, max_value=1e6, required=required
    )


def _demand_ends(scenario: Scenario) -> set[tuple[str, str]]:
    return {(source, target) for source, target, _ in scenario.traffic.demands}


class SolveForm(forms.Form):
    solver = solver_field(_solver_choices, DEFAULT_SOLVER)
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
    start = forms.ModelChoiceField(
        Plan.objects.filter(cost__isnull=False), label="Start from", required=False
    )
    move_cost = move_cost_field(_MOVE_COST, required=False)

    def __init__(
        self, data: Mapping[str, Any] | None = None, scenario: Scenario | None = None
    ) -> None:
        """`scenario` is the network to solve, unless the form has a field of that name."""
        super().__init__(data)
        self._scenario = scenario

    def clean(self) -> None:
        start = self.cleaned_data.get("start")
        scenario = self.cleaned_data.get("scenario", self._scenario)
        if start and scenario and _demand_ends(scenario).isdisjoint(_demand_ends(start.scenario)):
            self.add_error(
                "start", f"Plan {start.pk} shares no demand with this network. Choose another."
            )

    def offer_starts(self, labels: dict[int, str]) -> None:
        """List only these plans, by their ids. A request may still name any other."""
        self.fields["start"].widget.choices = [("", "no plan"), *labels.items()]

    def options(self) -> dict[str, Any]:
        """Return what `request_plan` takes. The cost of a move matters only with a start."""
        options = dict(self.cleaned_data)
        start = options.pop("start")
        move_cost = options.pop("move_cost")
        if start:
            options |= {
                "plan": start.pk,
                "move_cost": _MOVE_COST if move_cost is None else move_cost,
            }
        return options
