"""Importing a study's archive."""

import csv
import io
import json
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from copy import copy
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, models, transaction

from annealing.core.sampling.samples import summarise
from annealing.core.studies.design import Document
from annealing.core.studies.extension import names_other_scenarios, with_scenario_ids
from annealing.models import Decomposition, QpuProblem, Round, Study, Submission
from annealing.services.archive import layout, version_1
from annealing.services.archive.annotations import Annotations
from annealing.services.archive.layout import TABLES, Table
from annealing.services.archive.rounds import insert_rounds
from annealing.services.archive.writing import archived_reads, ids_to_archive
from annealing.services.sample_rows import SampleRow, insert_samples, samples_from, stored_rows
from experimentdb.core.amounts import amount
from experimentdb.core.errors import ConsistencyError, InputError, QnetError, described, quoted
from experimentdb.models import ContentAddressed, Personal, Record, Tag
from networks.core.basics import caps
from networks.models import Scenario
from qubo.core.gaps import gap_histogram
from qubo.core.stored import decode_alike, decoder_hash
from qubo.models import Qubo

_LARGEST_MEMBER = 2**31
_SIGNS_OF_DAMAGE = (
    # From values of the wrong type or shape:
    AttributeError,
    LookupError,
    OverflowError,
    TypeError,
    ValueError,
    # From the file:
    EOFError,
    RuntimeError,
    csv.Error,
    zipfile.BadZipFile,
    zlib.error,
    # From rows that contradict each other:
    ConsistencyError,
    DataError,
    IntegrityError,
    ValidationError,
)
_COUNTED_FROM_SAMPLES = (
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


def read_archive(
    path: Path, name: str | None = None, annotations: Annotations | None = None
) -> Study:
    """Store all of it or nothing. Every row is checked, and every sample decoded again.

    `annotations` settles and records where the archive differs from rows that are stored already.
    """
    reader = None
    try:
        with zipfile.ZipFile(path) as archive, transaction.atomic():
            reader = _ArchiveReader(archive, name, annotations or Annotations())
            return reader.store_all()
    except _SIGNS_OF_DAMAGE as error:
        cause = str(error)
        if not isinstance(error, QnetError):
            cause = f"is damaged, or no study archive ({described(error)[:220]})"
        raise InputError(cause, f"{path}, {reader.place}" if reader else str(path)) from None


def _folder_of(archive: zipfile.ZipFile) -> str:
    """An archive that was unpacked and zipped again has its members in a folder."""
    manifests = [name for name in archive.namelist() if name.split("/")[-1] == layout.MANIFEST]
    return min(manifests, key=len, default="").removesuffix(layout.MANIFEST)


class _ArchiveReader:
    def __init__(
        self, archive: zipfile.ZipFile, study_name: str | None, annotations: Annotations
    ) -> None:
        self.place = ""
        """The member and line that are being read, for error messages."""
        self._archive = archive
        self._folder = _folder_of(archive)
        self._study_name = study_name
        self._rows: dict[Table, dict[int, Any]] = {table: {} for table in TABLES}
        """Our rows, by their ids in the archive."""
        self._hashes: dict[tuple[Table, int], str] = {}
        """The hash that each row has in the archive, by its table and its id there. Ours may differ."""
        self._annotations = annotations
        self._ids_in_study: dict[Table, set[int]] = {}
        """If the study is stored already, the rows that it rests on."""

    def store_all(self) -> Study:
        version = self._version()
        self._find_rows_in_study()
        for table in TABLES:
            if table is Decomposition and not self._has(layout.table_member(table)):
                continue  # The archive is older than that table's place in archives.
            for line in self._lines(layout.table_member(table)):
                document = json.loads(line)
                row = self._row_of(table, document)
                if version == 1:
                    version_1.upgrade(row)
                if isinstance(row, Qubo):
                    if not row.decoder:
                        raise InputError("the QUBO lacks its decoder")
                    _keep_its_meaning(row)
                if isinstance(row, Study):
                    row.designs = [self._with_our_ids(design) for design in row.designs]
                self._rows[table][document["id"]] = self._store(row, document)
        submissions = self._rows[Submission].values()
        sample_files = [
            name
            for name in self._archive.namelist()
            if name.startswith(f"{self._folder}samples/") and name.endswith(".csv")
        ]
        if len(sample_files) != len(submissions):
            raise InputError("the archive holds samples of a submission that it lacks")
        [study] = self._rows[Study].values()
        study.submissions.add(*submissions)
        study.decompositions.add(*self._rows[Decomposition].values())
        return study

    def _find_rows_in_study(self) -> None:
        [document] = map(json.loads, self._lines(layout.table_member(Study)))
        if study := Study.objects.filter(name=self._study_name or document["name"]).first():
            self._ids_in_study = ids_to_archive(
                study,
                set(study.submissions.values_list("pk", flat=True)),
                set(study.decompositions.values_list("pk", flat=True)),
            )

    def _has(self, member: str) -> bool:
        return self._folder + member in self._archive.namelist()

    def _version(self) -> int:
        manifest = json.loads("".join(self._lines(layout.MANIFEST)))
        version = manifest["version"]
        if manifest["format"] != layout.FORMAT or version not in range(1, layout.VERSION + 1):
            raise InputError(
                f"this qnet reads versions 1 to {layout.VERSION} of its archives, not {quoted(version)}"
            )
        return version

    def _lines(self, member: str) -> Iterator[str]:
        self.place = member
        member = self._folder + member
        caps.at_most(self._archive.getinfo(member).file_size, _LARGEST_MEMBER, "unpacked bytes")
        with io.TextIOWrapper(self._archive.open(member), "utf-8-sig") as text:
            for number, line in enumerate(text, 1):
                self.place = f"{member}, line {number}"
                if line.strip():
                    yield line

    def _row_of(self, table: Table, document: dict[str, Any]) -> Record:
        """The unsaved row. A column that was added after the archive's release keeps its default."""
        values = {
            field.name: self._value_of(field, document[field.name])
            for field in layout.archived_fields(table)
            if field.name in document and not field.primary_key
        }
        if table is Study and self._study_name:
            values["name"] = self._study_name
        row = table(**values)
        if isinstance(row, ContentAddressed):
            if self._hash_in_archive(row, document) != document["content_hash"]:
                raise InputError("the row's content does not match its hash")
            self._hashes[table, document["id"]] = document["content_hash"]
            row.content_hash = row.address()
        return row

    def _hash_in_archive(self, row: ContentAddressed, document: dict[str, Any]) -> str:
        """Compute the hash that the row had where it came from. It covers those of related rows."""
        row = copy(row)
        for field in layout.archived_fields(type(row)):
            if (
                field.name in row.identity
                and field.related_model
                and document.get(field.name) is not None
            ):
                related = copy(getattr(row, field.name))
                related.content_hash = self._hashes[field.related_model, document[field.name]]
                setattr(row, field.name, related)
        return row.address()

    def _value_of(self, field: Any, value: Any) -> Any:
        """Turn a value in the archive into the column's value. An id becomes our row."""
        if value is None or isinstance(field, models.JSONField):
            return value
        if field.related_model:
            return self._rows[field.related_model][value]
        return field.to_python(value)

    def _store(self, row: Record, document: dict[str, Any]) -> Record:
        """Give the row that we have of this content, after saving it if need be."""
        found = self._our_twin(row) if isinstance(row, Personal) else _stored_already(row)
        if found:
            self._annotations.reconcile(found, row, document["tags"])
        else:
            dates = {"created": row.created, "modified": row.modified}  # Saving sets both to now.
            row.save()
            type(row)._base_manager.filter(pk=row.pk).update(**dates)
            row.tags.add(*(Tag.objects.get_or_create(name=tag)[0] for tag in document["tags"]))
        if isinstance(row, Submission):
            samples = self._sample_rows(document["id"])
            if isinstance(found, Submission):
                _require_same_samples(found, samples)
            else:
                _check_and_insert(row, samples)
        if isinstance(row, Decomposition) and not found:
            insert_rounds(row, self._rounds(document["id"]))
        if isinstance(row, Study) and isinstance(found, Study):
            _add_newer_reads(found, row)
            self._add_newer_designs(found, document.get("designs", []))
        return found or row

    def _with_our_ids(self, design: Document) -> Document:
        our_ids = {archived_id: row.pk for archived_id, row in self._rows[Scenario].items()}
        return with_scenario_ids(design, our_ids)

    def _add_newer_designs(self, ours: Study, archived_designs: list[Document]) -> None:
        """Add the designs that the study lacks, and mend those that have the archive's ids."""
        ids_in_study = self._ids_in_study[Scenario]
        for archived in archived_designs:
            design = self._with_our_ids(archived)
            if design in ours.designs:
                continue
            if archived not in ours.designs or not names_other_scenarios(archived, ids_in_study):
                ours.designs.append(design)
            elif not names_other_scenarios(design, ids_in_study):
                # Release 0.2.0 imported designs as they were.
                ours.designs[ours.designs.index(archived)] = design
        Study.objects.filter(pk=ours.pk).update(designs=ours.designs)

    def _our_twin(self, row: Personal) -> Personal | None:
        """Return the stored row that stands for this one. Without any, number this one as a new twin.

        A user's row of equal content is theirs alone, unless the study rests on it, or it is the
        very row that was archived.
        """
        twins: list[Personal] = list(type(row).objects.twins_of(row))
        in_study = self._ids_in_study.get(type(row), set())
        preferred = (
            *(twin for twin in twins if twin.pk in in_study),
            *(twin for twin in twins if twin.created == row.created),
            *(twin for twin in twins if twin.owner_id is None),
        )
        if preferred:
            return preferred[0]
        row.take_number_beside(twins)
        return None

    def _rounds(self, decomposition_id: int) -> list[Round]:
        member = layout.rounds_member(decomposition_id)
        fields = layout.round_fields()
        rounds = [
            Round(**{field.name: self._value_of(field, document[field.name]) for field in fields})
            for document in map(json.loads, self._lines(member))
        ]
        self.place = member
        return rounds

    def _sample_rows(self, submission_id: int) -> list[SampleRow]:
        member = layout.samples_member(submission_id)
        table = csv.DictReader(self._lines(member))
        needed = [name for name in SampleRow._fields if name not in SampleRow._field_defaults]
        if not set(needed) <= set(table.fieldnames or ()):
            raise InputError(f"needs the comma-separated columns {', '.join(needed)}")
        rows = [
            SampleRow(
                bits=bytes.fromhex(text["bits"].removeprefix("0x")),
                occurrences=int(text["occurrences"]),
                energy=float(text["energy"]),
                cost=amount(text["cost"]),
                broken=int(text["broken"]),
                chain_break_fraction=float(text["chain_break_fraction"]),
                repaired_cost=amount(text["repaired_cost"]) if text["repaired_cost"] else None,
                copy=int(text["copy"]) if text.get("copy") else None,
            )
            for text in table
        ]
        self.place = member
        return rows


def _keep_its_meaning(qubo: Qubo) -> None:
    """Make an archived QUBO a variant, if our QUBO of the same hash reads its bits otherwise."""
    ours = Qubo.objects.filter(content_hash=qubo.content_hash).first()
    if ours and not decode_alike(ours.encoded, qubo.encoded):
        qubo.variant = decoder_hash(qubo.encoded)
        qubo.content_hash = qubo.address()


def _stored_already(row: Record) -> Record | None:
    if isinstance(row, Decomposition):
        return Decomposition.objects.filter(cell=row.cell, created=row.created).first()
    table = type(row)
    key = {Study: "name", QpuProblem: "label"}.get(table, "content_hash")
    found = table.objects.filter(**{key: getattr(row, key)}).first()
    if isinstance(found, Study) and found.created != row.created:
        raise InputError(f"another study is called {quoted(found.name)}; give this one a --name")
    return found


def _add_newer_reads(ours: Study, archived: Study) -> None:
    """Note what the study was extended with elsewhere, so that running it here repeats none of that."""
    stored_reads = Counter(archived_reads(ours, set(ours.submissions.values_list("pk", flat=True))))
    newer_reads = Counter(archived.imported_reads) - stored_reads
    ours.imported_reads = dict(Counter(ours.imported_reads) + newer_reads)
    Study.objects.filter(pk=ours.pk).update(imported_reads=ours.imported_reads)


def _require_same_samples(submission: Submission, rows: list[SampleRow]) -> None:
    ours = [(bytes(row.bits), row.occurrences) for row in stored_rows(submission.pk)]
    if ours != [(row.bits, row.occurrences) for row in rows]:
        raise InputError(f"{submission} has the same parameters here, and other samples")


def _check_and_insert(submission: Submission, rows: list[SampleRow]) -> None:
    encoded = submission.qubo.encoded
    samples = samples_from(rows, encoded.qubo.size)
    summary = summarise(samples, with_reference=False)
    counts_agree = all(
        getattr(summary, name) == getattr(submission, name) for name in _COUNTED_FROM_SAMPLES
    )
    known_copies = set(range(1, submission.copies + 1)) if submission.copies > 1 else {None}
    if not {row.copy for row in rows} <= known_copies:
        raise InputError("a sample names a copy that the submission does not have")
    if not (counts_agree and samples.are_of(encoded)):
        raise InputError("the samples do not decode to what the archive says of them")
    insert_samples(submission, samples)
    gaps = gap_histogram(samples.energy, submission.reference.cost, samples.occurrences)
    Submission._base_manager.filter(pk=submission.pk).update(energy_gaps=gaps)
