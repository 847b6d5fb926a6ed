"""From a draft's records to demands in Gbit/s, or to generated ones."""

from collections import defaultdict
from decimal import Context, Decimal
from itertools import permutations

import numpy as np

from experimentdb.core.errors import InputError, count, quoted, some
from networks.core.choices import Traffic
from networks.core.formats.draft import Draft
from networks.core.formats.names import Names
from networks.core.formats.options import ReadOptions
from networks.core.formats.units import gbps_per
from networks.core.generated.traffic import gravity_traffic, normal_traffic
from networks.core.model import caps
from networks.core.scenario import Demand

Sizes = dict[tuple[str, str], Decimal]

_UNITS = "bit/s, kbit/s, Mbit/s, Gbit/s or Tbit/s"


def given_demands(draft: Draft, names: Names, options: ReadOptions) -> Sizes:
    order = _matrix_order(draft, names)
    sizes: Sizes = {}
    loops, repeated = set(), set()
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
    factor = _unit(draft, options)
    return {pair: size * factor for pair, size in sizes.items()}


def _matrix_order(draft: Draft, names: Names) -> list[str] | None:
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
    uneven = sorted({(min(p), max(p)) for p, size in sizes.items() if sizes.get(p[::-1]) != size})
    if draft.settings:
        return
    if len(sizes) > 2 and not any(pair[::-1] in sizes for pair in sizes):
        draft.warn("each pair has a demand in one direction only; --mirror adds the other")
    elif 0 < len(uneven) <= len(sizes) // 50:
        pairs = some(f"{a}–{b}" for a, b in uneven)
        draft.warn(f"the demands are symmetric but for {pairs}, which may be a slip; kept as given")


def _unit(draft: Draft, options: ReadOptions) -> Decimal:
    stated = draft.unit and gbps_per(draft.unit)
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
    """Traffic between all sites that links connect. Junctions get none."""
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
    spared = (
        ""
        if possible == len(island) * (len(island) - 1)
        else "; junctions and unconnected pairs get none"
    )
    draft.warn(
        f"generated {count(wanted, 'demand')} ({options.traffic}, seed {options.seed}){replaced}{spared}"
    )
    return {pair: Decimal(repr(size)) for pair, size in zip(pairs, sizes, strict=True)}


def _some_pairs(
    groups: list[list[str]], wanted: int, possible: int, seed: int
) -> list[tuple[str, str]]:
    if wanted == possible:
        return [pair for group in groups for pair in permutations(group, 2)]
    drawn = np.sort(np.random.RandomState(seed).choice(possible, wanted, replace=False))
    pairs = []
    for group in groups:
        size = len(group) * (len(group) - 1)
        for number in drawn[(drawn >= 0) & (drawn < size)].tolist():
            a, b = divmod(number, len(group) - 1)
            pairs.append((group[a], group[b + (b >= a)]))
        drawn -= size
    return pairs


def shaped(sizes: Sizes, draft: Draft, options: ReadOptions) -> tuple[Demand, ...]:
    """The demands after --mirror, --scale and --mean."""
    if options.mirror and sizes:
        added = {pair[::-1]: size for pair, size in sizes.items() if pair[::-1] not in sizes}
        sizes = sizes | added
        draft.warn(f"mirroring added {count(len(added), 'demand')}")
    if options.scale and sizes:
        sizes = {pair: size * Decimal(repr(options.scale)) for pair, size in sizes.items()}
        draft.warn(f"the demands are scaled by {options.scale:g}")
    if options.mean and sizes:
        if not (total := sum(sizes[pair] for pair in sorted(sizes))):
            raise draft.error("all demands are 0, so they cannot be scaled to a mean")
        factor, digits = Decimal(repr(options.mean)) * len(sizes) / total, Context(prec=9)
        sizes = {pair: digits.multiply(size, factor) for pair, size in sizes.items()}
        draft.warn(f"the demands are scaled to a mean of {options.mean:g} Gbit/s")
    return tuple(Demand(*pair, float(size)) for pair, size in sizes.items())
