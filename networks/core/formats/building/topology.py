"""From a draft's records to nodes and links: merging, and lengths from positions."""

import math
from collections import defaultdict
from dataclasses import dataclass

from experimentdb.core.errors import InputError, count, quoted, some
from networks.core.candidates.connectivity import islands
from networks.core.formats.building import geometry
from networks.core.formats.building.geometry import Point
from networks.core.formats.building.names import Names
from networks.core.formats.draft import Draft
from networks.core.formats.options import ReadOptions
from networks.core.scenario import Coordinates

Lengths = dict[tuple[str, str], float | None]
"""The km of each link, by the sorted names of its ends. None stands for an unknown length."""


@dataclass
class AssembledTopology:
    lengths: Lengths
    positions: dict[str, Point]
    coordinates: Coordinates
    island: dict[str, str]
    """For each node, one node that stands for its connected part of the network."""
    obstacle: InputError | None = None
    """The reason why some lengths remain unknown, if any do."""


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


def _directed_lengths(draft: Draft, names: Names) -> dict[tuple[str, str], list[float | None]]:
    """Collect the lengths that are listed from each node to each other one. Loops are dropped."""
    directed: dict[tuple[str, str], list[float | None]] = defaultdict(list)
    loops = []
    for link in draft.links:
        source = names.find(link.source, draft, link.place)
        target = names.find(link.target, draft, link.place)
        if source == target:
            loops.append(source)
        else:
            directed[source, target].append(link.value)
    if loops:
        draft.warn(f"dropped {count(len(loops), 'self-loop')}, at {some(sorted(set(loops)))}")
    return directed


def _shortest(lengths: list[float | None]) -> float | None:
    known = [km for km in lengths if km is not None]
    return min(known) if known else None


def _merged_links(draft: Draft, names: Names) -> Lengths:
    """Make one link per pair of nodes.

    Within one direction the shortest length counts, and of the two directions the longer.
    """
    directed = _directed_lengths(draft, names)
    both_ways = all((b, a) in directed for a, b in directed)
    records_per_link = 2 if both_ways else 1
    lengths: Lengths = {}
    parallel = []
    uneven = []
    for a, b in sorted({(min(pair), max(pair)) for pair in directed}):
        forward = directed.get((a, b), [])
        backward = directed.get((b, a), [])
        known = {km for km in (_shortest(forward), _shortest(backward)) if km is not None}
        lengths[a, b] = max(known, default=None)
        if len(forward) + len(backward) > records_per_link:
            parallel.append(f"{a}–{b}")
        if len(known) > 1:
            uneven.append(f"{a}–{b}")
    if directed and both_ways and not draft.one_way_links:
        draft.warn("every link is listed in both directions and counts once")
    if parallel:
        draft.warn(f"parallel or repeated links are merged into the shortest: {some(parallel)}")
    if uneven:
        draft.warn(f"where two directions differ in length the longer counts: {some(uneven)}")
    return lengths


def _coordinates(draft: Draft, options: ReadOptions) -> Coordinates:
    """Decide what the positions mean: by the options, by the file, or else by their look."""
    if options.km_per_unit:
        return Coordinates.KM
    kind = Coordinates.DEGREES if options.degrees else draft.coordinates
    if kind is None:
        in_degrees = geometry.looks_like_degrees(draft.sites)
        return Coordinates.DEGREES if in_degrees else Coordinates.DRAWING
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
    """Give the links without a length one from the positions of their ends, or else from --link-km.

    Where that is impossible, the topology's `obstacle` says why.
    """
    if len(topology.positions) > 1 and len(set(topology.positions.values())) == 1:
        draft.warn("all nodes have the same position, which therefore gives no lengths")
        topology.positions.clear()
    are_pixels = bool(topology.positions) and topology.coordinates is Coordinates.DRAWING
    if topology.positions and not are_pixels:
        _measure_links(draft, topology)
    unknown = [pair for pair, km in topology.lengths.items() if km is None]
    if not unknown:
        return
    if options.link_km:
        topology.lengths.update(dict.fromkeys(unknown, options.link_km))
        draft.warn(
            f"{count(len(unknown), 'link')} without a length taken as {options.link_km:g} km"
        )
    elif are_pixels:
        topology.obstacle = _pixels_error(draft, topology.positions)
    else:
        links = some(f"{a}–{b}" for a, b in unknown)
        topology.obstacle = draft.error(
            f"no length and no positions are given for {links}; give --link-km KM"
        )


def _pixels_error(draft: Draft, positions: dict[str, Point]) -> InputError:
    problem = "the links have no lengths, and the positions"
    advice = "give --km-per-unit KM or --link-km KM"
    may_be_degrees = draft.coordinates is None and all(map(geometry.on_earth, positions.values()))
    if may_be_degrees:
        return draft.error(
            f"{problem} are whole numbers, like pixels; "
            f"{advice}, or --degrees if they are longitude and latitude"
        )
    return draft.error(f"{problem} are pixels, not degrees; {advice}")


def _measure_links(draft: Draft, topology: AssembledTopology) -> None:
    """Take the distance between its ends as the length of each link that has none, where both are placed."""
    lengths = topology.lengths
    positions = topology.positions
    missing = [pair for pair, km in lengths.items() if km is None]
    spherical = topology.coordinates is Coordinates.DEGREES
    if spherical and geometry.looks_like_minutes(list(positions.values())):
        draft.warn("the positions look like degrees.minutes but are read as decimal degrees")
    if any(name not in positions for pair in missing for name in pair):
        placed = geometry.place_between_neighbours(positions, list(lengths), spherical)
        if placed:
            draft.warn(
                f"nodes without a position are placed between their neighbours: {some(placed)}"
            )
        positions.update(placed)
    missing = [(a, b) for a, b in missing if a in positions and b in positions]
    if not missing:
        return
    distance = geometry.great_circle_km if spherical else math.dist
    for a, b in missing:
        lengths[a, b] = round(distance(positions[a], positions[b]), 3)
    how = "great circle from longitude and latitude" if spherical else "straight line on the plane"
    draft.warn(f"{count(len(missing), 'link length')} taken by {how}")
    if zero := [f"{a}–{b}" for a, b in missing if not lengths[a, b]]:
        draft.warn(f"links between nodes at the same spot have 0 km: {some(zero)}")
