"""From a draft's records to nodes and links: merging, and lengths from positions."""

import math
from collections import defaultdict
from dataclasses import dataclass

from experimentdb.core.errors import InputError, count, quoted, some
from networks.core.formats import geometry
from networks.core.formats.draft import Draft
from networks.core.formats.geometry import Point
from networks.core.formats.names import Names
from networks.core.formats.options import ReadOptions
from networks.core.model.connectivity import islands
from networks.core.scenario import Coordinates

Lengths = dict[tuple[str, str], float | None]


@dataclass
class AssembledTopology:
    lengths: Lengths
    """By sorted pair of names; None where it cannot be told."""
    positions: dict[str, Point]
    coordinates: Coordinates
    island: dict[str, str]
    obstacle: InputError | None = None


def assemble_topology(draft: Draft, names: Names, options: ReadOptions) -> AssembledTopology:
    lengths = _merged_links(draft, names)
    coordinates = _coordinates(draft, options)
    scale = options.km_per_unit or 1
    positions = {
        name: (round(site.position[0] * scale, 6), round(site.position[1] * scale, 6))
        for name, site in names.sites.items()
        if site.position
    }
    topology = AssembledTopology(lengths, positions, coordinates, islands(names.sites, lengths))
    if lengths:
        _report_islands(draft, topology)
    if None in lengths.values():
        _fill_lengths(draft, topology, options)
    if not topology.positions:
        topology.coordinates = Coordinates.DEGREES
    return topology


def _merged_links(draft: Draft, names: Names) -> Lengths:
    one_way: dict[tuple[str, str], list[float | None]] = defaultdict(list)
    loops = []
    for link in draft.links:
        a, b = (names.find(end, draft, link.place) for end in link[:2])
        if a == b:
            loops.append(a)
        else:
            one_way[a, b].append(link.value)
    if loops:
        draft.warn(f"dropped {count(len(loops), 'self-loop')}, at {some(sorted(set(loops)))}")

    lengths: Lengths = {}
    both_ways = all((b, a) in one_way for a, b in one_way)
    parallel, uneven = [], []
    for a, b in sorted({(min(pair), max(pair)) for pair in one_way}):
        ways = [one_way.get((a, b), []), one_way.get((b, a), [])]
        given = [min(kms) for way in ways if (kms := [km for km in way if km is not None])]
        lengths[a, b] = max(given, default=None)
        if len(ways[0] + ways[1]) > 1 + both_ways:
            parallel.append(f"{a}–{b}")
        if len(set(given)) > 1:
            uneven.append(f"{a}–{b}")
    if one_way and both_ways and not draft.one_way_links:
        draft.warn("every link is listed in both directions and counts once")
    if parallel:
        draft.warn(f"parallel or repeated links are merged into the shortest: {some(parallel)}")
    if uneven:
        draft.warn(f"where two directions differ in length the longer counts: {some(uneven)}")
    return lengths


def _coordinates(draft: Draft, options: ReadOptions) -> Coordinates:
    if options.km_per_unit:
        return Coordinates.KM
    kind = Coordinates.DEGREES if options.degrees else draft.coordinates
    if kind is None:
        return (
            Coordinates.DEGREES if geometry.looks_like_degrees(draft.sites) else Coordinates.DRAWING
        )
    if kind is Coordinates.DEGREES:
        for site in draft.sites:
            if site.position and not geometry.on_earth(site.position):
                cause = (
                    f"{quoted(site.label or site.key)} lies at {site.position}, which is no longitude "
                    "and latitude; if these are points on a plane, give --km-per-unit"
                )
                raise draft.error(cause, site.place)
    return kind


def _report_islands(draft: Draft, topology: AssembledTopology) -> None:
    linked = {name for pair in topology.lengths for name in pair}
    if isolated := sorted(set(topology.island) - linked):
        draft.warn(f"isolated sites, without any link: {some(isolated)}")
    if (parts := len({topology.island[name] for name in linked})) > 1:
        draft.warn(f"the links form {parts} separate networks")


def _fill_lengths(draft: Draft, topology: AssembledTopology, options: ReadOptions) -> None:
    lengths, at = topology.lengths, topology.positions
    missing = [pair for pair, km in lengths.items() if km is None]
    if options.link_km:
        lengths.update(dict.fromkeys(missing, options.link_km))
        draft.warn(
            f"{count(len(missing), 'link')} without a length taken as {options.link_km:g} km"
        )
        return
    if at and topology.coordinates is Coordinates.DRAWING:
        doubt = all(map(geometry.on_earth, at.values())) and draft.coordinates is None
        topology.obstacle = draft.error(
            "the links have no lengths, and the positions "
            + ("are whole numbers, like pixels" if doubt else "are pixels, not degrees")
            + "; give --km-per-unit KM or --link-km KM"
            + (", or --degrees if they are longitude and latitude" if doubt else "")
        )
        return
    spherical = topology.coordinates is Coordinates.DEGREES
    if spherical and geometry.looks_like_minutes(list(at.values())):
        draft.warn("the positions look like degrees.minutes but are read as decimal degrees")
    if any(name not in at for pair in missing for name in pair):
        placed = geometry.place_between_neighbours(at, list(lengths), spherical)
        if placed:
            draft.warn(
                f"nodes without a position are placed between their neighbours: {some(placed)}"
            )
        at.update(placed)
    if lost := [f"{a}–{b}" for a, b in missing if a not in at]:
        cause = f"no length and no positions are given for {some(lost)}; give --link-km KM"
        topology.obstacle = draft.error(cause)
        return
    distance = geometry.great_circle_km if spherical else math.dist
    lengths.update({(a, b): round(distance(at[a], at[b]), 3) for a, b in missing})
    how = "great circle from longitude and latitude" if spherical else "straight line on the plane"
    draft.warn(f"{count(len(missing), 'link length')} taken by {how}")
    if zero := [f"{a}–{b}" for a, b in missing if not lengths[a, b]]:
        draft.warn(f"links between nodes at the same spot have 0 km: {some(zero)}")
