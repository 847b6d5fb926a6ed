"""qnet scaling."""

import re
from typing import Annotated

import typer

from experimentdb.core.errors import InputError, quoted
from qnet.cli.follow import follow
from qnet.cli.options import Json, option, registered
from qnet.cli.output import print_json, print_table
from qnet_site.startup import setup
from qubo.core.choices import Family
from qubo.core.registry import (
    ENCODINGS,
)


def _numbers(text: str, least: int, most: int, flag: str) -> list[int]:
    runs = [re.fullmatch(r"\s*(\d{1,3})(?:-(\d{1,3}))?\s*", part) for part in text.split(",")]
    numbers = {n for run in runs if run for n in range(int(run[1]), int(run[2] or run[1]) + 1)}
    if not (all(runs) and numbers and least <= min(numbers) and max(numbers) <= most):
        raise InputError(
            f"give numbers from {least} to {most}, such as {least}-{most}, not {quoted(text)}", flag
        )
    return sorted(numbers)


def scaling(
    nodes: Annotated[str, option("The sizes of the grid.", metavar="A-B,C")] = "3-16",
    accuracy: Annotated[str, option("The values of a.", metavar="A-B,C")] = "1-5",
    encoding: Annotated[str | None, registered(ENCODINGS, "Measure only this encoding.")] = None,
    hardware: Annotated[Family | None, option("Only this one.")] = None,
    embedding_timeout: Annotated[
        float, option("For each search. More reaches larger networks.", metavar="SECONDS")
    ] = 10.0,
    seed: Annotated[
        int, typer.Option(min=0, max=2**31 - 1, metavar="N", help="The seed of the demands.")
    ] = 1,
    as_json: Json = False,
) -> None:
    """Redo the paper's scaling study. Run again, it does only what is missing."""
    sizes, accuracies = _numbers(nodes, 3, 16, "--nodes"), _numbers(accuracy, 1, 16, "--accuracy")
    setup()
    from qubo.queries import fits_table, series_of
    from qubo.services.scaling import start_scaling

    study = start_scaling(
        seed,
        embedding_timeout,
        sizes,
        accuracies,
        [encoding] if encoding else ENCODINGS.built_in,
        [hardware] if hardware else Family,
    )
    state, series = follow(study).state, series_of(study)
    if as_json:
        print_json({"id": study.pk, "state": state, "series": [one.document() for one in series]})
    else:
        print_table(*fits_table(series))
    raise typer.Exit(0 if state == "done" else 1)
