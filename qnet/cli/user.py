"""qnet user."""

from typing import Annotated

import typer

from annealing.permissions import USE_QPU
from qnet.cli.options import option
from qnet.cli.output import say
from qnet_site.startup import setup


def user(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="The user's name. A new name makes a new user.")
    ],
    curator: Annotated[
        bool | None,
        option("Whether the user may use the admin and publish.", "--curator/--no-curator"),
    ] = None,
    qpu: Annotated[
        bool | None, option("Whether the user may spend QPU time.", "--qpu/--no-qpu")
    ] = None,
    token: Annotated[bool, option("Print a new API token instead of a link.", "--token")] = False,
) -> None:
    """Make or change a user, and print a link that logs them in once."""
    setup()
    from django.conf import settings

    from experimentdb.services import accounts

    account, is_new = accounts.get_or_create_user(name, place="NAME")
    if is_new:
        say(f"Made the user {name}.")
    if curator is not None:
        accounts.set_curator(account, curator)
    if qpu is not None:
        accounts.set_permission(account, USE_QPU, qpu)
    if token:
        print(accounts.new_token(account))
    else:
        address = settings.QNET_URL or "http://127.0.0.1:8000"
        print(address + accounts.login_path(account))
