"""Setting up and stepping a loop, on a page or through the API."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict

from experimentdb.core.errors import InputError
from networks.core.basics import caps
from networks.core.choices import parse_candidates
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.formats.options import SEEDS, ReadOptions, Upload
from networks.core.operation.control import Policy
from networks.core.replay import TimedMatrix, natural_order, read_matrices
from networks.forms.plans import ROUTE_CHOICES, move_cost_field, solver_field
from networks.forms.scenarios import demand_fields, demand_options
from networks.models import ControlLoop, Scenario
from networks.services.control import solver_names


class LoopForm(forms.Form):
    scenario = forms.ModelChoiceField(
        Scenario.objects.filter(derived=False).only("name").order_by("-pk"),
        label="Network",
        empty_label=None,
    )
    solver = solver_field(lambda: [(name, name) for name in solver_names()], Policy.solver)
    candidates = forms.ChoiceField(label="Routes", choices=ROUTE_CHOICES, initial=Policy.candidates)
    time_limit = forms.FloatField(
        label="Time per step (s)", initial=Policy.time_limit, min_value=0.01, max_value=10
    )
    move_cost = move_cost_field(Policy.move_cost, required=True)
    seed = forms.IntegerField(initial=1, min_value=0, max_value=SEEDS - 1)
    name = forms.CharField(
        required=False,
        max_length=caps.NAME_LENGTH,
        widget=forms.TextInput({"placeholder": "after its network"}),
    )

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


class ReplayForm(forms.Form):
    """Uploaded traffic matrices, whose node names must be those of the loop's network."""

    main_fields = 1
    """A page shows this many fields at once, and the rest under "More options"."""
    matrices: list[TimedMatrix]
    """Set once the form is valid. They are in the order of their files' names, with 9 before 10."""

    def __init__(
        self,
        loop: ControlLoop,
        data: QueryDict | None = None,
        files: Sequence[Upload] = (),
        **options: Any,
    ) -> None:
        super().__init__(data, **options)
        self.fields |= demand_fields()
        self._loop = loop
        self._files = sorted(files, key=lambda file: natural_order(file.name))

    def clean(self) -> None:
        if self.errors:
            return
        document = scenario_document(replace(self._loop.scenario.core, warnings=()))
        network = Upload("the loop's network", json.dumps(document).encode())
        try:
            options = ReadOptions.as_typed(**demand_options(self.cleaned_data))
            _, self.matrices = read_matrices(network, self._files, options)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
