"""Decompositions and their rounds."""

from django.db import models
from django.urls import reverse

from annealing.core.methods.controls import Controls
from annealing.core.settings.samplers import LONGEST_NAME, sampler_kind, sampler_label
from annealing.core.settings.sampling import PRESOLVE_LABEL
from experimentdb.core.machine import library_versions
from experimentdb.models import Checked, Record
from experimentdb.models.fields import AmountField
from networks.core.solvers.interface import REFERENCE
from networks.models import Plan, Scenario
from qubo.models import Embedding


class Decomposition(Record):
    """A scenario improved round by round through a sampler, beside the same rounds with the controls."""

    source_paths = ("scenario__topology",)

    scenario = models.ForeignKey(
        Scenario,
        models.PROTECT,
        related_name="+",
        help_text="What was solved, on its true demands.",
    )
    sampler = models.CharField(max_length=LONGEST_NAME, help_text="What drew the samples.")
    quantum = models.BooleanField(help_text="Whether a QPU drew them. The emulator is classical.")
    sampling = models.JSONField(
        help_text="The reads, schedule, seed and chain settings of each round."
    )
    libraries = models.JSONField(
        default=library_versions, help_text="The versions of Python and the libraries."
    )
    candidates = models.BinaryField(
        blank=True,
        help_text="An .npz file of the candidate routes, which its rounds name by number. It is "
        "empty only where release 0.1.0 found no plan.",
    )
    bits = models.PositiveIntegerField(help_text="The moves offered in each round.")
    tiles = models.PositiveIntegerField(
        default=0, help_text="The tiles that share those bits; 0 where each round is one QUBO."
    )
    embedding = models.ForeignKey(
        Embedding,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The embedding that all its rounds share.",
    )
    account = models.CharField(
        max_length=80, help_text="The key under which its QPU problems are charged to a budget."
    )
    cell = models.CharField(
        max_length=64,
        blank=True,
        help_text="For that of a study: a hash of all that its cell asks for.",
    )
    requested_rounds = models.PositiveIntegerField(
        null=True,
        blank=True,
        help_text="The most rounds that it could run; empty for release 0.1.0.",
    )
    rounds_run = models.PositiveIntegerField(help_text="The rounds that were run.")
    calls = models.PositiveIntegerField(
        null=True,
        blank=True,
        help_text="The problems that the sampler was given; empty for release 0.1.0.",
    )
    qpu_seconds = models.FloatField(
        null=True,
        blank=True,
        help_text="Their access time: measured on a QPU, or else estimated for an Advantage2.",
    )
    stopped = models.TextField(blank=True, help_text="Why it ended early.")
    seconds = models.FloatField(help_text="The time of the rounds, without the control.")
    start_cost = AmountField(
        null=True,
        blank=True,
        help_text="The cost before the first round; empty if that plan broke a limit.",
    )
    control_cost = AmountField(
        null=True, blank=True, help_text="The best that random bits reached in as many rounds."
    )
    control_density = models.FloatField(
        default=0.5, help_text="The share of ones among those random bits."
    )
    descent_cost = AmountField(
        null=True, blank=True, help_text="The best that steepest descent reached in as many rounds."
    )
    direct_cost = AmountField(
        null=True,
        blank=True,
        help_text="The cost of direct routes, which need no search; empty if they break a limit.",
    )
    reference = models.ForeignKey(
        Plan,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The classical solver's plan, for comparison.",
    )
    plan = models.ForeignKey(
        Plan,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The best plan of any round.",
    )

    def __str__(self) -> str:
        return f"decomposition {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("decomposition", args=[self.pk])

    def parts(self) -> list[Record]:
        """Its reference may be a plan that someone asked for, which then stays."""
        references = self.scenario.plans.filter(pk=self.reference_id or 0, solver=REFERENCE)
        return [*filter(None, [self.plan]), *references]

    @property
    def controls(self) -> Controls:
        return Controls(self.direct_cost, self.control_cost, self.descent_cost)

    @property
    def sampler_kind(self) -> str:
        return sampler_kind(self.sampler, self.quantum)

    @property
    def sampler_label(self) -> str:
        return sampler_label(self.sampler) if self.bits else PRESOLVE_LABEL


class Round(Checked):
    """One QUBO of a decomposition, and its reads."""

    decomposition = models.ForeignKey(
        Decomposition,
        models.PROTECT,
        related_name="rounds",
        help_text="The decomposition that it belongs to.",
    )
    number = models.PositiveIntegerField(help_text="Its place among the rounds, from 1.")
    routes = models.JSONField(
        help_text="The candidate route that each bit offers, by its number; -1 for an unused bit."
    )
    reads = models.BinaryField(
        help_text="One read after the other, each packed into whole bytes, the first bit highest."
    )
    taken = models.PositiveSmallIntegerField(help_text="The moves that were made.")
    cost = AmountField(
        null=True,
        blank=True,
        help_text="The cost after it, or with tiles the lowest so far; empty until the limits are met.",
    )
    control_cost = AmountField(
        null=True,
        blank=True,
        help_text="The cost after this round of the control, on random bits.",
    )
    descent_cost = AmountField(
        null=True, blank=True, help_text="The same with steepest descent in the sampler's place."
    )
    calls = models.PositiveIntegerField(default=1, help_text="The problems that its reads took.")
    qpu_seconds = models.FloatField(
        null=True, blank=True, help_text="Their access time, measured or estimated."
    )

    def __str__(self) -> str:
        return f"round {self.number}"

    @classmethod
    def public_rows(cls) -> models.QuerySet["Round"]:
        return cls.objects.filter(decomposition__published=True)
