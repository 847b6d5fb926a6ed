"""qnet archive and qnet import."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from experimentdb.core.errors import InputError, did_you_mean, quoted
from qnet.cli.files import replacing
from qnet.cli.follow import warn_of_private_changes
from qnet.cli.options import Json, option
from qnet.cli.output import print_json, print_table, say, warn
from qnet_site.startup import setup

if TYPE_CHECKING:
    from annealing.services.archive import Annotations

_LONGEST_ID = 18
"""A number of this many digits always fits the database's 64 bits."""


def archive(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="The study's name or id.")],
    output: Annotated[Path, option("The zip file to write.", "--output", "-o", metavar="FILE")],
) -> None:
    """Write a whole study, with every sample, as one file."""
    setup()
    from annealing.models import Study
    from annealing.services.archive import write_archive

    row = Study.objects.filter(name=study).first()
    if row is None and study.isdecimal() and len(study) <= _LONGEST_ID:
        row = Study.objects.filter(pk=int(study)).first()
    if row is None:
        names = Study.objects.values_list("name", flat=True)
        raise InputError(f"there is no study {quoted(study)}{did_you_mean(study, names)}")
    with replacing(output) as file:
        write_archive(row, file)


def import_(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="An archive that `qnet archive` or the API wrote."),
    ],
    name: Annotated[
        str | None, option("Store the study under this name instead of its own.")
    ] = None,
    overwrite: Annotated[
        bool,
        option(
            "Take the archive's notes, exclusions, authors and the like over stored ones.",
            "--overwrite",
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Store a study from its archive, checking every row and sample."""
    setup()
    from annealing.reports import left_out_in_words, study_document, study_tables
    from annealing.services.archive import Annotations, read_archive
    from networks.core.formats.draft import Draft

    if name:  # It is checked like a name that was read from a file.
        name = Draft("--name").text(name, "the name", "")
    annotations = Annotations(overwrite)
    study = read_archive(file, name, annotations)
    _report_differences(annotations)
    warn_of_private_changes(study)
    warn(left_out_in_words(study))
    if as_json:
        print_json(study_document(study))
    else:
        for table in study_tables(study):
            print_table(*table)


def _report_differences(annotations: "Annotations") -> None:
    for difference, rows in annotations.taken.items():
        change = f"from {quoted(difference.stored)} to {quoted(difference.archived)}"
        say(f"Changed {difference.subject(rows)} {change}.")
    for difference, rows in annotations.kept.items():
        kept = f"kept {difference.subject(rows)} as {quoted(difference.stored)}"
        remedy = "publishing again" if difference.needs_publishing else "--overwrite"
        warn([f"{kept}, where the archive has {quoted(difference.archived)}; {remedy} changes it"])
