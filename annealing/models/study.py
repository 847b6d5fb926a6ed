"""The table of studies."""

from collections.abc import Iterator

from django.db import models
from django.urls import reverse
from django.utils import timezone

from annealing.core.settings import QPU_BUDGET_SECONDS, EmulatorModel
from annealing.models.decomposition import Decomposition
from annealing.models.submission import Submission
from annealing.permissions import USE_QPU
from experimentdb.core.permissions import Permission
from experimentdb.models import Record


class Study(Record):
    """A named sweep over parameters. Extending it adds results and changes none."""

    mutable = Record.mutable | {
        "description",
        "authors",
        "first_published",
        "designs",
        "qpu_budget",
    }
    source_paths = ("submissions__qubo__scenario__topology", "decompositions__scenario__topology")

    name = models.CharField(
        max_length=200, unique=True, help_text="A file of the same name extends this study."
    )
    description = models.TextField(blank=True, help_text="What it is for.")
    authors = models.CharField(
        max_length=1000,
        blank=True,
        help_text="Whom a citation names, with semicolons between them. They are public with it.",
    )
    first_published = models.DateTimeField(
        null=True, blank=True, help_text="When it was first made public here, if that is known."
    )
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

    def collected(self) -> Iterator[Record]:
        yield from self.submissions.only("owner", "published")
        yield from self.decompositions.defer("candidates")

    @classmethod
    def note_publication(cls, rows: models.QuerySet["Study"]) -> None:
        rows.filter(first_published=None, published=False).update(first_published=timezone.now())

    @property
    def job_permission(self) -> Permission:
        """The permission that a user needs to run its quantum jobs again."""
        return USE_QPU
