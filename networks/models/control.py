"""Control loops and their steps."""

from django.db import models
from django.urls import reverse

from experimentdb.core.permissions import Permission
from experimentdb.core.registry import LONGEST_NAME
from experimentdb.models import Record
from networks.core.basics.outage import Failures
from networks.models.plan import Plan
from networks.models.scenario import Scenario, TrafficMatrix
from networks.permissions import SOLVER_PERMISSIONS


class ControlStep(Record):
    """One traffic matrix and set of failures, and the plan that was in force after it."""

    source_paths = ("plan__scenario__topology",)

    number = models.PositiveIntegerField(help_text="Its position in its loop, counted from 1.")
    request = models.CharField(
        max_length=64,
        blank=True,
        db_index=True,
        help_text="Identifies the request that made it, so that a job that runs twice adds only one step.",
    )
    label = models.CharField(
        max_length=60, blank=True, help_text="The name or time of its traffic matrix."
    )
    warnings = models.JSONField(
        default=list, blank=True, help_text="What was assumed on reading its traffic matrix."
    )
    hours = models.FloatField(help_text="The hours for which its traffic matrix is in force.")
    traffic = models.ForeignKey(
        TrafficMatrix,
        models.PROTECT,
        related_name="steps",
        help_text="All its demands, including those that could not be carried.",
    )
    protected = models.JSONField(
        default=list, blank=True, help_text="Those that were to get a backup, as pairs of nodes."
    )
    cuts = models.JSONField(
        default=list, blank=True, help_text="The links that are down, as pairs of nodes."
    )
    failed_nodes = models.JSONField(default=list, blank=True, help_text="The nodes that are down.")
    plan = models.ForeignKey(
        Plan,
        models.PROTECT,
        related_name="+",
        help_text="The plan in force after it, verified against the working fibres and the served demands.",
    )
    replaced = models.BooleanField(
        help_text="Whether its plan differs from that of the step before."
    )
    unserved = models.JSONField(
        default=list, blank=True, help_text="The demands that cannot be carried, with the reason."
    )
    changes = models.JSONField(
        help_text="Circuits to set up, demands to move and circuits to tear down."
    )
    set_up = models.PositiveIntegerField(help_text="The number of circuits to set up.")
    moved = models.PositiveIntegerField(help_text="The number of demands that change their route.")
    torn_down = models.PositiveIntegerField(help_text="The number of circuits to tear down.")
    seconds = models.FloatField(
        help_text="The seconds from receiving the traffic matrix to having a verified plan."
    )

    def __str__(self) -> str:
        return f"step {self.number}"

    def parts(self) -> list[Record]:
        return [self.plan, self.traffic] if self.plan.scenario.derived else [self.traffic]

    @property
    def failures(self) -> Failures:
        return Failures(self.cuts, self.failed_nodes)


class ControlLoop(Record):
    """A network that is planned anew, from its current plan, for each traffic matrix or failure."""

    source_paths = ("scenario__topology",)

    name = models.CharField(max_length=200, help_text="The name that pages show for it.")
    scenario = models.ForeignKey(
        Scenario,
        models.PROTECT,
        related_name="+",
        help_text="The intact network, and its first traffic.",
    )
    solver = models.CharField(
        max_length=LONGEST_NAME,
        help_text="The name of the classical solver or the sampler that plans each step.",
    )
    candidates = models.CharField(
        max_length=40,
        help_text="The routes that demands choose from: published, wide:DETOUR:CIRCUITS or free:DETOUR.",
    )
    time_limit = models.FloatField(help_text="The seconds that the solver has per step.")
    move_cost = models.FloatField(help_text="The cost that moving one demand must save.")
    seed = models.PositiveIntegerField(help_text="The seed of the solver, and of a generated day.")
    annealing = models.JSONField(
        default=dict,
        blank=True,
        help_text="If the solver is a sampler: its encoding, its sampling settings and its QPU budget.",
    )
    steps = models.ManyToManyField(
        ControlStep,
        blank=True,
        related_name="loops",
        help_text="Its steps, which are published with it.",
    )

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("loop", args=[self.pk])

    def parts(self) -> list[Record]:
        return list(self.steps.all())

    @property
    def job_permission(self) -> Permission | None:
        return SOLVER_PERMISSIONS.get(self.solver)
