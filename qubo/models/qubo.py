"""QUBOs, their classes and their structures."""

from functools import cached_property

import numpy as np
from django.db import models
from django.urls import reverse
from scipy import sparse

from experimentdb.core.arrays import unpack_arrays
from experimentdb.core.errors import ConsistencyError
from experimentdb.models import ContentAddressed
from networks.models import Scenario
from qubo.core import qubo as plain
from qubo.core.choices import Formulation
from qubo.core.encode import encode
from qubo.core.encoding import Encoding
from qubo.core.histogram import random_guessing
from qubo.core.registry import (
    encoding_choices,
)


class Structure(ContentAddressed):
    """Which bits of a QUBO are coupled. Embeddings belong to it, whatever the coefficients."""

    identity = ("size", "pairs")

    size = models.PositiveIntegerField(help_text="The number of bits, or logical qubits.")
    couplings = models.PositiveIntegerField(
        editable=False, help_text="The number of coupled pairs."
    )
    pairs = models.BinaryField(help_text="An .npz file whose array `pairs` lists them.")

    def __str__(self) -> str:
        return f"{self.size} bits, {self.couplings} couplings"

    def prepare(self) -> None:
        super().prepare()
        self.couplings = len(self.core.pairs)

    @cached_property
    def core(self) -> plain.CouplingGraph:
        return plain.CouplingGraph(self.size, unpack_arrays(self.pairs)["pairs"])


class QuboClass(ContentAddressed):
    """The paper's class: all QUBOs of one penalty, shape and structure."""

    identity = ("structure", "penalty")

    structure = models.ForeignKey(
        Structure, models.PROTECT, related_name="classes", help_text="Its shape and structure."
    )
    penalty = models.FloatField(
        null=True,
        blank=True,
        help_text="p: the weight of the constraints; empty where each kind of row gets its own.",
    )

    class Meta:
        verbose_name = "QUBO class"
        verbose_name_plural = "QUBO classes"

    def __str__(self) -> str:
        return f"QUBO class {self.pk}"


class Qubo(ContentAddressed):
    """One scenario as a quadratic function of bits, whose lowest values should be its best plans."""

    identity = ("scenario", "encoding", "accuracy", "candidates", "limits", "qubo_class", "matrix")
    source_paths = ("scenario__topology",)

    scenario = models.ForeignKey(
        Scenario, models.PROTECT, related_name="qubos", help_text="What it encodes."
    )
    qubo_class = models.ForeignKey(
        QuboClass, models.PROTECT, related_name="qubos", help_text="Its penalty and structure."
    )
    encoding = models.CharField(
        max_length=32,
        choices=encoding_choices,
        help_text="How the problem is written in bits.",
    )
    accuracy = models.PositiveSmallIntegerField(
        help_text="a: demands are rounded up to steps of 1/2^a circuits."
    )
    candidates = models.CharField(
        max_length=40,
        default="published",
        help_text="The routes: published, or wide with its limits.",
    )
    limits = models.JSONField(
        null=True,
        blank=True,
        help_text="The limits that a compact QUBO holds: nodes by number, then circuit paths. Null for all.",
    )
    matrix = models.BinaryField(
        help_text="An .npz file of the upper triangle as CSR (data, indices, indptr) and the offset."
    )
    random_energies = models.JSONField(
        editable=False, help_text="The energy histogram of random guessing."
    )

    class Meta:
        verbose_name = "QUBO"

    def __str__(self) -> str:
        return f"QUBO {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("qubo", args=[self.pk])

    def prepare(self) -> None:
        super().prepare()
        built, stored = self.encoded.qubo, self.qubo_class.structure.core
        if built.size != stored.size or not np.array_equal(built.structure.pairs, stored.pairs):
            raise ConsistencyError("the QUBO does not have its class's structure")
        self.random_energies = random_guessing(built)

    @property
    def formulation(self) -> Formulation:
        limits = None if self.limits is None else tuple(self.limits)
        return Formulation(
            self.encoding,
            self.accuracy,
            self.qubo_class.penalty,
            limits,
            self.candidates,
        )

    @cached_property
    def encoded(self) -> Encoding:
        """Built afresh, to decode samples with, and held against the stored matrix."""
        encoded = encode(self.scenario.core, self.formulation)
        built, arrays = encoded.qubo, unpack_arrays(self.matrix)
        parts = (arrays["data"], arrays["indices"], arrays["indptr"])
        size = len(arrays["indptr"]) - 1
        if size != built.size or not (
            np.isclose(arrays["offset"], built.offset)
            and np.allclose(
                (sparse.csr_array(parts, (size, size)) - built.triangular).data, 0, atol=1e-6
            )
        ):
            raise ConsistencyError("the QUBO's matrix is not what its scenario encodes to")
        return encoded
