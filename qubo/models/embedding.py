"""Hardware graphs and embeddings."""

from functools import cached_property

import numpy as np
from django.db import models
from django.urls import reverse

from experimentdb.core.arrays import unpack_arrays
from experimentdb.core.errors import ConsistencyError
from experimentdb.models import ContentAddressed
from qubo.core.embedding.layout import Layout, NoEmbedding
from qubo.core.embedding.tiling import repeated
from qubo.core.hardware.chip import Chip
from qubo.models.qubo import Structure


class Hardware(ContentAddressed):
    """The working qubits and couplers of a chip: an ideal one, or a QPU as it was at some time."""

    identity = ("name", "graph")
    identity_if_set = ("properties",)

    name = models.CharField(max_length=200, help_text="The ideal graph's name, or the solver's.")
    family = models.CharField(max_length=20, help_text="pegasus, zephyr or chimera.")
    shape = models.JSONField(help_text="The family's size parameters, as D-Wave gives them.")
    qubits = models.PositiveIntegerField(editable=False, help_text="The number of working qubits.")
    couplers = models.PositiveIntegerField(
        editable=False, help_text="The number of working couplers."
    )
    graph = models.BinaryField(help_text="An .npz file with the arrays `qubits` and `couplers`.")
    properties = models.JSONField(
        default=dict,
        blank=True,
        help_text="A real solver's ranges, limits and timing, under the names of D-Wave's API.",
    )

    class Meta:
        verbose_name = "hardware graph"

    def __str__(self) -> str:
        return self.name

    def prepare(self) -> None:
        super().prepare()
        self.qubits = len(self.chip.qubits)
        self.couplers = len(self.chip.couplers)

    @cached_property
    def chip(self) -> Chip:
        graph = unpack_arrays(self.graph)
        shape = tuple(self.shape)
        return Chip(
            self.name, self.family, shape, graph["qubits"], graph["couplers"], self.properties
        )


class Embedding(ContentAddressed):
    """A verified chain of qubits for each bit of a structure; or the reason why none was found."""

    identity = ("structure", "hardware", "number", "chains", "timeout")
    identity_if_set = ("tile", "fills_chip")

    structure = models.ForeignKey(
        Structure, models.PROTECT, related_name="embeddings", help_text="What is embedded."
    )
    hardware = models.ForeignKey(
        Hardware, models.PROTECT, related_name="embeddings", help_text="Where it is embedded."
    )
    tile = models.ForeignKey(
        Structure,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="tilings",
        help_text="Set if its structure is many copies of this one, side by side.",
    )
    fills_chip = models.BooleanField(
        default=False, help_text="Whether it has as many copies as were found."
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
        if self.tile and not np.array_equal(
            repeated(self.tile.core, self.copies).pairs, self.structure.core.pairs
        ):
            raise ConsistencyError("the embedding's structure is not made of copies of its tile")
        if self.chains is not None:
            self.__dict__.pop("layout", None)  # Building it afresh verifies the chains.
            lengths = self.layout.lengths
            self.physical_qubits = int(lengths.sum())
            self.longest_chain = int(lengths.max(initial=0))

    @property
    def copies(self) -> int:
        return self.structure.size // max(self.tile.size, 1) if self.tile else 1

    @cached_property
    def layout(self) -> Layout:
        if self.chains is None:
            raise NoEmbedding(f"no embedding: {self.reason}")
        return Layout.of(self.structure.core, self.chains, self.hardware.chip)
