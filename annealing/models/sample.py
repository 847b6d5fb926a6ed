"""The samples of submissions."""

import numpy as np
from django.db import models
from django.urls import reverse

from annealing.models.submission import Submission
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import ConsistencyError
from experimentdb.models import Checked
from experimentdb.models.fields import AmountField
from qubo.core.encoding import kinds_broken


class Sample(Checked):
    """One distinct bit string of a submission, decoded and checked.

    Within a submission, the ids run through the feasible samples by cost, then the others by energy.
    """

    # PostgreSQL would check the key row by row, which takes longer than writing the rows.
    submission = models.ForeignKey(
        Submission,
        models.PROTECT,
        db_constraint=False,
        db_index=False,
        related_name="samples",
        help_text="Where it was drawn.",
    )
    bits = models.BinaryField(help_text="The logical bits, eight per byte, the first one highest.")
    occurrences = models.PositiveIntegerField(
        help_text="The reads that gave it. Weigh statistics by this."
    )
    energy = models.FloatField(help_text="The QUBO's value, with its offset.")
    cost = AmountField(
        help_text="The cost of the circuits that it switches on; without modes, their number."
    )
    feasible = models.BooleanField(
        help_text="Whether it meets every constraint, in exact arithmetic."
    )
    broken = models.PositiveSmallIntegerField(
        help_text="The constraints that it breaks, added up: 1 for one route per demand, "
        "2 for capacity or parallel circuits, 4 for transceivers."
    )
    chain_break_fraction = models.FloatField(
        help_text="The fraction of its chains that were broken."
    )

    repaired_cost = AmountField(
        null=True,
        blank=True,
        help_text="Its cost after repair; empty if that cannot meet the limits.",
    )

    copy = models.PositiveSmallIntegerField(
        null=True,
        blank=True,
        help_text="Which copy of the QUBO on the chip gave it, from 1; empty if there is one.",
    )

    class Meta:
        indexes = [
            models.Index(fields=["submission", "id"], name="samples_in_order"),
            models.Index(
                fields=["submission", "id"],
                name="feasible_samples",
                condition=models.Q(feasible=True),
            ),
        ]

    def __str__(self) -> str:
        return f"sample {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("sample", args=[self.pk])

    @classmethod
    def public_rows(cls) -> models.QuerySet["Sample"]:
        return cls.objects.filter(submission__published=True)

    @property
    def broken_kinds(self) -> list[str]:
        return kinds_broken(self.broken)

    def prepare(self) -> None:
        encoded = self.submission.qubo.encoded
        bits = self.unpacked(encoded.qubo.size)
        _, [cost], [broken] = encoded.decode(bits)
        [energy] = encoded.qubo.energies(bits)
        is_as_decoded = (
            self.cost == cost
            and self.broken == broken
            and self.feasible == (broken == 0)
            and np.isclose(self.energy, energy)
        )
        if not is_as_decoded:
            raise ConsistencyError(
                "the sample's cost, feasibility or energy is not that of its bits"
            )
        stored = self.submission.samples.aggregate(reads=models.Sum("occurrences"))["reads"] or 0
        if stored + self.occurrences > self.submission.reads:
            raise ConsistencyError("the submission already has all its reads")

    @classmethod
    def refuse_deletion(cls) -> None:
        raise ConsistencyError(
            "samples are never deleted one by one: exclude or delete their submission"
        )

    def unpacked(self, size: int) -> Bits:
        """Return its `size` bits as a matrix with one row."""
        return np.unpackbits(np.frombuffer(self.bits, np.uint8), count=size)[None]
