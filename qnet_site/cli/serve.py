"""qnet serve."""

import signal
from typing import Annotated

import typer

from experimentdb.core.errors import InputError
from qnet_site.cli.options import option
from qnet_site.startup import setup


def serve(
    host: Annotated[str, option("The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    demo: Annotated[bool, option("Fill an empty database with a small demo.", "--demo")] = False,
) -> None:
    """Serve the site."""
    setup()
    import waitress
    from django.core.wsgi import get_wsgi_application

    from networks.models import Plan
    from qnet_site.demo import run_demo
    from qnet_site.workers import local_queues, workers

    try:
        server = waitress.create_server(get_wsgi_application(), host=host, port=port)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot listen on {host}:{port} ({error}); try another --port") from None
    if demo and not Plan.objects.exists():
        for line in run_demo():
            print(line, flush=True)
    print(f"qnet is at http://{host}:{server.effective_port}/", flush=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with workers(local_queues()):
        server.run()
