"""Verified plans."""

from functools import cached_property

from django.db import models
from django.urls import reverse

from experimentdb.core.errors import ConsistencyError
from experimentdb.models import Personal, Record
from experimentdb.models.fields import AmountField
from networks.core.basics.modes import Mode
from networks.core.formats.draft import Draft
from networks.core.formats.writers.plan_file import plan_from_document
from networks.core.result import Result, Status
from networks.core.verification import verify
from networks.models.scenario import Scenario


class Plan(Personal):
    """Circuits and routes that were verified in exact arithmetic, or the reasons why there are none."""

    identity = (
        "scenario",
        "solver",
        "accuracy",
        "candidates",
        "lower_bound",
        "allocation",
        "reasons",
    )
    identity_if_set = ("withdrawn",)
    source_paths = ("scenario__topology",)

    scenario = models.ForeignKey(
        Scenario,
        models.PROTECT,
        related_name="plans",
        help_text="The scenario whose demands it carries.",
    )
    solver = models.CharField(max_length=240, help_text="The solver or sampler that found it.")
    accuracy = models.PositiveSmallIntegerField(
        null=True,
        blank=True,
        help_text="If set, the circuits and the bound are for demands rounded up to steps of "
        "1/2^a of a circuit (the paper's a).",
    )
    candidates = models.CharField(
        max_length=40,
        default="published",
        help_text="The set of routes that demands chose from. The bound and the status hold only for this set.",
    )
    status = models.CharField(
        max_length=10,
        choices=[(status.value, status.value) for status in Status],
        editable=False,
        help_text="Optimal and infeasible are proven, within the candidates, for the demands of its scenario.",
    )
    cost = AmountField(
        null=True, editable=False, help_text="What its circuits cost; without modes, their number."
    )
    circuit_count = models.PositiveIntegerField(
        null=True, editable=False, help_text="The number of circuits."
    )
    lower_bound = AmountField(
        null=True,
        blank=True,
        help_text="No plan on the same candidates costs less; empty if none exists.",
    )
    true_cost = AmountField(
        null=True,
        blank=True,
        help_text="If an accuracy is set: what the same routes cost for the unrounded demands.",
    )
    seconds = models.FloatField(
        help_text="The seconds that solving took, without reading the scenario."
    )
    allocation = models.JSONField(
        null=True, blank=True, help_text="The circuits and routes, as in a plan file."
    )
    reasons = models.JSONField(
        default=list,
        blank=True,
        help_text="Why there is no plan, or what else must be known of it.",
    )
    withdrawn = models.TextField(
        blank=True,
        help_text="A bound or proof that an earlier release gave, and that does not hold.",
    )

    def __str__(self) -> str:
        return f"plan {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("plan", args=[self.pk])

    @property
    def verdict(self) -> str:
        """Its status for people: a plan that leaves demands out is partial, however cheap it is."""
        return "partial" if self.cost is not None and self.scenario.unserved_count else self.status

    def parts(self) -> list[Record]:
        return [self.scenario] if self.scenario.derived else []

    def prepare(self) -> None:
        super().prepare()
        self.__dict__.pop("result", None)  # The columns may have changed since it was cached.
        result = self.result
        if result.plan:
            verify(self.scenario.core, result.plan)
            if self.lower_bound is None or self.lower_bound > result.plan.cost:
                raise ConsistencyError("the plan's lower bound is missing or above its cost")
        self.status = result.status
        self.cost = result.plan.cost if result.plan else None
        self.circuit_count = result.plan.circuit_count if result.plan else None

    @cached_property
    def result(self) -> Result:
        plan = None
        if self.allocation is not None:
            plan = plan_from_document(
                self.allocation, Draft("plan"), [Mode(**mode) for mode in self.scenario.modes]
            )
        return Result(
            plan=plan,
            lower_bound=self.lower_bound,
            seconds=self.seconds,
            solver=self.solver,
            accuracy=self.accuracy,
            true_cost=self.true_cost,
            reasons=tuple(self.reasons),
            candidates=self.candidates,
        )
