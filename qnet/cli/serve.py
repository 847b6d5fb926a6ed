"""qnet serve and qnet user."""

import ipaddress
import signal
from typing import Annotated, Any

import typer

from experimentdb.core.errors import InputError
from qnet.cli.options import option
from qnet.cli.output import say
from qnet_site.startup import setup


def serve(
    host: Annotated[str, option("The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    demo: Annotated[bool, option("Fill an empty database with a small demo.", "--demo")] = False,
) -> None:
    """Serve the site, with local workers unless REDIS_URL is set."""
    setup()
    import waitress
    from django.conf import settings
    from django.core.wsgi import get_wsgi_application

    from experimentdb.accounts import administrator, login_path
    from networks.models import Scenario
    from qnet_site.demo import run_demo
    from qnet_site.workers import local_queues, workers

    host = "127.0.0.1" if host == "localhost" else host
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    settings.ALLOWED_HOSTS.append(shown)
    options: dict[str, Any] = {
        "threads": 8,
        "max_request_body_size": settings.QNET_UPLOAD_MB * 2**20,
    }
    if settings.BEHIND_PROXY:
        options |= {
            "trusted_proxy": "*",
            "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
        }
    try:
        server = waitress.create_server(get_wsgi_application(), host=host, port=port, **options)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot listen on {host}:{port} ({error}); try another --port") from None
    if demo and not Scenario.objects.exists():
        for line in run_demo():
            print(line, flush=True)
    address, admin = settings.QNET_URL or f"http://{shown}:{server.effective_port}", administrator()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with workers(local_queues()):
        print(f"qnet is at {address}/", flush=True)
        if ipaddress.ip_address(server.effective_host).is_loopback and not settings.QNET_URL:
            print(f"This link logs you in, once: {address}{login_path(admin)}", flush=True)
        else:
            print(f"`qnet user {admin.username}` prints a link that logs you in.", flush=True)
        server.run()


def user(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A user, who is made if need be.")],
    curator: Annotated[
        bool | None, option("May use the admin and publish.", "--curator/--no-curator")
    ] = None,
    qpu: Annotated[bool | None, option("May spend QPU time.", "--qpu/--no-qpu")] = None,
    token: Annotated[bool, option("Print a new API token instead of a link.", "--token")] = False,
) -> None:
    """Make or change a user, and print a link that logs them in once."""
    setup()
    from django.conf import settings
    from django.contrib.auth.models import Permission, User
    from django.core.exceptions import ValidationError

    from experimentdb.accounts import administrator, login_path, new_token

    try:
        User._meta.get_field("username").clean(name, None)
    except ValidationError as error:
        raise InputError(error.messages[0], "NAME") from None
    administrator()
    if not (row := User.objects.filter(username=name).first()):
        row = User.objects.create_user(name)
        say(f"Made the user {name}.")
    if curator is not None:
        User.objects.filter(pk=row.pk).update(is_staff=curator)
    if qpu is not None:
        (row.user_permissions.add if qpu else row.user_permissions.remove)(
            Permission.objects.get(codename="use_qpu")
        )
    print(
        new_token(row)
        if token
        else (settings.QNET_URL or "http://127.0.0.1:8000") + login_path(row)
    )
