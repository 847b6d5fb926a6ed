"""The *journal*: a row for every problem that is meant for a QPU, from before it is sent."""

from datetime import timedelta
from typing import Any

import numpy as np
from django.db import models
from django.utils import timezone

from annealing.core.samplers.ticket import Answer, ProblemFailed, new_label
from experimentdb.core.arrays import pack_arrays, unpack_arrays
from experimentdb.core.errors import ConsistencyError
from experimentdb.models import Record
from qubo.models import Embedding

_DOUBT_OF_FIRST_RELEASE = timedelta(minutes=3)
"""Release 0.1.0 noted only when a try began. This covers its time-outs and the search after them."""


class QpuProblem(Record):
    """One problem for a QPU, stored before it is sent so that it is never paid for twice.

    A submission has several where its reads pass the solver's cap, or under spin reversals. A row
    is the problem's ticket, as annealing/core/samplers/ticket.py describes it.
    """

    mutable = Record.mutable | {
        "in_doubt_until",
        *("sent_at", "attempts", "solver", "graph_id", "scale", "parameters", "embedding"),
        *("problem_id", "timing", "access_us", "answer", "error", "submission"),
    }

    request = models.CharField(
        max_length=64, db_index=True, help_text="The hash of the request that it is part of."
    )
    part = models.PositiveIntegerField(help_text="Its place in that request, from 0.")
    account = models.CharField(
        max_length=80, db_index=True, help_text="The budget that it counts against."
    )
    label = models.CharField(
        max_length=60, unique=True, default=new_label, help_text="Its name at D-Wave."
    )
    embedding = models.ForeignKey(
        Embedding, models.PROTECT, related_name="+", help_text="The chains that it was sent on."
    )
    transform = models.PositiveIntegerField(help_text="Its spin-reversal transform; 0 for none.")
    reads = models.PositiveIntegerField(help_text="The reads that it asks for.")
    estimated_us = models.FloatField(help_text="The QPU access time expected, in µs.")

    sent_at = models.DateTimeField(null=True, blank=True, help_text="When it was last sent.")
    in_doubt_until = models.DateTimeField(
        null=True,
        blank=True,
        help_text="Until when its last try may still appear at D-Wave. It is not sent again before.",
    )
    attempts = models.PositiveIntegerField(
        default=0, help_text="Tries to send it; at most one is accepted."
    )
    solver = models.CharField(max_length=200, blank=True, help_text="The solver's name.")
    graph_id = models.CharField(
        max_length=200, blank=True, help_text="The solver's working graph at that time."
    )
    scale = models.FloatField(
        null=True, blank=True, help_text="What h and J were divided by to fit its ranges."
    )
    parameters = models.JSONField(
        default=dict, blank=True, help_text="The solver parameters, as sent."
    )
    problem_id = models.CharField(
        max_length=200, blank=True, help_text="D-Wave's id, once it is known."
    )

    timing = models.JSONField(
        default=dict, blank=True, help_text="All of the solver's timings, in µs."
    )
    access_us = models.FloatField(
        null=True, blank=True, help_text="The QPU access time charged, in µs."
    )
    answer = models.BinaryField(
        null=True, help_text="An .npz file of the physical reads: `qubits` and packed `bits`."
    )
    error = models.TextField(blank=True, help_text="Why the solver failed it.")
    submission = models.ForeignKey(
        "Submission",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="qpu_problems",
        help_text="Where its samples are, once all parts are answered.",
    )

    class Meta:
        verbose_name = "QPU problem"
        permissions = [("use_qpu", "Can spend QPU time")]
        constraints = [
            models.UniqueConstraint(
                fields=["request", "part"],
                condition=models.Q(error=""),
                name="one_live_problem_a_part",
            )
        ]

    def __str__(self) -> str:
        return self.label

    @classmethod
    def refuse_deletion(cls) -> None:
        raise ConsistencyError("a QPU problem is kept for good, so that it is never paid for twice")

    def seconds_in_doubt(self) -> float | None:
        self.refresh_from_db(fields=["sent_at", "in_doubt_until", "attempts", "problem_id"])
        if self.sent_at is None:
            return None
        until = self.in_doubt_until or self.sent_at + _DOUBT_OF_FIRST_RELEASE
        return (until - timezone.now()).total_seconds()

    def claim(self, sent: dict[str, Any], doubt_seconds: float) -> bool:
        now = timezone.now()
        unchanged = QpuProblem.objects.filter(
            pk=self.pk, attempts=self.attempts, problem_id="", error=""
        )
        won = unchanged.update(
            attempts=self.attempts + 1,
            sent_at=now,
            in_doubt_until=now + timedelta(seconds=doubt_seconds),
            embedding=self.embedding,
            **sent,
        )
        self.refresh_from_db()
        if self.error:  # Another process saw it fail, and the next run replaces this row.
            raise ProblemFailed(self.error)
        return bool(won)

    def note_failure(self, doubt_seconds: float) -> None:
        self.note_fields(in_doubt_until=timezone.now() + timedelta(seconds=doubt_seconds))

    def note_id(self, problem_id: str) -> None:
        self.note_fields(problem_id=problem_id)

    def note_answer(self, answer: Answer) -> None:
        self.note_fields(
            answer=pack_arrays(qubits=answer.qubits, bits=np.packbits(answer.spins > 0, axis=1)),
            timing=answer.timing,
            access_us=answer.timing.get("qpu_access_time", self.estimated_us),
        )

    def note_fields(self, **values: Any) -> None:
        QpuProblem.objects.filter(pk=self.pk).update(**values)
        self.refresh_from_db()

    def stored_answer(self) -> Answer:
        arrays = unpack_arrays(self.answer or b"")
        bits = np.unpackbits(arrays["bits"], axis=1, count=len(arrays["qubits"]))
        return Answer(arrays["qubits"], 2 * bits.view(np.int8) - 1, self.timing)
