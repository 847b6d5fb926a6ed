"""The scaling study."""

from django.db import models
from django.urls import reverse

from experimentdb.models import ContentAddressed, Record
from qubo.core.hardware.families import Family
from qubo.core.registry import encoding_choices
from qubo.models.embedding import Embedding


class ScalingPoint(ContentAddressed):
    """The size of one QUBO of the paper's growing network, and its embedding if one was searched for."""

    identity = ("nodes", "accuracy", "encoding", "family", "seed", "embedding")

    nodes = models.PositiveSmallIntegerField(help_text="The network is grid:N.")
    accuracy = models.PositiveSmallIntegerField(help_text="a.")
    encoding = models.CharField(
        max_length=32,
        choices=encoding_choices,
        help_text="How the problem is written in bits.",
    )
    family = models.CharField(max_length=20, choices=Family.choices(), help_text="The ideal chip.")
    seed = models.PositiveIntegerField(help_text="The seed of the demands.")
    logical_qubits = models.PositiveIntegerField(help_text="The QUBO's bits.")
    couplings = models.PositiveIntegerField(help_text="Its coupled pairs.")
    embedding = models.ForeignKey(
        Embedding,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The search's result; empty if it was too large to try.",
    )

    def __str__(self) -> str:
        return f"grid:{self.nodes}, {self.encoding}, a = {self.accuracy}, {self.family}"


class ScalingStudy(ContentAddressed):
    """The paper's study of how QUBOs and their embeddings grow with the network."""

    identity = ("seed", "timeout")

    seed = models.PositiveIntegerField(help_text="The seed of the demands.")
    timeout = models.FloatField(
        help_text="The seconds that a search is usually given. The smallest networks can get more."
    )
    points = models.ManyToManyField(
        ScalingPoint, blank=True, related_name="+", help_text="What it has measured."
    )

    class Meta:
        verbose_name_plural = "scaling studies"

    def __str__(self) -> str:
        return f"seed {self.seed}, usual search time {self.timeout:g} s"

    def get_absolute_url(self) -> str:
        return reverse("scaling", args=[self.pk])

    def parts(self) -> list[Record]:
        return list(self.points.all())
