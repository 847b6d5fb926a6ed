"""The one way from a file, grid:N or topohub:NAME to a scenario.

A reader for the file's format first records what the file says in a `Draft`. The steps here then
settle the nodes' names, the links, the demands and the equipment, in that order.
"""

from dataclasses import dataclass
from os import PathLike
from pathlib import PurePath
from typing import Any

from experimentdb.core.errors import InputError, count, quoted
from networks.core.basics import caps
from networks.core.formats.building.demands import (
    generated_demands,
    given_demands,
    protected_ends,
    shaped,
)
from networks.core.formats.building.names import Names
from networks.core.formats.building.topology import AssembledTopology, assemble_topology
from networks.core.formats.catalogue import is_catalogued, read_catalogued
from networks.core.formats.draft import Draft, GnpyElements, Role
from networks.core.formats.options import File, ReadOptions, Upload, check_type
from networks.core.formats.recognise import read_file
from networks.core.formats.tables.mode_tables import read_modes
from networks.core.scenario import Demand, Link, Node, Scenario, exact_sum

__all__ = ["read_scenario"]

_BEYOND_REACH = "beyond the reach"


@dataclass(frozen=True)
class Reading:
    """A summary of what was read. It exists even if the input makes no scenario yet."""

    name: str
    nodes: int
    links: int
    total_km: float | None
    """None if the length of some link is unknown."""
    demands: int
    total_gbps: float
    warnings: tuple[str, ...]
    outcome: Scenario | InputError
    """The scenario, or the error that says what is missing for one."""
    gnpy: GnpyElements | None = None
    """By the names of the nodes, for a network from one of GNPy's files."""

    def scenario(self) -> Scenario:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome


def read_scenario(network: File, **options: Any) -> Scenario:
    """Read a network, with its demands and equipment, from a file or a catalogue.

    A file's format is recognised by its content. docs/formats.md describes each format.

    Args:
        network: The path of a file, an `Upload` held in memory, "grid:N" for the paper's network
            of N nodes (3 to 16), or "topohub:NAME" for a public one such as
            "topohub:sndlib/polska".
        **options: The fields of `ReadOptions`, which are named like the command-line options.
            For example, `demands` is a separate file of demands, `traffic="gravity"` generates
            demands, and `reach` is the optical reach in km.

    Returns:
        The scenario. Its `warnings` list whatever was assumed, merged or dropped on reading.

    Raises:
        InputError: A file cannot be read, is malformed or is too large, or an option has a value
            that cannot be used. The message names the file and place, or the option.
        TypeError: A keyword is not a field of `ReadOptions`.

    Example:
        >>> scenario = read_scenario("grid:3", reach=800)
        >>> scenario
        <Scenario 'grid:3': 3 nodes, 3 links, 6 demands>
        >>> scenario.links[0]
        Link(source='N1', target='N2', km=300.0)
        >>> scenario.reach_km
        800.0
    """
    check_type(network, (str, PathLike, Upload), "a file or a name", "network")
    return read_network(network, ReadOptions.as_typed(**options)).scenario()


def read_network(network: File, options: ReadOptions) -> Reading:
    """Read like `read_scenario`, but give a summary even if links or lengths are missing."""
    if is_catalogued(network):
        draft = read_catalogued(str(network), options)
    else:
        draft = read_file(network, Role.NETWORK, options)
    if not (draft.sites or draft.links or draft.demands):
        raise draft.error("holds no nodes, links or demands")

    names = Names(draft)
    topology = assemble_topology(draft, names, options)
    demands, protected = _demands(draft, names, topology, options)
    installed = _transceivers(draft, names, options)
    draft.warnings += names.spellings.warnings()
    if unmet := [choice for choice in options.column if choice not in draft.choices_met]:
        raise InputError(
            f"no file has a column or attribute {quoted(unmet[0].title)} that could hold that",
            "--column",
        )
    links = tuple(Link(a, b, km) for (a, b), km in topology.lengths.items() if km is not None)
    settings = _settings(draft, options)
    reaches = [mode.reach_km for mode in settings.get("modes", ())]
    _warn_of_long_links(
        draft, links, max(reaches, default=settings.get("reach_km", Scenario.reach_km))
    )

    name = draft.name or _name_from(draft.file)
    warnings = tuple(dict.fromkeys(draft.warnings))
    outcome: Scenario | InputError
    if not topology.lengths:
        hint = "; give it with --demands, beside a topology" if demands else ""
        hint = hint or ("" if draft.links else ", and is only a list of nodes")
        outcome = draft.error(f"holds no network: it has no links{hint}")
    elif topology.obstacle:
        outcome = topology.obstacle
    else:
        nodes = (Node(node, topology.positions.get(node), installed[node]) for node in names.sites)
        outcome = Scenario(
            name,
            tuple(nodes),
            links,
            demands,
            coordinates=topology.coordinates,
            warnings=warnings,
            terms=draft.terms,
            traffic_seed=options.seed,
            protected=protected,
            **settings,
        )
    return Reading(
        name=name,
        nodes=len(names.sites),
        links=len(topology.lengths),
        total_km=None if topology.obstacle else exact_sum(link.km for link in links),
        demands=len(demands),
        total_gbps=exact_sum(demand.gbps for demand in demands),
        warnings=warnings,
        outcome=outcome,
        gnpy=draft.gnpy
        and draft.gnpy.renamed({site.key: name for name, site in names.sites.items()}),
    )


def _demands(
    draft: Draft, names: Names, topology: AssembledTopology, options: ReadOptions
) -> tuple[tuple[Demand, ...], tuple[tuple[str, str], ...]]:
    """Return generated demands, those of a separate file, or else the network's own.

    With them come the ends of those that are protected.
    """
    traffic = draft
    if options.demands is not None:
        traffic = read_file(options.demands, Role.DEMANDS, options, names)
        if not traffic.demands:
            raise traffic.error("holds no demands")
        if draft.demands:
            traffic.warn("the network's own demands are replaced by those of --demands")
    if options.traffic:
        sizes = generated_demands(draft, names, topology.island, options)
    else:
        sizes = given_demands(traffic, names, options)
    demands = shaped(sizes, traffic, options)
    # Where new traffic does not speak of protection, the network's own demands do.
    speaking = draft if traffic.protected is None else traffic
    protects_all = 0 < len(speaking.protected or ()) == len(speaking.demands)
    if options.protect or protects_all:
        protected = [demand.ends for demand in demands]
    else:
        protected = protected_ends(speaking, names, sizes, options)
    draft.warnings += traffic.warnings
    draft.choices_met |= traffic.choices_met
    return demands, tuple(protected)


def _settings(draft: Draft, options: ReadOptions) -> dict[str, Any]:
    """Return the keywords for `Scenario` that are given. An option overrides the file."""
    chosen: dict[str, Any] = {
        "reach_km": options.reach,
        "circuit_gbps": options.circuit_gbps,
        "max_circuits": options.max_circuits,
        "duplex": options.duplex or None,
    }
    if options.modes is not None:
        chosen["modes"], warnings = read_modes(options.modes, options)
        draft.warnings += warnings
    elif "modes" in draft.settings and (options.reach or options.circuit_gbps):
        flag = "--reach" if options.reach else "--circuit-gbps"
        raise draft.error(f"has modes, so {flag} does not apply; give others with --modes FILE")
    elif "modes" in draft.settings and draft.settings.keys() & {"reach_km", "circuit_gbps"}:
        draft.warn("circuit_gbps and reach_km are ignored, since the modes stand in for them")
    return draft.settings | {key: value for key, value in chosen.items() if value is not None}


def _warn_of_long_links(draft: Draft, links: tuple[Link, ...], reach_km: float) -> None:
    # A scenario file may bring this warning along from another reach.
    draft.warnings = [text for text in draft.warnings if not text.startswith(_BEYOND_REACH)]
    if too_long := sum(link.km > reach_km for link in links):
        draft.warn(f"{_BEYOND_REACH} of {reach_km:g} km, and so unused: {count(too_long, 'link')}")


def _name_from(file: str) -> str:
    """Make a scenario's name from the name of its file."""
    stem = "".join(filter(str.isprintable, PurePath(file.removesuffix(".gz")).stem))
    return " ".join(stem.split())[: caps.NAME_LENGTH] or "network"


def _transceivers(draft: Draft, names: Names, options: ReadOptions) -> dict[str, int | None]:
    """Return the transceivers installed per node, with None for no limit.

    The option is either one number for all nodes, or a file that overrides the nodes it lists.
    """
    installed = {name: site.transceivers for name, site in names.sites.items()}
    given = options.transceivers
    if given is None:
        return installed
    if isinstance(given, int | float) or _is_numeral(given):
        return dict.fromkeys(installed, Draft("--transceivers").whole(given, "the number", ""))
    table = read_file(given, Role.TRANSCEIVERS, options, names)
    listed = _listed_transceivers(table, names)
    installed |= {name: number for name, number in listed.items() if number is not None}
    draft.warnings += table.warnings
    draft.choices_met |= table.choices_met
    if unlimited := sum(number is None for number in installed.values()):
        draft.warn(f"no transceiver count, and so no limit, for {count(unlimited, 'node')}")
    return installed


def _is_numeral(given: File) -> bool:
    return isinstance(given, str) and given.lstrip("-").replace(".", "", 1).isdecimal()


def _listed_transceivers(table: Draft, names: Names) -> dict[str, int | None]:
    listed: dict[str, int | None] = {}
    for site in table.sites:
        name = names.find(site.key, table, site.place)
        if name in listed:
            raise table.error(f"the node {quoted(name)} is listed twice", site.place)
        listed[name] = site.transceivers
    if all(number is None for number in listed.values()):
        raise table.error("holds no transceiver counts")
    return listed
