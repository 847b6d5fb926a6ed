"""Between the arrays of `Samples` and the rows of the Sample table."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from annealing.core.sampling.samples import NO_REPAIR, Samples
from annealing.models import Sample, Submission
from experimentdb.core.amounts import Amount
from experimentdb.core.arrays import Floats, Ints
from experimentdb.services.bulk import insert_columns


class SampleRow(NamedTuple):
    """The columns that are kept of a sample, in the database and in archives."""

    bits: bytes | memoryview
    occurrences: int
    energy: float
    cost: Amount
    broken: int
    chain_break_fraction: float
    repaired_cost: Amount | None
    copy: int | None = None


def stored_rows(submission_id: int) -> Iterable[SampleRow]:
    rows = Sample.objects.filter(submission=submission_id).order_by("pk")
    return map(SampleRow._make, rows.values_list(*SampleRow._fields).iterator(10_000))


def samples_from(rows: list[SampleRow], bits: int) -> Samples:
    """Turn the rows of a QUBO of this many bits into arrays.

    The distances and the best choices of routes are not stored with samples, and are left empty.
    """
    bytes_per_row = max(-(-bits // 8), 1)
    packed = np.frombuffer(b"".join(row.bits for row in rows), np.uint8)
    repaired = [NO_REPAIR if row.repaired_cost is None else row.repaired_cost for row in rows]
    return Samples(
        packed=packed.reshape(len(rows), bytes_per_row),
        occurrences=np.array([row.occurrences for row in rows], np.int64),
        energy=np.array([row.energy for row in rows], float),
        cost=_amounts([row.cost for row in rows]),
        broken=np.array([row.broken for row in rows], np.int64),
        chain_breaks=np.array([row.chain_break_fraction for row in rows], float),
        repaired_cost=_amounts(repaired),
        distance=np.zeros(len(rows), np.int64),
        best=None,
        best_repaired=None,
        copy=np.array([row.copy for row in rows], np.int64) if rows and rows[0].copy else None,
    )


def _amounts(values: list[Amount]) -> Ints | Floats:
    return np.array(values, np.int64 if all(isinstance(value, int) for value in values) else float)


def insert_samples(submission: Submission, samples: Samples) -> None:
    columns = {
        "submission": np.full(len(samples.packed), submission.pk),
        "bits": samples.packed,
        "occurrences": samples.occurrences,
        "energy": samples.energy,
        "cost": samples.cost,
        "feasible": samples.feasible,
        "broken": samples.broken,
        "chain_break_fraction": samples.chain_breaks,
        "repaired_cost": np.ma.masked_equal(samples.repaired_cost, NO_REPAIR),
    }
    if samples.copy is not None:
        columns["copy"] = samples.copy
    insert_columns(Sample, columns)
