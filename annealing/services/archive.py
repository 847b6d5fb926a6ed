"""A whole study as one zip file, and back. docs/api.md describes the format."""

import base64
import csv
import io
import json
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import IO, Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, models, transaction

from annealing.core.samples import NO_REPAIR, Samples, summarise
from annealing.models import QpuProblem, Sample, Study, Submission
from annealing.services.submissions import insert_samples
from experimentdb.core.errors import ConsistencyError, InputError, quoted
from experimentdb.models import ContentAddressed, Job, Tag
from networks.core.model import caps
from networks.core.model.released_claims import correction
from networks.models import Plan, Scenario, Topology, TrafficMatrix
from qubo.models import Embedding, Hardware, Qubo, QuboClass, Structure

FORMAT, VERSION = "qnet study archive", 2
TABLES: tuple[Any, ...] = (
    Topology,
    TrafficMatrix,
    Scenario,
    Plan,
    Structure,
    QuboClass,
    Qubo,
    Hardware,
    Embedding,
    Submission,
    QpuProblem,
    Study,
)
"""Each rests only on those before it."""
_LOCAL = ("owner", "published", "published_itself")
_SAMPLE_COLUMNS = (
    "bits",
    "occurrences",
    "energy",
    "cost",
    "broken",
    "chain_break_fraction",
    "repaired_cost",
)
_LARGEST_MEMBER = 2**31
_DAMAGE = (
    *(
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        OverflowError,
        RecursionError,
        EOFError,
        NotImplementedError,
    ),
    *(
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
        csv.Error,
        ValidationError,
        IntegrityError,
        DataError,
        ConsistencyError,
    ),
)


def _fields(table: Any) -> list[Any]:
    return [field for field in table._meta.concrete_fields if field.name not in _LOCAL]


def write_archive(study: Study, file: IO[bytes], public: bool = False) -> None:
    """With `public`, only what a stranger may read."""
    submissions = study.submissions.filter(published=True) if public else study.submissions.all()
    ids = _rows_beneath(
        {Study: {study.pk}, Submission: set(submissions.values_list("pk", flat=True))}
    )
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(
            "manifest.json", json.dumps({"format": FORMAT, "version": VERSION, "study": study.name})
        )
        for table in TABLES:
            rows = table.objects.filter(pk__in=ids[table]).order_by("pk").prefetch_related("tags")
            replaced: dict[str, Any] = {}
            if table is Study:
                replaced = {"imported_reads": _reads_by_cell(study, ids[Submission])} | (
                    {"designs": []} if public else {}
                )
            lines = (json.dumps(_document(row) | replaced) + "\n" for row in rows.iterator(200))
            archive.writestr(f"tables/{table._meta.model_name}.jsonl", "".join(lines))
        for pk in sorted(ids[Submission]):
            with (
                archive.open(f"samples/{pk}.csv", "w", force_zip64=True) as member,
                io.TextIOWrapper(member, newline="") as text,
            ):
                rows = (
                    Sample.objects.filter(submission=pk)
                    .order_by("pk")
                    .values_list(*_SAMPLE_COLUMNS)
                )
                writer = csv.writer(text, lineterminator="\n")
                writer.writerow(_SAMPLE_COLUMNS)
                writer.writerows(
                    (f"0x{bits.hex()}", *rest) for bits, *rest in rows.iterator(10_000)
                )


def _reads_by_cell(study: Study, submissions: set[int]) -> dict[str, int]:
    """With these the study's file, run where it is imported, draws nothing twice."""
    reads = Counter(study.imported_reads)
    for arguments, result in (
        Job.objects.of(study).filter(kind="sample").values_list("arguments", "result")
    ):
        if result.get("submission") in submissions:
            reads[arguments["cell"]] += arguments["sampling"]["reads"]
    return dict(reads)


def _rows_beneath(ids: dict[Any, set[int]]) -> dict[Any, set[int]]:
    ids = {table: ids.get(table, set()) for table in TABLES}
    ids[QpuProblem] = set(
        QpuProblem.objects.filter(submission__in=ids[Submission]).values_list("pk", flat=True)
    )
    for table in reversed(TABLES):
        keys = [field for field in _fields(table) if field.related_model]
        seen: set[int] = set()
        while due := ids[table] - seen:  # An embedding can rest on another.
            seen |= due
            for key in keys:
                ids[key.related_model] |= set(
                    table.objects.filter(pk__in=due).values_list(key.name, flat=True)
                ) - {None}
    return ids


def _document(row: Any) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, bytes | memoryview):
            return base64.b64encode(value).decode()
        return value.isoformat() if isinstance(value, datetime) else value

    values = {field.name: plain(getattr(row, field.attname)) for field in _fields(type(row))}
    return values | {"tags": [tag.name for tag in row.tags.all()]}


def read_archive(path: Path, name: str | None = None) -> Study:
    """Store all of it or nothing. Every row is checked, and every sample decoded again."""
    reader = _Reader(name)
    try:
        with zipfile.ZipFile(path) as archive, transaction.atomic():
            return reader.read(archive)
    except _DAMAGE as error:
        said = isinstance(error, InputError | ConsistencyError)
        cause = (
            str(error)
            if said
            else f"is damaged, or no study archive ({type(error).__name__}: {str(error)[:200]})"
        )
        raise InputError(cause, ", ".join(filter(None, [str(path), reader.place]))) from None


def _withdraw_false_claim(plan: Plan) -> None:
    """Correct a plan of release 0.1.0 as the migration of a database does."""
    scenario = plan.scenario
    claim = (scenario.traffic.demands, scenario.circuit_gbps, plan.lower_bound, plan.reasons)
    if plan.accuracy is None and (corrected := correction(*claim)):
        plan.lower_bound, plan.reasons, plan.withdrawn = corrected
        plan.content_hash = plan.address()


class _Reader:
    def __init__(self, name: str | None) -> None:
        self._name, self.place = name, ""
        self._stored: dict[Any, dict[int, Any]] = {table: {} for table in TABLES}

    def read(self, archive: zipfile.ZipFile) -> Study:
        self._archive = archive
        manifest = json.loads("".join(self._lines("manifest.json")))
        if manifest["format"] != FORMAT or manifest["version"] not in range(1, VERSION + 1):
            raise InputError(
                f"this qnet reads versions 1 to {VERSION} of its archives, not {quoted(manifest['version'])}"
            )
        self._version = manifest["version"]
        for table in TABLES:
            for line in self._lines(f"tables/{table._meta.model_name}.jsonl"):
                document = json.loads(line)
                self._stored[table][document["id"]] = self._store(table, document)
        if len(self._stored[Submission]) != sum(
            name.startswith("samples/") and name.endswith(".csv") for name in archive.namelist()
        ):
            raise InputError("the archive holds samples of a submission that it lacks")
        [study] = self._stored[Study].values()
        study.submissions.add(*self._stored[Submission].values())
        return study

    def _lines(self, member: str) -> Iterator[str]:
        self.place = member
        caps.at_most(self._archive.getinfo(member).file_size, _LARGEST_MEMBER, "unpacked bytes")
        with io.TextIOWrapper(self._archive.open(member), "utf-8") as text:
            for number, line in enumerate(text, 1):
                self.place = f"{member}, line {number}"
                yield line

    def _store(self, table: Any, document: dict[str, Any]) -> Any:
        values = {}
        for field in _fields(table):
            if (
                field.name in document and not field.primary_key
            ):  # A later column keeps its default.
                value = document[field.name]
                if value is not None and not isinstance(field, models.JSONField):
                    value = (
                        self._stored[field.related_model][value]
                        if field.related_model
                        else field.to_python(value)
                    )
                values[field.name] = value
        row = table(**values | ({"name": self._name} if self._name and table is Study else {}))
        if isinstance(row, ContentAddressed) and row.address() != document["content_hash"]:
            raise InputError("the row's content does not match its hash")
        if table is Plan and self._version == 1:
            _withdraw_false_claim(row)
        key = {Study: "name", QpuProblem: "label"}.get(table, "content_hash")
        found = table.objects.filter(**{key: getattr(row, key)}).first()
        if found and table is Study and found.created != row.created:
            raise InputError(f"another study is called {quoted(row.name)}; give this one a --name")
        if not found:
            row.save()
            table._base_manager.filter(pk=row.pk).update(
                created=values["created"], modified=values["modified"]
            )
            row.tags.add(*(Tag.objects.get_or_create(name=tag)[0] for tag in document["tags"]))
        if table is Submission:
            self._store_samples(found or row, document["id"], new=not found)
        return found or row

    def _store_samples(self, submission: Submission, number: int, new: bool) -> None:
        rows = list(csv.DictReader(self._lines(member := f"samples/{number}.csv")))
        self.place, encoded = member, submission.qubo.encoded
        bits = [bytes.fromhex(row["bits"][2:]) for row in rows]
        packed = np.frombuffer(b"".join(bits), np.uint8).reshape(
            len(rows), max(-(-encoded.qubo.size // 8), 1)
        )
        column = {
            name: np.array([row[name] or NO_REPAIR for row in rows], float)
            for name in _SAMPLE_COLUMNS[1:]
        }
        whole = {
            name: column[name].astype(np.int64)
            for name in ("occurrences", "cost", "broken", "repaired_cost")
        }
        samples = Samples(
            packed=packed,
            energy=column["energy"],
            chain_breaks=column["chain_break_fraction"],
            distance=whole["cost"],
            best=None,
            best_repaired=None,
            **whole,
        )
        if not new:
            stored = submission.samples.order_by("pk").values_list("bits", "occurrences")
            if [(bytes(b), n) for b, n in stored] != list(
                zip(bits, whole["occurrences"].tolist(), strict=True)
            ):
                raise InputError(f"{submission} has the same parameters here, and other samples")
            return
        summary = asdict(summarise(samples, with_reference=False))
        counted = (
            "reads",
            "distinct_samples",
            "feasible_reads",
            "best_raw_cost",
            "reads_by_cost",
            "reads_by_broken",
            "repaired_by_cost",
            "lowest_energy",
            "best_repaired_cost",
        )
        if not samples.are_of(encoded) or any(
            summary[name] != getattr(submission, name) for name in counted
        ):
            raise InputError("the samples do not decode to what the archive says of them")
        insert_samples(submission, samples)
