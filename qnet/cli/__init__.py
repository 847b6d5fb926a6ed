"""The `qnet` command. Each command imports what it needs when it runs, so that all start fast."""

import io
import sys

import typer

from experimentdb.core.errors import InputError, QnetError
from qnet.cli import (
    anneal,
    archive,
    control,
    describe,
    import_samples,
    scaling,
    serve,
    solve,
    study,
    worker,
)
from qnet.cli.options import with_pairs_joined
from qnet.cli.output import say

app = typer.Typer(
    help="Allocate optical circuits by quantum annealing, or classically, and keep the experiments.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    solve.solve,
    anneal.anneal,
    describe.inspect,
    describe.export,
    study.study,
    study.rerun,
    scaling.scaling,
    control.control,
    serve.serve,
    worker.worker,
    serve.user,
    archive.archive,
):
    app.command()(command)
app.command("import")(archive.import_)
app.command("import-samples")(import_samples.import_samples)


def main(arguments: list[str] | None = None) -> None:
    """Exit status: 0 done; 1 no plan; 2 bad input or usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # For names that the terminal lacks.
    try:
        app(with_pairs_joined(sys.argv[1:] if arguments is None else arguments), prog_name="qnet")
    except QnetError as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        sys.exit(2)
    except Exception as error:
        database = sys.modules.get("django.db")
        if database is None or not isinstance(error, database.DatabaseError):
            raise
        say(f"error: the database cannot be used (see DATABASE_URL and QNET_HOME): {error}")
        sys.exit(2)
