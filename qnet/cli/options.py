"""Options that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from experimentdb.core.errors import InputError
from experimentdb.core.registry import Registry
from networks.core.choices import CandidateSet, DecimalMark, Traffic, Wide
from networks.core.formats.options import ReadOptions
from qnet.cli.output import warn
from qubo.core.registry import (
    ENCODINGS,
)

if TYPE_CHECKING:
    from networks.core.model.outage import Failures
    from networks.core.reading import Reading
    from networks.core.scenario import Scenario

Command = Callable[..., None]


def option(text: str, *names: str, metavar: str | None = None, panel: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


def _reading(text: str, metavar: str | None = None, *names: str) -> Any:
    return option(text, *names, metavar=metavar, panel="Reading the network")


Json = Annotated[bool, option("Print one JSON object.", "--json")]


def _made(folder: Path | None) -> Path | None:
    """Before the work is done, so that a bad path wastes none of it."""
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    return folder


Tables = Annotated[
    Path | None,
    typer.Option("--csv", metavar="FOLDER", callback=_made, help="Write the plan as CSV tables."),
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
Accuracy = Annotated[int, option("Round demands up to 1/2^A of a circuit.", metavar="A")]
Penalty = Annotated[
    str | None,
    option("The constraints' weight: auto, or for the published encoding 4.", metavar="P|auto"),
]


MoveCost = Annotated[float, option("The circuits that moving one demand must save.", metavar="X")]
Fail = Annotated[
    list[str] | None, option("Cut the fibre between two nodes; can be repeated.", metavar="A B")
]
FailNodes = Annotated[list[str] | None, option("Fail a node; can be repeated.", metavar="A")]


def with_pairs_joined(arguments: list[str]) -> list[str]:
    """Typer cannot repeat an option of two words, so each `--fail A B` gets its two as one."""
    joined, words = [], iter(arguments)
    for word in words:
        joined += [word, "\0".join(islice(words, 2))] if word == "--fail" else [word]
    return joined


def failures_of(cuts: list[str] | None, nodes: list[str] | None) -> "Failures":
    from networks.core.model.outage import Failures

    pairs = [cut.partition("\0") for cut in cuts or ()]
    if not all(other for _, _, other in pairs):
        raise InputError("needs two nodes, as in --fail A B", "--fail")
    return Failures(tuple((a, b) for a, _, b in pairs), tuple(nodes or ()))


class Network(NamedTuple):
    """NETWORK, and how to read it."""

    source: str
    options: ReadOptions
    candidates: str

    def read(self) -> "Reading":
        from networks.core.reading import read_network

        reading = read_network(self.source, self.options)
        warn(reading.warnings)
        return reading

    def scenario(self) -> "Scenario":
        return self.read().scenario()


def _network(
    network: Annotated[
        str, typer.Argument(metavar="NETWORK", help="A file, grid:N or topohub:NAME.")
    ],
    demands: Annotated[str | None, _reading("Take the demands from this file.", "FILE")] = None,
    traffic: Annotated[Traffic | None, _reading("Generate the demands.")] = None,
    pairs: Annotated[int | None, _reading("Generate them for only N random pairs.", "N")] = None,
    unit: Annotated[
        str | None, _reading("The demands' unit, such as Mbit/s.", "UNIT", "--unit")
    ] = None,
    scale: Annotated[float | None, _reading("Multiply the demands.", "FACTOR")] = None,
    mean: Annotated[float | None, _reading("Scale the demands to this mean.", "GBPS")] = None,
    mirror: Annotated[
        bool, _reading("Add each demand's missing opposite.", None, "--mirror")
    ] = False,
    transceivers: Annotated[str | None, _reading("For every node, or by node.", "N|FILE")] = None,
    reach: Annotated[
        float | None, _reading("The longest circuit; 1000 unless the file says.", "KM")
    ] = None,
    circuit_gbps: Annotated[
        float | None, _reading("One circuit's rate; 100 unless the file says.", "GBPS")
    ] = None,
    max_circuits: Annotated[
        int | None, _reading("The most parallel circuits on a path.", "N")
    ] = None,
    degrees: Annotated[
        bool, _reading("Positions are longitude and latitude.", None, "--degrees")
    ] = False,
    km_per_unit: Annotated[
        float | None, _reading("Positions lie on a plane of this scale.", "KM")
    ] = None,
    link_km: Annotated[float | None, _reading("The length of links that have none.", "KM")] = None,
    charset: Annotated[
        str | None, _reading("The files' character set, such as cp1250.", "NAME")
    ] = None,
    decimal: Annotated[DecimalMark | None, _reading("The decimal mark in tables.")] = None,
    candidates: Annotated[
        CandidateSet, option("The paper's few routes, or any short chain of circuits.")
    ] = CandidateSet.PUBLISHED,
    max_detour: Annotated[
        float, option("Of wide routes, over the shortest path.", metavar="FACTOR")
    ] = Wide.detour,
    max_route_circuits: Annotated[int, option("On one wide route.", metavar="N")] = Wide.circuits,
    seed: Annotated[
        int, option("The seed of generated demands, searches and samplers.", metavar="N")
    ] = 1,
) -> Network:
    given = dict(locals())
    wide = Wide(given.pop("max_detour"), given.pop("max_route_circuits"))
    chosen = wide if given.pop("candidates") is CandidateSet.WIDE else CandidateSet.PUBLISHED
    return Network(given.pop("network"), ReadOptions(**given), str(chosen))


def expanding(name: str, build: Callable[..., Any]) -> Callable[[Command], Command]:
    """Replace one parameter of a command by the options from which `build` makes its value."""

    def decorate(command: Command) -> Command:
        shared = inspect.signature(build).parameters
        in_order: list[inspect.Parameter] = []
        for own in inspect.signature(command).parameters.values():
            in_order += shared.values() if own.name == name else [own]
        # Arguments keep their places, and the command's own options come first in its help.
        in_order.sort(key=lambda p: p.name in shared and p.default is not p.empty)
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in in_order]

        @wraps(command)
        def expanded(**values: Any) -> None:
            built = build(**{key: values.pop(key) for key in shared})
            command(**values, **{name: built})

        expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        expanded.__annotations__ = {p.name: p.annotation for p in parameters}
        return expanded

    return decorate


takes_network = expanding("network", _network)
