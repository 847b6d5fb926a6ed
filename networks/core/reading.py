"""The one way from a file, grid:N or topohub:NAME to a scenario."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from experimentdb.core.errors import InputError, count, quoted
from networks.core.formats.catalogue import is_catalogued, read_catalogued
from networks.core.formats.demands import generated_demands, given_demands, shaped
from networks.core.formats.draft import Draft, Role
from networks.core.formats.names import Names
from networks.core.formats.options import File, ReadOptions
from networks.core.formats.recognise import read_file
from networks.core.formats.topology import assemble_topology
from networks.core.model import caps
from networks.core.scenario import Link, Node, Scenario, exact_sum

__all__ = ["read_scenario"]

_BEYOND = "beyond the reach"


@dataclass(frozen=True)
class Reading:
    """What was read, even where it makes no scenario yet."""

    name: str
    nodes: int
    links: int
    total_km: float | None
    demands: int
    total_gbps: float
    warnings: tuple[str, ...]
    outcome: Scenario | InputError

    def scenario(self) -> Scenario:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome


def read_scenario(network: File, **options: Any) -> Scenario:
    """Read a network. The keywords are the fields of ReadOptions."""
    return read_network(network, ReadOptions(**options)).scenario()


def read_network(network: File, options: ReadOptions) -> Reading:
    if is_catalogued(network):
        draft = read_catalogued(str(network), options.seed)
    else:
        draft = read_file(network, Role.NETWORK, options)
    if not (draft.sites or draft.links or draft.demands):
        raise draft.error("holds no nodes, links or demands")
    names = Names(draft)
    topology = assemble_topology(draft, names, options)

    traffic = draft
    if options.demands is not None:
        traffic = read_file(options.demands, Role.DEMANDS, options)
        if not traffic.demands:
            raise traffic.error("holds no demands")
        if draft.demands:
            traffic.warn("the network's own demands are replaced by those of --demands")
    if options.traffic:
        sizes = generated_demands(draft, names, topology.island, options)
    else:
        sizes = given_demands(traffic, names, options)
    demands = shaped(sizes, traffic, options)
    draft.warnings += traffic.warnings
    installed = _transceivers(draft, names, options)

    links = tuple(Link(a, b, km) for (a, b), km in topology.lengths.items() if km is not None)
    settings: dict[str, Any] = dict(draft.settings)
    chosen = {
        "reach_km": options.reach,
        "circuit_gbps": options.circuit_gbps,
        "max_circuits": options.max_circuits,
    }
    settings |= {key: value for key, value in chosen.items() if value is not None}
    reach = settings.get("reach_km", Scenario.reach_km)
    # A scenario file may bring this warning along from another reach.
    draft.warnings = [text for text in draft.warnings if not text.startswith(_BEYOND)]
    if too_long := sum(link.km > reach for link in links):
        draft.warn(f"{_BEYOND} of {reach:g} km, and so unused: {count(too_long, 'link')}")

    name = draft.name or _name_from(draft.file)
    warnings = tuple(dict.fromkeys(draft.warnings))
    obstacle = topology.obstacle
    if not topology.lengths:
        hint = "; give it with --demands, beside a topology" if demands else ""
        obstacle = draft.error(f"holds no network: it has no links{hint}")
    outcome = obstacle or Scenario(
        name,
        tuple(Node(n, topology.positions.get(n), installed[n]) for n in names.sites),
        links,
        demands,
        coordinates=topology.coordinates,
        warnings=warnings,
        terms=draft.terms,
        **settings,
    )
    total_km = None if topology.obstacle else exact_sum(link.km for link in links)
    total_gbps = exact_sum(demand.gbps for demand in demands)
    counts = (len(names.sites), len(topology.lengths), total_km, len(demands), total_gbps)
    return Reading(name, *counts, warnings, outcome)


def _name_from(file: str) -> str:
    stem = "".join(filter(str.isprintable, PurePath(file).stem))
    return " ".join(stem.split())[: caps.NAME_LENGTH] or "network"


def _transceivers(draft: Draft, names: Names, options: ReadOptions) -> dict[str, int | None]:
    installed = {name: site.transceivers for name, site in names.sites.items()}
    given = options.transceivers
    if given is None:
        return installed
    if isinstance(given, int | float) or (
        isinstance(given, str) and given.lstrip("-").replace(".", "", 1).isdecimal()
    ):
        return dict.fromkeys(installed, Draft("--transceivers").whole(given, "the number", ""))
    table = read_file(given, Role.TRANSCEIVERS, options)
    listed: dict[str, int | None] = {}
    for site in table.sites:
        if (name := names.find(site.key, table, site.place)) in listed:
            raise table.error(f"the node {quoted(name)} is listed twice", site.place)
        listed[name] = site.transceivers
    if all(number is None for number in listed.values()):
        raise table.error("holds no transceiver counts")
    installed |= {name: number for name, number in listed.items() if number is not None}
    draft.warnings += table.warnings
    if unlimited := sum(number is None for number in installed.values()):
        draft.warn(f"no transceiver count, and so no limit, for {count(unlimited, 'node')}")
    return installed
