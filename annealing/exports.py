"""Exports of samples. CSV and Parquet are streamed in portions, so that memory stays constant."""

import io
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from annealing.models import Sample, Submission
from experimentdb.api.paging import ordered
from experimentdb.core.spreadsheet import inert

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
SETTING_COLUMNS = {
    "study": "string",
    "network": "string",
    "encoding": "string",
    "penalty": "float64",
    "schedule": "string",
}
"""What was run. Only the files repeat this for each sample, and not the API's pages."""
COLUMNS = SAMPLE_COLUMNS | SUBMISSION_COLUMNS | {"copy": "int16"} | SETTING_COLUMNS
"""A new column goes last, for the programs that read these by position."""
_PORTION = 20_000
_PLAIN = re.compile(r"[\w .:@+/-]*")
_SAMPLE_SET_VECTORS = ("energy", "cost", "feasible", "broken", "chain_break_fraction")


class _Repeated(NamedTuple):
    """What each sample repeats of its submission, before and after its own `copy`."""

    before: tuple[Any, ...]
    after: tuple[Any, ...]


def _portions(
    samples: QuerySet[Sample], links: QuerySet[Any]
) -> Iterator[tuple[list[tuple[Any, ...]], dict[int, _Repeated]]]:
    """Yield lists of the SAMPLE_COLUMNS and `copy`, each with what they repeat, by submission.

    The rows are plain tuples, since there are millions.
    """
    after = None
    while rows := list(
        ordered(samples, "submission", after).values_list(*SAMPLE_COLUMNS, "copy")[:_PORTION]
    ):
        _, first_submission, *_ = rows[0]
        last_id, last_submission, *_ = rows[-1]
        yield rows, _repeated_between(first_submission, last_submission, links)
        after = (last_submission, last_id)


def _repeated_between(first: int, last: int, links: QuerySet[Any]) -> dict[int, _Repeated]:
    """Studies are named only by these `Study.links`, since a public submission may be in a private one too."""
    names = defaultdict(list)
    holding = links.filter(submission__pk__range=(first, last)).order_by("study")
    for pk, name in holding.values_list("submission", "study__name"):
        names[pk].append(name)
    settings = ("qubo__scenario__name", "qubo__encoding", "qubo__qubo_class__penalty", "schedule")
    submissions = Submission.objects.filter(pk__range=(first, last))
    own = len(SUBMISSION_COLUMNS)
    return {
        pk: _Repeated(tuple(values[:own]), ("; ".join(names[pk]) or None, *values[own:]))
        for pk, *values in submissions.values_list("pk", *SUBMISSION_COLUMNS, *settings)
    }


def _csv_cells(values: Sequence[object]) -> str:
    return ",".join(map(_csv_cell, values))


def _csv_cell(value: object) -> str:
    """Text with more than plain signs is quoted, so that no spreadsheet finds a cell inside it."""
    text = "" if value is None else str(inert(value))
    return text if _PLAIN.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def csv_stream(samples: QuerySet[Sample], links: QuerySet[Any]) -> Iterator[str]:
    """Yield a CSV file in pieces. The 0x keeps spreadsheets from taking the bits for a number."""
    yield ",".join(COLUMNS) + "\n"
    for rows, repeated in _portions(samples, links):
        before = {pk: _csv_cells(one.before) for pk, one in repeated.items()}
        after = {pk: _csv_cells(one.after) for pk, one in repeated.items()}
        yield "".join(
            f"{pk},{submission},0x{bits.hex()},{','.join(map(str, rest)).replace('None', '')},"
            f"{before[submission]},{copy or ''},{after[submission]}\n"
            for pk, submission, bits, *rest, copy in rows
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


def parquet_stream(samples: QuerySet[Sample], links: QuerySet[Any]) -> Iterator[bytes]:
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
        for rows, repeated in _portions(samples, links):
            whole_rows = (
                (
                    pk,
                    submission,
                    *rest,
                    *repeated[submission].before,
                    copy,
                    *repeated[submission].after,
                )
                for pk, submission, *rest, copy in rows
            )
            columns = [list(column) for column in zip(*whole_rows, strict=True)]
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
