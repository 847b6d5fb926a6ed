"""From a draft's records to demands in Gbit/s, or to generated ones."""

from collections import Counter, defaultdict
from decimal import Context, Decimal
from itertools import permutations

import numpy as np

from experimentdb.core.errors import InputError, count, quoted, some
from networks.core.basics import caps
from networks.core.choices import Traffic
from networks.core.formats.building.names import Names
from networks.core.formats.draft import Draft, Pair
from networks.core.formats.options import ReadOptions
from networks.core.formats.words.units import gbps_per
from networks.core.generated.traffic import gravity_traffic, normal_traffic
from networks.core.scenario import Demand

Sizes = dict[tuple[str, str], Decimal]
"""The Gbit/s of each demand, by its source and target."""

_UNITS = "bit/s, kbit/s, Mbit/s, Gbit/s or Tbit/s"


def given_demands(draft: Draft, names: Names, options: ReadOptions) -> Sizes:
    """Return the demands that the draft lists, with repeats added up and loops dropped."""
    order = _matrix_order(draft, names)
    sizes: Sizes = {}
    loops: set[str] = set()
    repeated: set[str] = set()
    for source, target, value, place in draft.demands:
        if order:
            a, b = order[int(source)], order[int(target)]
        else:
            a, b = names.find(source, draft, place), names.find(target, draft, place)
        if a == b:
            loops.add(a)
            continue
        if (a, b) in sizes:
            repeated.add(f"{a} → {b}")
        sizes[a, b] = sizes.get((a, b), 0) + Decimal(repr(value))
    if loops:
        draft.warn(f"demands from a node to itself are dropped: {some(sorted(loops))}")
    if repeated:
        draft.warn(f"repeated demands are added up: {some(sorted(repeated))}")
    if not sizes:
        return sizes
    if not options.mirror:
        _report_one_way(draft, sizes)
    factor = _unit_factor(draft, options)
    return {pair: size * factor for pair, size in sizes.items()}


def _matrix_order(draft: Draft, names: Names) -> list[str] | None:
    """For a matrix without labels, return the node that each row stands for. Otherwise None."""
    if not draft.unlabelled:
        return None
    if draft.unlabelled != len(names.sites):
        raise draft.error(f"the matrix has {draft.unlabelled} rows for {len(names.sites)} nodes")
    if not (order := names.by_number()):
        raise draft.error(
            "the matrix has no labels and the nodes no numbers; name its rows and columns"
        )
    draft.warn(f"the matrix has no labels: its rows are the nodes by number, {some(order)}")
    return order


def _report_one_way(draft: Draft, sizes: Sizes) -> None:
    """Warn if the demands look as though their opposite directions were forgotten or mistyped."""
    if draft.settings:
        return  # Only a scenario file has settings, and it means its demands as they stand.
    if len(sizes) > 2 and not any((b, a) in sizes for a, b in sizes):
        draft.warn("each pair has a demand in one direction only; --mirror adds the other")
        return
    uneven = {(min(a, b), max(a, b)) for (a, b), size in sizes.items() if sizes.get((b, a)) != size}
    if 0 < len(uneven) <= len(sizes) // 50:
        pairs = some(f"{a}–{b}" for a, b in sorted(uneven))
        draft.warn(f"the demands are symmetric but for {pairs}, which may be a slip; kept as given")


def _unit_factor(draft: Draft, options: ReadOptions) -> Decimal:
    """Return the Gbit/s per unit of the draft's demands, as the file or --unit states it."""
    stated = gbps_per(draft.unit) if draft.unit else None
    if options.unit:
        if (factor := gbps_per(options.unit)) is None:
            raise InputError(f"{quoted(options.unit)} is none of {_UNITS}", "--unit")
        if stated and stated != factor:
            cause = (
                f"states its demands' unit, so --unit {options.unit} does not apply; use --scale"
            )
            raise draft.error(cause)
        return factor
    if draft.unit and not stated:
        raise draft.error(f"the unit {quoted(draft.unit)} is unknown; give --unit {_UNITS}")
    if not stated and not options.mean:
        draft.warn("the demands state no unit: Gbit/s is assumed; --unit names another")
    return stated or Decimal(1)


def generated_demands(
    draft: Draft, names: Names, island: dict[str, str], options: ReadOptions
) -> Sizes:
    """Generate traffic between the sites that links connect. Junctions get none.

    `island` maps each node to one that stands for its connected part of the network.
    """
    groups = defaultdict(list)
    for name in sorted(names.sites):
        if not names.sites[name].junction:
            groups[island[name]].append(name)
    possible = sum(len(group) * (len(group) - 1) for group in groups.values())
    if not possible:
        raise draft.error("no two sites are connected, so no traffic can be generated")
    wanted = min(options.pairs or possible, possible)
    if wanted > caps.DEMANDS:
        cause = f"{wanted:,} demands are more than the limit of {caps.DEMANDS:,}; give --pairs N"
        raise draft.error(cause)
    pairs = _some_pairs(list(groups.values()), wanted, possible, options.seed)
    if options.traffic == Traffic.GRAVITY:
        sizes = gravity_traffic(pairs, options.seed)
    else:
        sizes = normal_traffic(len(pairs), options.seed)
    replaced = ", in place of the file's" if draft.demands else ""
    all_pairs = len(island) * (len(island) - 1)
    left_out = "" if possible == all_pairs else "; junctions and unconnected pairs get none"
    model = f"{options.traffic}, seed {options.seed}"
    draft.warn(f"generated {count(wanted, 'demand')} ({model}){replaced}{left_out}")
    return {pair: Decimal(repr(size)) for pair, size in zip(pairs, sizes, strict=True)}


def _some_pairs(
    groups: list[list[str]], wanted: int, possible: int, seed: int
) -> list[tuple[str, str]]:
    """Draw `wanted` of the `possible` ordered pairs of nodes that lie within one group.

    The pairs are numbered group after group, and only numbers are drawn, so that the millions of
    pairs of a large network are never listed.
    """
    if wanted == possible:
        return [pair for group in groups for pair in permutations(group, 2)]
    drawn = np.sort(np.random.RandomState(seed).choice(possible, wanted, replace=False))
    pairs = []
    for group in groups:
        size = len(group) * (len(group) - 1)
        for number in drawn[(drawn >= 0) & (drawn < size)].tolist():
            source, target = divmod(number, len(group) - 1)
            if target >= source:
                target += 1  # No node is its own target.
            pairs.append((group[source], group[target]))
        drawn -= size  # The next group's pairs are now numbered from 0.
    return pairs


def shaped(sizes: Sizes, draft: Draft, options: ReadOptions) -> tuple[Demand, ...]:
    """Apply --mirror, --scale and --mean, and return the finished demands."""
    if options.mirror and sizes:
        added = {(b, a): size for (a, b), size in sizes.items() if (b, a) not in sizes}
        sizes = sizes | added
        draft.warn(f"mirroring added {count(len(added), 'demand')}")
    if options.scale and sizes:
        sizes = {pair: size * Decimal(repr(options.scale)) for pair, size in sizes.items()}
        draft.warn(f"the demands are scaled by {options.scale:g}")
    if options.mean and sizes:
        if not (total := sum(sizes[pair] for pair in sorted(sizes))):
            raise draft.error("all demands are 0, so they cannot be scaled to a mean")
        factor = Decimal(repr(options.mean)) * len(sizes) / total
        nine_digits = Context(prec=9)
        sizes = {pair: nine_digits.multiply(size, factor) for pair, size in sizes.items()}
        draft.warn(f"the demands are scaled to a mean of {options.mean:g} Gbit/s")
    return tuple(Demand(*pair, float(size)) for pair, size in sizes.items())


def protected_ends(
    draft: Draft, names: Names, sizes: Sizes, options: ReadOptions
) -> list[tuple[str, str]]:
    """Return the ends of the demands that the draft protects. `sizes` are its demands before --mirror."""

    def ends(demand: Pair) -> tuple[str, str]:
        return names.find(demand.source, draft, demand.place), names.find(
            demand.target, draft, demand.place
        )

    protected = Counter(map(ends, draft.protected or ()))
    if protected and (partly := Counter(map(ends, draft.demands)) - protected).keys() & protected:
        pairs = some(f"{a} → {b}" for a, b in sorted(partly.keys() & protected))
        draft.warn(f"repeated demands are protected as a whole, since one of them is: {pairs}")
    mirrored = [(b, a) for a, b in protected if options.mirror and (b, a) not in sizes]
    return [*protected, *mirrored]
