"""Exports of samples. CSV and Parquet are streamed in portions, so that memory stays constant."""

import io
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from django.db.models import QuerySet

from annealing.models import Sample, Submission
from experimentdb.api.paging import ordered

if TYPE_CHECKING:
    import dimod

SAMPLE_COLUMNS = {
    "id": "int64",
    "submission": "int64",
    "bits": "binary",
    "occurrences": "int32",
    "energy": "float64",
    "cost": "int32",
    "feasible": "bool",
    "broken": "int16",
    "chain_break_fraction": "float64",
    "repaired_cost": "int32",
}
"""The exported columns of a sample, with their types in Parquet."""
SUBMISSION_COLUMNS = {"sampler": "string", "quantum": "bool", "presolved": "bool"}
"""The columns of its submission that each exported sample repeats."""
COLUMNS = SAMPLE_COLUMNS | SUBMISSION_COLUMNS | {"copy": "int16"}
"""A new column goes last, for the programs that read these by position."""
_PORTION = 20_000
_SAMPLE_SET_VECTORS = ("energy", "cost", "feasible", "broken", "chain_break_fraction")


def _portions(samples: QuerySet[Sample]) -> Iterator[list[tuple[Any, ...]]]:
    """Yield lists of rows that have the COLUMNS. They are plain tuples, since there are millions."""
    after = None
    while rows := list(
        ordered(samples, "submission", after).values_list(*SAMPLE_COLUMNS, "copy")[:_PORTION]
    ):
        submission_ids = [submission_id for _, submission_id, *_ in rows]
        submissions = Submission.objects.filter(pk__range=(submission_ids[0], submission_ids[-1]))
        repeated = {
            pk: tuple(values) for pk, *values in submissions.values_list("pk", *SUBMISSION_COLUMNS)
        }
        yield [
            (*row, *repeated[pk], copy)
            for (*row, copy), pk in zip(rows, submission_ids, strict=True)
        ]
        last_id, last_submission, *_ = rows[-1]
        after = (last_submission, last_id)


def csv_stream(samples: QuerySet[Sample]) -> Iterator[str]:
    """Yield a CSV file in pieces. The 0x keeps spreadsheets from taking the bits for a number."""
    yield ",".join(COLUMNS) + "\n"
    for rows in _portions(samples):
        yield "".join(
            f"{pk},{submission},0x{bits.hex()},{','.join(map(str, rest)).replace('None', '')}\n"
            for pk, submission, bits, *rest in rows
        )


class _StreamBuffer(io.RawIOBase):
    """A file in memory that forgets what was written once it is taken out."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        part = bytes(data)
        self._parts.append(part)
        return len(part)

    def take(self) -> bytes:
        taken = b"".join(self._parts)
        self._parts.clear()
        return taken


def parquet_stream(samples: QuerySet[Sample]) -> Iterator[bytes]:
    """Yield a Parquet file in pieces, with one row group per portion."""
    import pyarrow as pa
    from pyarrow.parquet import ParquetWriter

    # Modes can have any cost, so the samples of a scenario with modes need a wider type.
    with_modes = Submission.objects.exclude(qubo__scenario__modes=[])
    has_modes = samples.filter(submission__in=with_modes.values("pk")).exists()
    costs = dict.fromkeys(("cost", "repaired_cost"), "float64") if has_modes else {}
    schema = pa.schema((COLUMNS | costs).items())
    buffer = _StreamBuffer()
    with ParquetWriter(buffer, schema) as writer:
        for rows in _portions(samples):
            columns = [list(column) for column in zip(*rows, strict=True)]
            writer.write_table(pa.table(columns, schema=schema))
            yield buffer.take()
    yield buffer.take()  # Closing the writer has added the file's footer.


def sample_set(submission: Submission) -> "dimod.SampleSet":
    """Return a submission's samples over the QUBO's bits, which are numbered from 0."""
    import dimod

    names = ("bits", "occurrences", *_SAMPLE_SET_VECTORS)
    rows = list(submission.samples.order_by("pk").values_list(*names))
    columns = {name: [row[position] for row in rows] for position, name in enumerate(names)}
    size = submission.qubo.qubo_class.structure.size
    bytes_per_sample = max(math.ceil(size / 8), 1)
    packed = np.frombuffer(b"".join(columns["bits"]), np.uint8).reshape(len(rows), bytes_per_sample)
    bits = np.unpackbits(packed, axis=1, count=size).view(np.int8)
    return dimod.SampleSet.from_samples(
        (bits, range(size)),
        dimod.BINARY,
        num_occurrences=columns["occurrences"],
        info={
            "submission": submission.pk,
            "sampler": submission.sampler_label,
            "quantum": submission.quantum,
        },
        **{name: columns[name] for name in _SAMPLE_SET_VECTORS},
    )
