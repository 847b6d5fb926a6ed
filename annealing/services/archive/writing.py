"""Writing a study's archive."""

import base64
import csv
import io
import json
import zipfile
from collections import Counter
from datetime import datetime
from typing import IO, Any

from annealing.models import Decomposition, QpuProblem, Round, Study, Submission
from annealing.services.archive import layout
from annealing.services.archive.layout import TABLES, Table
from annealing.services.sample_rows import SampleRow, stored_rows
from experimentdb.models import Job, Record


def write_archive(study: Study, file: IO[bytes], public: bool = False) -> None:
    """Write the study and all that it rests on. With `public`, only what a visitor may read."""
    submissions = study.public_submissions() if public else study.submissions.all()
    submission_ids = set(submissions.values_list("pk", flat=True))
    decompositions = (
        study.decompositions.filter(published=True) if public else study.decompositions.all()
    )
    ids = ids_to_archive(study, submission_ids, set(decompositions.values_list("pk", flat=True)))
    study_columns: dict[str, Any] = {"imported_reads": archived_reads(study, submission_ids)}
    if public:
        study_columns["designs"] = []
    else:
        study_columns |= study.unpublished_edits()

    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        manifest = {"format": layout.FORMAT, "version": layout.VERSION, "study": study.name}
        archive.writestr(layout.MANIFEST, json.dumps(manifest))
        for table in TABLES:
            rows = table.objects.filter(pk__in=ids[table]).order_by("pk").prefetch_related("tags")
            replaced = study_columns if table is Study else {}
            lines = (json.dumps(_document(row) | replaced) + "\n" for row in rows.iterator(200))
            archive.writestr(layout.table_member(table), "".join(lines))
        for submission_id in sorted(submission_ids):
            _write_samples(archive, submission_id)
        for decomposition_id in sorted(ids[Decomposition]):
            _write_rounds(archive, decomposition_id)


def _write_rounds(archive: zipfile.ZipFile, decomposition_id: int) -> None:
    names = [field.name for field in layout.round_fields()]
    rounds = Round.objects.filter(decomposition=decomposition_id).order_by("number")
    with archive.open(layout.rounds_member(decomposition_id), "w", force_zip64=True) as member:
        for one in rounds.iterator(50):
            document = {name: _json_value(getattr(one, name)) for name in names}
            member.write(f"{json.dumps(document)}\n".encode())


def _write_samples(archive: zipfile.ZipFile, submission_id: int) -> None:
    with (
        archive.open(layout.samples_member(submission_id), "w", force_zip64=True) as member,
        io.TextIOWrapper(member, newline="") as text,
    ):
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(SampleRow._fields)
        writer.writerows((f"0x{bits.hex()}", *rest) for bits, *rest in stored_rows(submission_id))


def archived_reads(study: Study, submission_ids: set[int]) -> dict[str, int]:
    """The reads that each cell has, so that running the study after an import repeats none."""
    reads = Counter(study.imported_reads)
    jobs = Job.objects.of(study).filter(kind="sample")
    for arguments, result in jobs.values_list("arguments", "result"):
        if result.get("submission") in submission_ids:
            reads[arguments["cell"]] += arguments["sampling"]["reads"]
    return dict(reads)


def ids_to_archive(
    study: Study, submission_ids: set[int], decomposition_ids: set[int]
) -> dict[Table, set[int]]:
    """The study, these results, the submissions' QPU problems, and every row that those refer to."""
    ids: dict[Table, set[int]] = {table: set() for table in TABLES}
    ids[Study].add(study.pk)
    ids[Submission].update(submission_ids)
    ids[Decomposition].update(decomposition_ids)
    problems = QpuProblem.objects.filter(submission__in=submission_ids)
    ids[QpuProblem].update(problems.values_list("pk", flat=True))
    for table in reversed(TABLES):
        foreign_keys = [field for field in layout.archived_fields(table) if field.related_model]
        followed: set[int] = set()
        while due := ids[table] - followed:  # An embedding can refer to another.
            followed |= due
            for key in foreign_keys:
                referred_to = table.objects.filter(pk__in=due).values_list(key.name, flat=True)
                ids[key.related_model] |= set(referred_to) - {None}
    return ids


def _document(row: Record) -> dict[str, Any]:
    fields = layout.archived_fields(type(row))
    values = {field.name: _json_value(getattr(row, field.attname)) for field in fields}
    return values | {"tags": [tag.name for tag in row.tags.all()]}


def _json_value(value: object) -> object:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, datetime) else value
