"""The argument NETWORK, and the options that say how to read it and which routes it gets."""

import os
import sys
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from experimentdb.core.errors import InputError, quoted
from networks.core.basics import caps
from networks.core.choices import (
    CandidateSet,
    DecimalMark,
    TableShape,
    Traffic,
    Wide,
    named_candidates,
)
from networks.core.formats.options import File, ReadOptions, Upload
from qnet.cli.options import expanding, option
from qnet.cli.output import warn

if TYPE_CHECKING:
    from networks.core.reading import Reading
    from networks.core.scenario import Scenario


class Network(NamedTuple):
    """The network that the user named, which is not read until a command asks for it."""

    source: File
    options: ReadOptions
    candidates: str

    def read(self) -> "Reading":
        from networks.core.reading import read_network

        reading = read_network(self.source, self.options)
        warn(reading.warnings)
        return reading

    def scenario(self) -> "Scenario":
        return self.read().scenario()


def _reading(text: str, *names: str, metavar: str | None = None) -> Any:
    return option(text, *names, metavar=metavar, panel="Reading the network")


def _file(name: str) -> File:
    """Read standard input at once, since a command may read its network more than once."""
    if name != "-":
        return name
    return Upload("standard input", sys.stdin.buffer.read(caps.FILE_BYTES + 1))


def _network(
    network: Annotated[
        str,
        typer.Argument(
            metavar="NETWORK", help="A file, - for standard input, grid:N or topohub:NAME."
        ),
    ],
    second_file: Annotated[
        str | None, typer.Argument(metavar="[DEMANDS]", help="The same as --demands.")
    ] = None,
    demands: Annotated[
        str | None, _reading("Take the demands from this file.", metavar="FILE")
    ] = None,
    traffic: Annotated[Traffic | None, _reading("Generate the demands with this model.")] = None,
    pairs: Annotated[
        int | None, _reading("Generate demands for only N random pairs of nodes.", metavar="N")
    ] = None,
    unit: Annotated[
        str | None, _reading("The demands' unit, such as Mbit/s.", "--unit", metavar="UNIT")
    ] = None,
    scale: Annotated[
        str | None, _reading("Multiply the demands by this factor.", metavar="FACTOR")
    ] = None,
    mean: Annotated[str | None, _reading("Scale the demands to this mean.", metavar="GBPS")] = None,
    mirror: Annotated[
        bool, _reading("Add the opposite of each demand, where it is missing.", "--mirror")
    ] = False,
    transceivers: Annotated[
        str | None,
        _reading(
            "The transceivers per node: one number for all, or a file that lists them.",
            metavar="N|FILE",
        ),
    ] = None,
    reach: Annotated[
        str | None,
        _reading(
            "The greatest length of a circuit, as in 1500km. The default is the file's, or 1000.",
            metavar="KM",
        ),
    ] = None,
    circuit_gbps: Annotated[
        str | None,
        _reading(
            "The traffic that one circuit carries, as in 400G. The default is the file's, or 100.",
            metavar="GBPS",
        ),
    ] = None,
    modes: Annotated[
        str | None,
        _reading(
            "A table of transceiver modes, with the columns name, gbps, reach_km, cost and ghz. "
            "The cost is that of a circuit, with both of its transceivers.",
            metavar="FILE",
        ),
    ] = None,
    duplex: Annotated[bool, _reading("A circuit carries its rate both ways.", "--duplex")] = False,
    protect: Annotated[
        bool,
        _reading("Give every demand a backup that shares no fibre with its route.", "--protect"),
    ] = False,
    max_circuits: Annotated[
        int | None, _reading("The most parallel circuits on a path.", metavar="N")
    ] = None,
    degrees: Annotated[
        bool, _reading("Read the nodes' positions as longitude and latitude.", "--degrees")
    ] = False,
    km_per_unit: Annotated[
        str | None,
        _reading(
            "Read the nodes' positions as points on a plane, with this many km per unit.",
            metavar="KM",
        ),
    ] = None,
    link_km: Annotated[
        str | None, _reading("The length of links that have none and no positions.", metavar="KM")
    ] = None,
    charset: Annotated[
        str | None, _reading("The files' character set, such as cp1250.", metavar="NAME")
    ] = None,
    decimal: Annotated[DecimalMark | None, _reading("The decimal mark in tables.")] = None,
    column: Annotated[
        list[str] | None,
        _reading(
            "Say what a column or attribute holds, as in km=weight or source=2; can be repeated.",
            metavar="MEANING=TITLE",
        ),
    ] = None,
    table: Annotated[
        TableShape | None, _reading("How to read a table that fits two readings.")
    ] = None,
    candidates: Annotated[
        CandidateSet,
        option(
            "The routes that a demand may take: the paper's few (published), "
            "a list of short chains of circuits (wide), or any chain (free)."
        ),
    ] = CandidateSet.PUBLISHED,
    max_detour: Annotated[
        float,
        option(
            "The longest wide or free route, as a multiple of the shortest path.", metavar="FACTOR"
        ),
    ] = Wide.detour,
    max_route_circuits: Annotated[
        int, option("The most circuits, one after another, on a wide route.", metavar="N")
    ] = Wide.circuits,
    seed: Annotated[
        int, option("The seed of generated demands, searches and samplers.", metavar="N")
    ] = 1,
) -> Network:
    wide = Wide(max_detour, max_route_circuits)  # This checks both, even if they are not used.
    if second_file not in (None, "-") and not os.path.lexists(str(second_file)):
        raise InputError(
            f"the extra argument {quoted(second_file)} is no file of demands; "
            "is a value with a blank unquoted?"
        )
    if second_file and demands:
        raise InputError(f"{quoted(second_file)} is one file too many beside --demands")
    demands = demands or second_file
    if [network, demands, transceivers, modes].count("-") > 1:
        raise InputError("only one file can come from standard input")
    options = ReadOptions.as_typed(
        column=column,
        table=table,
        demands=demands and _file(demands),
        traffic=traffic,
        pairs=pairs,
        unit=unit,
        scale=scale,
        mean=mean,
        mirror=mirror,
        transceivers=transceivers and _file(transceivers),
        reach=reach,
        circuit_gbps=circuit_gbps,
        modes=modes and _file(modes),
        duplex=duplex,
        protect=protect,
        max_circuits=max_circuits,
        degrees=degrees,
        km_per_unit=km_per_unit,
        link_km=link_km,
        charset=charset,
        decimal=decimal,
        seed=seed,
    )
    return Network(_file(network), options, named_candidates(candidates, wide))


takes_network = expanding("network", _network)
takes_network_and_a_file = expanding("network", _network, without="second_file")
"""For a command whose second argument is a file of its own."""
