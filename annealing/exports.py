"""Samples on their way out, a portion at a time, so that memory stays constant."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from annealing.models import Submission
from experimentdb.api.paging import ordered

COLUMNS = (
    "id",
    "submission",
    "bits",
    "occurrences",
    "energy",
    "cost",
    "feasible",
    "broken",
    "chain_break_fraction",
    "repaired_cost",
)
SUBMISSION_COLUMNS = ("sampler", "quantum", "presolved")
"""What each sample repeats of its submission."""
_PORTION = 20_000


def portions(samples: Any) -> Iterator[list[tuple[Any, ...]]]:
    """Each row has COLUMNS, then SUBMISSION_COLUMNS."""
    after = None
    while rows := list(ordered(samples, "submission", after).values_list(*COLUMNS)[:_PORTION]):
        after = rows[-1][1], rows[-1][0]
        owners = Submission.objects.filter(pk__range=(rows[0][1], rows[-1][1])).values_list(
            "pk", *SUBMISSION_COLUMNS
        )
        about = {pk: tuple(rest) for pk, *rest in owners}
        yield [row + about[row[1]] for row in rows]


def csv_stream(samples: Any) -> Iterator[str]:
    """No column holds users' text. The 0x keeps readers from taking the bits for a number."""
    yield ",".join([*COLUMNS, *SUBMISSION_COLUMNS]) + "\n"
    for rows in portions(samples):
        yield "".join(
            f"{pk},{owner},0x{bits.hex()},{','.join(map(str, rest)).replace('None', '')}\n"
            for pk, owner, bits, *rest in rows
        )


class _Drained(io.RawIOBase):
    """A file that hands over what was written since it was last asked."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._parts.append(bytes(data))
        return len(self._parts[-1])

    def take(self) -> bytes:
        taken, self._parts = b"".join(self._parts), []
        return taken


def parquet_stream(samples: Any) -> Iterator[bytes]:
    import pyarrow as pa
    from pyarrow.parquet import ParquetWriter

    kinds = (
        "int64",
        "int64",
        "binary",
        "int32",
        "float64",
        "int32",
        "bool",
        "int16",
        "float64",
        "int32",
        "string",
        "bool",
        "bool",
    )
    schema, sink = pa.schema(zip([*COLUMNS, *SUBMISSION_COLUMNS], kinds, strict=True)), _Drained()
    with ParquetWriter(sink, schema) as writer:
        for rows in portions(samples):
            writer.write_table(pa.table(list(map(list, zip(*rows, strict=True))), schema=schema))
            yield sink.take()
    yield sink.take()


def sample_set(submission: Submission) -> Any:
    """A dimod.SampleSet over the QUBO's bits, numbered from 0."""
    import dimod

    names, size = COLUMNS[2:-1], submission.qubo.qubo_class.structure.size
    rows = list(submission.samples.order_by("pk").values_list(*names))
    vectors = {name: [row[k] for row in rows] for k, name in enumerate(names)}
    packed = np.frombuffer(b"".join(vectors.pop("bits")), np.uint8).reshape(
        len(rows), max(-(-size // 8), 1)
    )
    return dimod.SampleSet.from_samples(
        (np.unpackbits(packed, axis=1, count=size).view(np.int8), range(size)),
        dimod.BINARY,
        num_occurrences=vectors.pop("occurrences"),
        info={
            "submission": submission.pk,
            "sampler": submission.sampler_label,
            "quantum": submission.quantum,
        },
        **vectors,
    )
