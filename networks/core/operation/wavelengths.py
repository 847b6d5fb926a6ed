"""A channel for each circuit, the same along its whole path: the colouring that the paper leaves open."""

import random
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from experimentdb.core.errors import ConsistencyError, InputError
from networks.core.model import caps
from networks.core.plan import Plan

BAND = 96
_MOST_CIRCUITS, _WORK = 200_000, 400_000

Fibre = tuple[str, str]
"""One direction of a link."""


@dataclass(frozen=True)
class Spectrum:
    channels: tuple[tuple[int, ...], ...]
    """For each of the plan's circuit paths, one for each of its circuits, from 0."""
    used: int
    busiest_fibre: Fibre | None
    busiest_load: int
    """No assignment uses fewer channels."""
    band: int
    exhausted: tuple[Fibre, ...]
    """The fibres of circuits that found no channel within the band."""


def assign_wavelengths(plan: Plan, band: int = BAND) -> Spectrum:
    """First fit, the most crowded paths first; then again, with those that came out highest in front."""
    if band < 1:
        raise InputError(f"the band must have at least 1 channel, not {band}")
    caps.at_most(plan.cost, _MOST_CIRCUITS, "circuits to give channels")
    fibres = [list(pairwise(c.path)) for c in plan.circuits for _ in range(c.count)]
    load = Counter(fibre for path in fibres for fibre in path)
    busiest, least = max(load.items(), key=lambda item: item[1], default=(None, 0))
    urgency, chance = (
        [float(sum(load[fibre] for fibre in path)) for path in fibres],
        random.Random(0),
    )
    best: list[int] = []
    for _ in range(min(max(_WORK // max(load.total(), 1), 1), 300)):
        channels = _first_fit(fibres, sorted(range(len(fibres)), key=lambda k: -urgency[k]))
        best = min(best or channels, channels, key=lambda one: max(one, default=0))
        if max(best, default=-1) < least:
            break
        for k, channel in enumerate(channels):
            urgency[k] += (channel >= least) * least * chance.random()
    if (
        len(
            {(fibre, channel) for path, channel in zip(fibres, best, strict=True) for fibre in path}
        )
        < load.total()
    ):
        raise ConsistencyError("two circuits share a channel on one fibre")
    beyond = {
        fibre
        for path, channel in zip(fibres, best, strict=True)
        if channel >= band
        for fibre in path
    }
    each = iter(best)
    by_path = tuple(tuple(sorted(next(each) for _ in range(c.count))) for c in plan.circuits)
    return Spectrum(
        by_path,
        max(best, default=-1) + 1,
        busiest,
        least,
        band,
        tuple(sorted(beyond, key=lambda f: (-load[f], f))),
    )


def _first_fit(fibres: list[list[Fibre]], order: list[int]) -> list[int]:
    lit: Counter[Fibre] = Counter()
    channels = [0] * len(fibres)
    for k in order:
        taken = 0
        for fibre in fibres[k]:
            taken |= lit[fibre]
        free = ~taken & (taken + 1)
        channels[k] = free.bit_length() - 1
        for fibre in fibres[k]:
            lit[fibre] |= free
    return channels
