"""QUBOs, their classes and their structures."""

from functools import cached_property
from typing import Any

import numpy as np
from django.db import models
from django.urls import reverse

from experimentdb.core.arrays import Ints, pack_arrays, unpack_arrays
from experimentdb.core.errors import ConsistencyError, InputError
from experimentdb.models import ContentAddressed, Record
from networks.core.candidates.stored import candidates_from
from networks.core.model.problem import Problem
from networks.core.model.program import Block
from networks.core.solvers.interface import REFERENCE
from networks.models import Scenario
from qubo.core import qubo as plain
from qubo.core.encode import encode
from qubo.core.encoding import Encoding
from qubo.core.histogram import random_guessing
from qubo.core.registry import Formulation, encoding_choices
from qubo.core.stored import check_encoding, decoder_arrays, decoder_from, matrix_from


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
        help_text="The weight of the constraints (the paper's p); empty where each kind gets its own.",
    )

    class Meta:
        verbose_name = "QUBO class"
        verbose_name_plural = "QUBO classes"

    def __str__(self) -> str:
        return f"QUBO class {self.pk}"


class Qubo(ContentAddressed):
    """One scenario as a quadratic function of bits, whose lowest values should be its best plans."""

    identity = ("scenario", "encoding", "accuracy", "candidates", "limits", "qubo_class", "matrix")
    identity_if_set = ("variant",)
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
        help_text="Demands are rounded up to steps of 1/2^accuracy of a circuit (the paper's a)."
    )
    candidates = models.CharField(
        max_length=40,
        default="published",
        help_text="The set of candidate routes: published, wide:DETOUR:CIRCUITS or free:DETOUR.",
    )
    limits = models.JSONField(
        null=True,
        blank=True,
        help_text="The limits that a compact QUBO holds: nodes by number, then circuit paths. Null for all.",
    )
    matrix = models.BinaryField(
        help_text="An .npz file of the upper triangle as CSR (data, indices, indptr) and the offset."
    )
    decoder = models.BinaryField(
        blank=True,
        help_text="An .npz file of the candidate routes, and of the map from bits to routes and circuits.",
    )
    variant = models.CharField(
        max_length=64,
        blank=True,
        editable=False,
        help_text="The decoder's hash, where an earlier QUBO differs from this one only in its decoder.",
    )
    blocks = models.JSONField(
        default=list,
        blank=True,
        help_text="What the bits are for, in their order: [name, bits] each.",
    )
    penalties = models.JSONField(
        null=True,
        blank=True,
        help_text="For each kind of constraint: [kind, its weight, the weight above which it is proven "
        "to hold]. Release 0.1.0 did not store them.",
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

    def parts(self) -> list[Record]:
        """A scenario's reference plans go with the last of its QUBOs."""
        is_last = not Qubo.objects.filter(scenario=self.scenario_id).exclude(pk=self.pk).exists()
        return [self.qubo_class, *(self.scenario.plans.filter(solver=REFERENCE) if is_last else ())]

    def prepare(self) -> None:
        super().prepare()
        if not self.decoder:
            self._fill_in_decoder()
        if any(
            array.dtype != np.int64 or array.ndim != 1 for array in self._decoder_arrays.values()
        ):
            raise ConsistencyError("the QUBO's decoder must consist of lists of 64-bit integers")
        check_encoding(self.encoded)
        matrix = self.encoded.qubo
        structure = self.qubo_class.structure.core
        if matrix.size != structure.size or not np.array_equal(
            matrix.structure.pairs, structure.pairs
        ):
            raise ConsistencyError("the QUBO does not have its class's structure")
        self.random_energies = random_guessing(matrix)

    def _fill_in_decoder(self) -> None:
        """Fill in the decoder of a new row that lacks one, as programs for release 0.1.0 make it."""
        encoded = self.encoded_again()
        if encoded is None:
            raise ConsistencyError("the QUBO's matrix is not what its scenario encodes to")
        for name, value in decoder_columns(encoded).items():
            setattr(self, name, value)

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
        """The QUBO and its decoder, from the stored columns alone."""
        arrays = self._decoder_arrays
        blocks = tuple(Block(str(name), int(size)) for name, size in self.blocks)
        penalties = self.penalties or []
        return Encoding(
            problem=Problem(
                self.scenario.core, candidates_from(arrays), self.accuracy, self.candidates
            ),
            qubo=matrix_from(unpack_arrays(self.matrix), blocks),
            decoder=decoder_from(arrays),
            start=arrays["start"].astype(np.uint8),
            weights={kind: float(weight) for kind, weight, _ in penalties},
            thresholds={kind: float(threshold) for kind, _, threshold in penalties},
        )

    @cached_property
    def _decoder_arrays(self) -> dict[str, Ints]:
        return unpack_arrays(self.decoder)

    def encoded_again(self) -> Encoding | None:
        """What today's code makes of its formulation; None unless that gives the stored matrix."""
        try:
            encoded = encode(self.scenario.core, self.formulation)
        except InputError:  # Today's caps may refuse what an earlier release encoded.
            return None
        stored = matrix_from(unpack_arrays(self.matrix), ())
        is_same = (
            stored.size == encoded.qubo.size
            and np.isclose(stored.offset, encoded.qubo.offset)
            and np.allclose((stored.triangular - encoded.qubo.triangular).data, 0, atol=1e-6)
        )
        return encoded if is_same else None


def decoder_columns(encoded: Encoding) -> dict[str, Any]:
    """The columns of a Qubo that say what its matrix means."""
    return {
        "decoder": pack_arrays(**decoder_arrays(encoded)),
        "blocks": [[name, int(size)] for name, size in encoded.qubo.blocks],
        "penalties": [
            [kind, float(encoded.weights[kind]), float(threshold)]
            for kind, threshold in encoded.thresholds.items()
        ],
    }
