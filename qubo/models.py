"""QUBOs, their classes, hardware graphs and embeddings."""

from functools import cached_property

import numpy as np
from django.db import models
from django.urls import reverse
from scipy import sparse

from experimentdb.core.arrays import unpack_arrays
from experimentdb.core.errors import ConsistencyError
from experimentdb.models import Addressed
from networks.models import Scenario
from qubo.core import qubo as plain
from qubo.core.chip import Chip
from qubo.core.choices import EncodingName, Formulation
from qubo.core.embedding import Layout, NoEmbedding
from qubo.core.encode import encode
from qubo.core.encoding import Encoding
from qubo.core.histogram import random_guessing


class Structure(Addressed):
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
    def core(self) -> plain.Structure:
        return plain.Structure(self.size, unpack_arrays(self.pairs)["pairs"])


class QuboClass(Addressed):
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


class Qubo(Addressed):
    """One scenario as a quadratic function of bits, whose lowest values should be its best plans."""

    identity = ("scenario", "encoding", "accuracy", "qubo_class", "matrix")

    scenario = models.ForeignKey(
        Scenario, models.PROTECT, related_name="qubos", help_text="What it encodes."
    )
    qubo_class = models.ForeignKey(
        QuboClass, models.PROTECT, related_name="qubos", help_text="Its penalty and structure."
    )
    encoding = models.CharField(
        max_length=20,
        choices=EncodingName.choices(),
        help_text="How the problem is written in bits.",
    )
    accuracy = models.PositiveSmallIntegerField(
        help_text="a: demands are rounded up to steps of 1/2^a circuits."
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
        return Formulation(EncodingName(self.encoding), self.accuracy, self.qubo_class.penalty)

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


class Hardware(Addressed):
    """One working graph of a chip: an ideal one, or a solver's at some time."""

    identity = ("name", "graph")

    name = models.CharField(max_length=200, help_text="The ideal graph's name, or the solver's.")
    family = models.CharField(max_length=20, help_text="pegasus, zephyr or chimera.")
    shape = models.JSONField(help_text="The family's size parameters, as D-Wave gives them.")
    qubits = models.PositiveIntegerField(editable=False, help_text="The number of working qubits.")
    couplers = models.PositiveIntegerField(
        editable=False, help_text="The number of working couplers."
    )
    graph = models.BinaryField(help_text="An .npz file with the arrays `qubits` and `couplers`.")

    class Meta:
        verbose_name = "hardware graph"

    def __str__(self) -> str:
        return self.name

    def prepare(self) -> None:
        super().prepare()
        self.qubits, self.couplers = len(self.chip.qubits), len(self.chip.couplers)

    @cached_property
    def chip(self) -> Chip:
        return Chip(self.name, self.family, tuple(self.shape), **unpack_arrays(self.graph))


class Embedding(Addressed):
    """A verified chain of qubits for each bit of a structure; or the reason why none was found."""

    identity = ("structure", "hardware", "number", "chains", "timeout")

    structure = models.ForeignKey(
        Structure, models.PROTECT, related_name="embeddings", help_text="What is embedded."
    )
    hardware = models.ForeignKey(
        Hardware, models.PROTECT, related_name="embeddings", help_text="Where it is embedded."
    )
    number = models.PositiveIntegerField(
        help_text="Tells a structure's embeddings apart, from 1, and seeds the search."
    )
    chains = models.JSONField(
        null=True, blank=True, help_text="The qubits of each bit; empty if none was found."
    )
    reason = models.TextField(blank=True, help_text="Why none was found.")
    origin = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The embedding on an earlier working graph that it was taken over or repaired from.",
    )
    physical_qubits = models.PositiveIntegerField(
        null=True, editable=False, help_text="The qubits in all chains."
    )
    longest_chain = models.PositiveIntegerField(
        null=True, editable=False, help_text="The qubits in the longest."
    )
    timeout = models.FloatField(help_text="The seconds that the search was allowed.")
    seconds = models.FloatField(help_text="The seconds that it took.")

    def __str__(self) -> str:
        return f"embedding {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("embedding", args=[self.pk])

    def prepare(self) -> None:
        super().prepare()
        if (self.chains is None) != bool(self.reason):
            raise ConsistencyError("an embedding has either chains or a reason")
        if self.chains is not None:
            self.__dict__.pop("layout", None)
            lengths = self.layout.lengths
            self.physical_qubits, self.longest_chain = (
                int(lengths.sum()),
                int(lengths.max(initial=0)),
            )

    @cached_property
    def layout(self) -> Layout:
        if self.chains is None:
            raise NoEmbedding(f"no embedding: {self.reason}")
        return Layout.of(self.structure.core, self.chains, self.hardware.chip)
