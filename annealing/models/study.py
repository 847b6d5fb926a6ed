"""The table of studies."""

from collections.abc import Iterator
from typing import Any

from django.db import models
from django.db.models import F, Max, Q
from django.urls import reverse
from django.utils import timezone

from annealing.core.settings.chip import EmulatorModel
from annealing.core.settings.sampling import QPU_BUDGET_SECONDS
from annealing.core.settings.values import text
from annealing.models.decomposition import Decomposition
from annealing.models.submission import Submission
from annealing.permissions import USE_QPU
from experimentdb.access import Visitor
from experimentdb.core.permissions import Permission
from experimentdb.models import Record


class Study(Record):
    """A named sweep over parameters. Extending it adds results and changes none."""

    mutable = Record.mutable | {
        "description",
        "next_description",
        "last_public_link",
        "imported_reads",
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
    next_description = models.TextField(
        blank=True,
        help_text="A description given while it was public. It applies once it is published again.",
    )
    authors = models.CharField(
        max_length=1000,
        blank=True,
        help_text="Whom a citation names, with semicolons between them, and an organisation in "
        "{braces}. They are public with it.",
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
    last_public_link = models.BigIntegerField(
        null=True,
        editable=False,
        help_text="The id of the newest link of a study to a submission when it was last published. Visitors do "
        "not find later submissions in it, even those that are public through another study.",
    )
    decompositions = models.ManyToManyField(
        Decomposition, blank=True, related_name="studies", help_text="Its results in rounds."
    )

    class Meta:
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        """While it is public, a new description waits in `next_description` for a curator.

        A design that gives the current description again takes the waiting one back.
        """
        rows = Study.objects.filter(pk=self.pk)
        stored = rows.only("published", "description", "designs").first()
        if stored and stored.description != self.description:
            self.next_description = self.description if stored.published else ""
            if stored.published:
                self.description = stored.description
        elif stored and stored.designs != self.designs and self._last_design_gives_description():
            self.next_description = ""
        super().save(**options)

    def _last_design_gives_description(self) -> bool:
        written = self.designs[-1].get("description") if self.designs else None
        return bool(written) and text(written) == self.description

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    def collected(self) -> Iterator[Record]:
        yield from self.submissions.only("owner", "published")
        yield from self.decompositions.defer("candidates")

    @classmethod
    def note_publication(cls, rows: models.QuerySet["Study"]) -> None:
        rows.filter(first_published=None, published=False).update(first_published=timezone.now())
        rows.exclude(next_description="").update(
            description=F("next_description"), next_description=""
        )
        newest_link = cls.links().aggregate(newest=Max("pk"))["newest"]
        rows.update(last_public_link=newest_link or 0)

    @classmethod
    def links(cls, public: bool = False) -> models.QuerySet[Any]:
        """The pairs of a `study` and a `submission` of it. With `public`, those that visitors see."""
        links: models.QuerySet[Any] = cls.submissions.through.objects.all()
        if not public:
            return links
        was_there = Q(study__last_public_link=None) | Q(pk__lte=F("study__last_public_link"))
        return links.filter(was_there, study__published=True, submission__published=True)

    @classmethod
    def links_visible_to(cls, user: Visitor) -> models.QuerySet[Any]:
        return cls.links(public=not user.is_authenticated)

    @classmethod
    def held_in_public(cls, rows: models.QuerySet[Any], field: str) -> models.QuerySet[Any, Any]:
        if field == "submissions":
            return cls.links(public=True).filter(study__in=rows).values("submission")
        return super().held_in_public(rows, field)

    def public_submissions(self) -> models.QuerySet[Submission]:
        public_links = self.links(public=True).filter(study=self)
        return Submission.objects.filter(pk__in=public_links.values("submission"))

    def unpublished_edits(self) -> dict[str, str]:
        return {"description": self.next_description} if self.next_description else {}

    @property
    def job_permission(self) -> Permission:
        """The permission that a user needs to run its quantum jobs again."""
        return USE_QPU
