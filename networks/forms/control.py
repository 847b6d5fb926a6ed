"""Setting up and stepping a loop, on a page or through the API."""

import json

from django import forms

from networks.core.choices import parse_candidates
from networks.core.formats.nodelink import scenario_document
from networks.core.formats.options import SEEDS, ReadOptions, Upload
from networks.core.operation.control import Policy
from networks.core.operation.replay import TimedMatrix, read_matrices
from networks.forms.plans import ROUTE_CHOICES
from networks.models import ControlLoop, Scenario
from networks.services.control import solver_names


class LoopForm(forms.Form):
    scenario = forms.ModelChoiceField(
        Scenario.objects.filter(derived=False).only("name").order_by("-pk"),
        label="Network",
        empty_label=None,
    )
    solver = forms.ChoiceField(
        choices=lambda: [(name, name) for name in solver_names()], initial=Policy.solver
    )
    candidates = forms.ChoiceField(label="Routes", choices=ROUTE_CHOICES, initial=Policy.candidates)
    time_limit = forms.FloatField(
        label="Time per step (s)", initial=Policy.time_limit, min_value=0.01, max_value=10
    )
    move_cost = forms.FloatField(
        label="Cost of a move", initial=Policy.move_cost, min_value=0, max_value=1e6
    )
    seed = forms.IntegerField(initial=1, min_value=0, max_value=SEEDS - 1)

    def policy(self) -> Policy:
        """The settings of a valid form."""
        given = self.cleaned_data
        return Policy(
            solver=given["solver"],
            candidates=parse_candidates(given["candidates"]),
            time_limit=given["time_limit"],
            move_cost=given["move_cost"],
            seed=given["seed"],
        )


def uploaded_matrices(
    loop: ControlLoop, files: list[Upload], scale: float | None = None
) -> list[TimedMatrix]:
    """Read uploaded traffic matrices, whose node names must be those of the loop's network."""
    network = Upload(
        "the loop's network", json.dumps(scenario_document(loop.scenario.core)).encode()
    )
    _scenario, matrices = read_matrices(network, files, ReadOptions(scale=scale))
    return matrices
