"""The argument NETWORK, and the options that say how to read it and which routes it gets."""

from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from networks.core.choices import CandidateSet, DecimalMark, Traffic, Wide
from networks.core.formats.options import ReadOptions
from qnet.cli.options import expanding, option
from qnet.cli.output import warn

if TYPE_CHECKING:
    from networks.core.reading import Reading
    from networks.core.scenario import Scenario


class Network(NamedTuple):
    """The network that the user named, which is not read until a command asks for it."""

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


def _reading(text: str, *names: str, metavar: str | None = None) -> Any:
    return option(text, *names, metavar=metavar, panel="Reading the network")


def _network(
    network: Annotated[
        str, typer.Argument(metavar="NETWORK", help="A file, grid:N or topohub:NAME.")
    ],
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
        float | None, _reading("Multiply the demands by this factor.", metavar="FACTOR")
    ] = None,
    mean: Annotated[
        float | None, _reading("Scale the demands to this mean.", metavar="GBPS")
    ] = None,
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
        float | None,
        _reading(
            "The greatest length of a circuit. The default is the file's, or 1000.", metavar="KM"
        ),
    ] = None,
    circuit_gbps: Annotated[
        float | None,
        _reading(
            "The traffic that one circuit carries. The default is the file's, or 100.",
            metavar="GBPS",
        ),
    ] = None,
    max_circuits: Annotated[
        int | None, _reading("The most parallel circuits on a path.", metavar="N")
    ] = None,
    degrees: Annotated[
        bool, _reading("Read the nodes' positions as longitude and latitude.", "--degrees")
    ] = False,
    km_per_unit: Annotated[
        float | None,
        _reading(
            "Read the nodes' positions as points on a plane, with this many km per unit.",
            metavar="KM",
        ),
    ] = None,
    link_km: Annotated[
        float | None, _reading("The length of links that have none.", metavar="KM")
    ] = None,
    charset: Annotated[
        str | None, _reading("The files' character set, such as cp1250.", metavar="NAME")
    ] = None,
    decimal: Annotated[DecimalMark | None, _reading("The decimal mark in tables.")] = None,
    candidates: Annotated[
        CandidateSet,
        option(
            "The routes that a demand may take: the paper's few (published), "
            "or any short chain of circuits (wide)."
        ),
    ] = CandidateSet.PUBLISHED,
    max_detour: Annotated[
        float,
        option("The longest wide route, as a multiple of the shortest path.", metavar="FACTOR"),
    ] = Wide.detour,
    max_route_circuits: Annotated[
        int, option("The most circuits, one after another, on a wide route.", metavar="N")
    ] = Wide.circuits,
    seed: Annotated[
        int, option("The seed of generated demands, searches and samplers.", metavar="N")
    ] = 1,
) -> Network:
    wide = Wide(max_detour, max_route_circuits)  # This checks both, even if they are not used.
    options = ReadOptions(
        demands=demands,
        traffic=traffic,
        pairs=pairs,
        unit=unit,
        scale=scale,
        mean=mean,
        mirror=mirror,
        transceivers=transceivers,
        reach=reach,
        circuit_gbps=circuit_gbps,
        max_circuits=max_circuits,
        degrees=degrees,
        km_per_unit=km_per_unit,
        link_km=link_km,
        charset=charset,
        decimal=decimal,
        seed=seed,
    )
    return Network(network, options, str(wide if candidates is CandidateSet.WIDE else candidates))


takes_network = expanding("network", _network)
