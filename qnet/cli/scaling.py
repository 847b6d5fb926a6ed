"""qnet scaling."""

import re
from typing import Annotated

import typer

from experimentdb.core.errors import InputError, quoted
from qnet.cli.follow import follow
from qnet.cli.options import Json, option, registered
from qnet.cli.output import print_json, print_table
from qnet_site.startup import setup
from qubo.core.hardware.families import Family
from qubo.core.registry import ENCODINGS

_NUMBER_OR_RANGE = re.compile(r"\s*(?P<first>\d{1,3})(?:-(?P<last>\d{1,3}))?\s*")


def _numbers(text: str, least: int, most: int, flag: str) -> list[int]:
    """Parse a list such as "3-5,8". Raise InputError unless all its numbers are in the range."""
    matches = [_NUMBER_OR_RANGE.fullmatch(part) for part in text.split(",")]
    numbers: set[int] = set()
    for match in filter(None, matches):
        first = int(match["first"])
        last = int(match["last"] or first)
        numbers.update(range(first, last + 1))
    if not (all(matches) and numbers and least <= min(numbers) and max(numbers) <= most):
        raise InputError(
            f"give numbers from {least} to {most}, such as {least}-{most}, not {quoted(text)}", flag
        )
    return sorted(numbers)


def scaling(
    nodes: Annotated[
        str, option("The networks' numbers of nodes, such as 3-6,8.", metavar="A-B,C")
    ] = "3-16",
    accuracy: Annotated[
        str, option("The accuracies to measure (the paper's a), such as 1-3,5.", metavar="A-B,C")
    ] = "1-5",
    encoding: Annotated[str | None, registered(ENCODINGS, "Measure only this encoding.")] = None,
    hardware: Annotated[Family | None, option("Embed only on this hardware graph.")] = None,
    embedding_timeout: Annotated[
        float,
        option(
            "How long to search for each embedding. A longer search embeds larger networks.",
            metavar="SECONDS",
        ),
    ] = 10.0,
    seed: Annotated[
        int, typer.Option(min=0, max=2**31 - 1, metavar="N", help="The seed of the demands.")
    ] = 1,
    as_json: Json = False,
) -> None:
    """Redo the paper's scaling study. A second run does only what is missing."""
    sizes = _numbers(nodes, 3, 16, "--nodes")
    accuracies = _numbers(accuracy, 1, 16, "--accuracy")
    setup()
    from qubo.queries import series_of
    from qubo.reports import fits_table, series_document
    from qubo.services.scaling import start_scaling

    study = start_scaling(
        seed,
        embedding_timeout,
        sizes,
        accuracies,
        [encoding] if encoding else ENCODINGS.built_in,
        [hardware] if hardware else Family,
    )
    state = follow(study).state
    series = series_of(study)
    if as_json:
        print_json(
            {"id": study.pk, "state": state, "series": [series_document(one) for one in series]}
        )
    else:
        print_table(*fits_table(series))
    raise typer.Exit(0 if state == "done" else 1)
