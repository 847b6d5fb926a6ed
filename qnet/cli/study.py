"""qnet study and qnet rerun."""

from typing import Annotated

import typer

from experimentdb.core.errors import InputError, quoted
from qnet.cli.follow import follow
from qnet.cli.options import Json, option
from qnet.cli.output import print_facts, print_json, print_table, say, warn
from qnet_site.startup import setup


def study(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE|NAME", help="A TOML file, `paper`, or a stored study's name."),
    ],
    scale: Annotated[
        float, option("Multiply the number of reads by this factor.", metavar="FACTOR")
    ] = 1.0,
    dry_run: Annotated[
        bool, option("Estimate the study's size and time, and store nothing.", "--dry-run")
    ] = False,
    cancel: Annotated[bool, option("Cancel what has not run yet.", "--cancel")] = False,
    as_json: Json = False,
) -> None:
    """Run a study, which is a sweep over settings. A second run does only what is missing."""
    setup()
    from annealing.core.studies.design_file import find_design, networks_beside, read_design
    from annealing.models import Study
    from annealing.reports import left_out_in_words, study_document, study_tables, unembedded
    from annealing.services.studies import Proposal
    from experimentdb.jobs import services as jobs

    path = find_design(file)
    design = read_design(path, scale) if path else None
    row = Study.objects.filter(name=design.name if design else file).first()
    if not row and (cancel or not design):
        wanted = "stored study" if cancel else "file or study"
        raise InputError(f"there is no {wanted} called {quoted(file)}")
    if row and cancel:
        say(f"Cancelled {jobs.cancel_for(None, row):,} jobs. Run it again to resume.")
    elif design and path:
        proposal = Proposal(design, networks_beside(path, design), row)
        warn(proposal.warnings)
        if dry_run:
            print_facts(proposal.estimate._asdict(), as_json)
            return
        say(f"{design.name}: {proposal.estimate}")
        row = proposal.launch()
    elif scale != 1 or dry_run:
        raise InputError("--scale and --dry-run need the study's file")
    assert row is not None
    succeeded = True
    if not cancel:
        jobs.resume_for(None, row)
        succeeded = follow(row).state == "done"
    warn(f"cells without an embedding have no samples: {reason}" for reason in unembedded(row))
    warn(left_out_in_words(row))
    if as_json:
        print_json(study_document(row))
    else:
        for table in study_tables(row):
            print_table(*table)
    raise typer.Exit(0 if succeeded else 1)


def rerun(
    submission: Annotated[
        int, typer.Argument(metavar="SUBMISSION", min=1, max=2**62, help="The submission's id.")
    ],
    as_json: Json = False,
) -> None:
    """Draw a classical submission again from its seed, and compare the samples. Stores nothing."""
    setup()
    from annealing.models import Submission
    from annealing.services.submissions import repeats
    from experimentdb.core.machine import code_version, library_versions

    if not (row := Submission.objects.filter(pk=submission).first()):
        raise InputError(f"there is no submission {submission}")
    versions_then = row.libraries | {"qnet": row.code_version}
    versions_now = library_versions() | {"qnet": code_version()}
    warn(
        f"it was drawn with {name} {version}, and this is {versions_now.get(name)}"
        for name, version in versions_then.items()
        if versions_now.get(name) != version
    )
    same = repeats(row)
    print_facts({"submission": submission, "reads": row.reads, "same_samples": same}, as_json)
    raise typer.Exit(0 if same else 1)
