"""The `qnet` command. Each command imports what it needs when it runs, so that all start fast."""

import io
import sys

import typer

from experimentdb.core.errors import InputError, QnetError
from networks.core.solvers.interface import DeadlineWarning
from qnet.cli import (
    anneal,
    archive,
    control,
    describe,
    hardware,
    import_samples,
    plan_reports,
    scaling,
    serve,
    solve,
    study,
    user,
    worker,
)
from qnet.cli.options import CommandWithoutRepeats, with_pairs_joined
from qnet.cli.output import printing_warnings, say

app = typer.Typer(
    help="Allocate optical circuits by quantum annealing, or classically, and keep the experiments.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    solve.solve,
    anneal.anneal,
    plan_reports.failures,
    plan_reports.bill,
    describe.inspect,
    describe.export,
    study.study,
    study.rerun,
    scaling.scaling,
    hardware.hardware,
    control.control,
    serve.serve,
    worker.worker,
    user.user,
    archive.archive,
):
    app.command(cls=CommandWithoutRepeats)(command)
app.command("import", cls=CommandWithoutRepeats)(archive.import_)
app.command("import-samples", cls=CommandWithoutRepeats)(import_samples.import_samples)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. The exit status is 0 if done, 1 without a plan, and 2 for bad input or usage."""
    if arguments is None:
        arguments = sys.argv[1:]
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A node's name may have characters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with printing_warnings(DeadlineWarning):
            app(with_pairs_joined(arguments), prog_name="qnet")
    except QnetError as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        sys.exit(2)
    except Exception as error:
        # Django is not imported here, because commands without a database never load it.
        database = sys.modules.get("django.db")
        if database is None or not isinstance(error, database.DatabaseError):
            raise
        say(f"error: the database cannot be used (see DATABASE_URL and QNET_HOME): {error}")
        sys.exit(2)
