"""qnet serve."""

import ipaddress
import signal
from typing import TYPE_CHECKING, Annotated, Any

import typer

from experimentdb.core.errors import InputError
from qnet.cli.options import option
from qnet_site.startup import prepare_to_serve, setup

if TYPE_CHECKING:
    from waitress.server import BaseWSGIServer


def serve(
    host: Annotated[str, option("The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on; 0 picks a free one.")
    ] = 8000,
    demo: Annotated[bool, option("Fill an empty database with a small demo.", "--demo")] = False,
) -> None:
    """Serve the site, with local workers unless REDIS_URL is set."""
    setup()
    from django.conf import settings

    from experimentdb.services.accounts import administrator, login_path
    from networks.models import Scenario
    from qnet_site.demo import run_demo
    from qnet_site.workers import local_queues, workers

    if host == "localhost":
        host = "127.0.0.1"
    url_host = _host_in_url(host)
    settings.ALLOWED_HOSTS.append(url_host)
    server = _listen(host, port)
    if demo and not Scenario.objects.exists():
        for line in run_demo():
            print(line, flush=True)
    address = settings.QNET_URL or f"http://{url_host}:{server.effective_port}"
    admin = administrator()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with workers(local_queues()):
        prepare_to_serve()
        print(f"qnet is at {address}/", flush=True)
        if ipaddress.ip_address(server.effective_host).is_loopback and not settings.QNET_URL:
            print(f"This link logs you in, once: {address}{login_path(admin)}", flush=True)
        else:
            print(f"`qnet user {admin.username}` prints a link that logs you in.", flush=True)
        server.run()


def _host_in_url(host: str) -> str:
    """Return the host by which a browser on this machine reaches a server listening on `host`."""
    loopback_for_wildcard = {"0.0.0.0": "127.0.0.1", "::": "::1"}
    host = loopback_for_wildcard.get(host, host)
    is_ipv6 = ":" in host
    return f"[{host}]" if is_ipv6 else host


def _listen(host: str, port: int) -> "BaseWSGIServer":
    """Open the port, and return a server that does not answer requests until it is run."""
    import waitress
    from django.conf import settings
    from django.core.wsgi import get_wsgi_application

    options: dict[str, Any] = {
        "threads": 8,
        "max_request_body_size": settings.QNET_UPLOAD_MB * 2**20,
    }
    if settings.BEHIND_PROXY:
        options["trusted_proxy"] = "*"
        options["trusted_proxy_headers"] = "x-forwarded-for x-forwarded-proto"
    try:
        return waitress.create_server(get_wsgi_application(), host=host, port=port, **options)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot listen on {host}:{port} ({error}); try another --port") from None
