"""The table of studies."""

from django.db import models
from django.urls import reverse

from annealing.core.settings import QPU_BUDGET_SECONDS, EmulatorModel
from annealing.models.decomposition import Decomposition
from annealing.models.submission import Submission
from annealing.permissions import USE_QPU
from experimentdb.core.permissions import Permission
from experimentdb.models import Record


class Study(Record):
    """A named sweep over parameters. Extending it adds results and changes none."""

    mutable = Record.mutable | {"description", "designs", "qpu_budget"}
    source_paths = ("submissions__qubo__scenario__topology", "decompositions__scenario__topology")

    name = models.CharField(
        max_length=200, unique=True, help_text="A file of the same name extends this study."
    )
    description = models.TextField(blank=True, help_text="What it is for.")
    designs = models.JSONField(
        default=list, help_text="Each document that it was started or extended with."
    )
    imported_reads = models.JSONField(
        default=dict,
        blank=True,
        help_text="The reads of each cell that came in an archive, and so have no jobs here.",
    )
    qpu_budget = models.FloatField(
        default=QPU_BUDGET_SECONDS, help_text="The QPU seconds that all of it may take."
    )
    emulator_model = models.CharField(
        max_length=20,
        choices=EmulatorModel.choices(),
        default=EmulatorModel.ADVANTAGE.value,
        help_text="The emulator's model where a design names none. Studies of release 0.1.0 keep thermal.",
    )
    submissions = models.ManyToManyField(
        Submission,
        blank=True,
        related_name="studies",
        help_text="Its results. Studies that ask for the same one share it.",
    )
    decompositions = models.ManyToManyField(
        Decomposition, blank=True, related_name="studies", help_text="Its results in rounds."
    )

    class Meta:
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @property
    def job_permission(self) -> Permission:
        """The permission that a user needs to run its quantum jobs again."""
        return USE_QPU
