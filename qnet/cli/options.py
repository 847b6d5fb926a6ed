"""Options that several commands share, and helpers that declare options."""

import inspect
from collections import Counter
from collections.abc import Callable
from functools import wraps
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from experimentdb.core.errors import InputError
from experimentdb.core.registry import Registry
from qnet.cli.output import warn
from qubo.core.registry import ENCODINGS

if TYPE_CHECKING:
    from networks.core.basics.outage import Failures
    from networks.core.scenario import Scenario

Command = Callable[..., None]


class CommandWithoutRepeats(TyperCommand):
    """Refuses an option that is given twice, of which Typer would silently keep the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for parameter, times in Counter(given).items():
            is_plain_flag = getattr(parameter, "is_flag", False) and not parameter.secondary_opts
            if times > 1 and not (parameter.multiple or is_plain_flag):
                names = "/".join([*parameter.opts, *parameter.secondary_opts])
                raise InputError(f"is given {times} times, but takes only one value", names)
        return super().parse_args(ctx, args)


def option(text: str, *names: str, metavar: str | None = None, panel: str | None = None) -> Any:
    """Declare an option with this help text. Without `names`, Typer names it after its parameter."""
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


Json = Annotated[bool, option("Print one JSON object.", "--json")]


def _create_folder(folder: Path | None) -> Path | None:
    """Create the folder while the options are parsed, so that a bad path fails before any work."""
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    return folder


Tables = Annotated[
    Path | None,
    typer.Option(
        "--csv",
        metavar="FOLDER",
        callback=_create_folder,
        help="Write the plan as CSV tables in this folder.",
    ),
]


def registered(registry: Registry[Any], text: str) -> Any:
    """An option that takes the name of a registry's entry."""

    def checked(name: str | None) -> str | None:
        try:
            return None if name is None else registry.parse(name)
        except InputError as error:
            raise typer.BadParameter(str(error)) from None

    names = ", ".join(registry.built_in)
    return typer.Option(
        help=f"{text} One of {names}, or a plugin's.", metavar="NAME", callback=checked
    )


Encoding = Annotated[str, registered(ENCODINGS, "How the problem is written in bits.")]
Accuracy = Annotated[int, option("Round demands up to steps of 1/2^A of a circuit.", metavar="A")]
Penalty = Annotated[
    str | None,
    option(
        "The energy added per squared violation of a constraint. auto picks weights that are "
        "proven to suffice. The default is 4 for the published encoding, and otherwise auto.",
        metavar="P|auto",
    ),
]


MoveCost = Annotated[
    float, option("Move a demand off its route only if that saves this much cost.", metavar="X")
]
Fail = Annotated[
    list[str] | None, option("Cut the fibre between two nodes; can be repeated.", metavar="A B")
]
FailNodes = Annotated[list[str] | None, option("Fail a node; can be repeated.", metavar="A")]


_PAIR_SEPARATOR = "\0"
"""No command-line argument can contain it."""


def with_pairs_joined(arguments: list[str]) -> list[str]:
    """Join the two nodes of each `--fail A B` into one argument, which `failures_of` splits again.

    Typer cannot repeat an option that takes two values.
    """
    joined = []
    words = iter(arguments)
    for word in words:
        joined.append(word)
        if word == "--fail":
            joined.append(_PAIR_SEPARATOR.join(islice(words, 2)))
    return joined


def failures_of(
    scenario: "Scenario", cuts: list[str] | None, nodes: list[str] | None
) -> "Failures":
    """Return the failures that the options --fail and --fail-node name."""
    from networks.core.basics.outage import Failures
    from networks.core.operation.restoration import as_named_in

    pairs = [cut.partition(_PAIR_SEPARATOR) for cut in cuts or ()]
    if not all(other for _, _, other in pairs):
        raise InputError("needs two nodes, as in --fail A B", "--fail")
    typed = Failures(tuple((a, b) for a, _, b in pairs), tuple(nodes or ()))
    failures, warnings = as_named_in(scenario, typed)
    warn(warnings)
    return failures


def expanding(
    name: str, build: Callable[..., Any], without: str = ""
) -> Callable[[Command], Command]:
    """Return a decorator that lets commands share a group of options.

    Typer reads a command's options from its signature. The decorator replaces the parameter `name`
    there by all the parameters of `build`. When the command runs, `build` gets their values, and
    the command gets what `build` returns. The parameter `without` is left at its default.
    """

    def decorate(command: Command) -> Command:
        shared = {
            key: one for key, one in inspect.signature(build).parameters.items() if key != without
        }
        in_order: list[inspect.Parameter] = []
        for own in inspect.signature(command).parameters.values():
            in_order += shared.values() if own.name == name else [own]
        # Arguments keep their places, and the command's own options come first in its help.
        shared_options = {p.name for p in shared.values() if p.default is not p.empty}
        in_order.sort(key=lambda p: p.name in shared_options)
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in in_order]

        @wraps(command)
        def expanded(**values: Any) -> None:
            built = build(**{key: values.pop(key) for key in shared})
            command(**values, **{name: built})

        expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        expanded.__annotations__ = {p.name: p.annotation for p in parameters}
        return expanded

    return decorate
