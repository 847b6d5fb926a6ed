"""qnet worker."""

import signal
import time
from contextlib import suppress
from typing import Annotated

import typer

from experimentdb.core.errors import InputError, quoted
from qnet.cli.options import option
from qnet.cli.output import print_facts, say
from qnet_site.startup import setup


def worker(
    queues: Annotated[
        str, option("The queues to serve, separated by commas.")
    ] = "embedding,sampling,solving",
    concurrency: Annotated[
        int, typer.Option(min=1, max=256, metavar="N", help="The number of processes per queue.")
    ] = 1,
    check: Annotated[bool, option("Only test the database and the broker.", "--check")] = False,
) -> None:
    """Run jobs until stopped."""
    setup()
    from django.conf import settings

    from qnet_site.health import health
    from qnet_site.workers import workers

    if check:
        checks = health()
        print_facts(checks)
        raise typer.Exit(0 if all(checks.values()) else 1)
    names = [name.strip() for name in queues.split(",")]
    if unknown := [name for name in names if name not in settings.QNET_QUEUES]:
        raise InputError(
            f"{quoted(unknown[0])} is none of {', '.join(settings.QNET_QUEUES)}", "--queues"
        )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), workers(names * concurrency):
        say(f"Working on {', '.join(names)}.")
        while True:
            time.sleep(1)
