"""A channel for each circuit, the same along its whole path: the colouring that the paper leaves open."""

import random
from collections import Counter
from dataclasses import dataclass
from itertools import islice, pairwise

from experimentdb.core.errors import ConsistencyError, InputError
from networks.core.model import caps
from networks.core.plan import Plan

BAND = 96
"""The channels of one fibre, unless the user says otherwise."""
_MOST_CIRCUITS = 200_000
_MOST_ATTEMPTS = 300
_WORK = 400_000
"""All attempts together place about this many circuits on fibres."""

Fibre = tuple[str, str]
"""One direction of a link."""


@dataclass(frozen=True)
class Spectrum:
    channels: tuple[tuple[int, ...], ...]
    """For each of the plan's circuit paths, the channel of each circuit. Channels count from 0."""
    used: int
    """The number of channels that the assignment needs."""
    busiest_fibre: Fibre | None
    busiest_load: int
    """The circuits on the busiest fibre. No assignment needs fewer channels than that."""
    band: int
    """The number of channels that a fibre has."""
    exhausted: tuple[Fibre, ...]
    """The fibres of circuits that found no channel within the band."""


def assign_wavelengths(plan: Plan, band: int = BAND) -> Spectrum:
    """Give each circuit a channel that no other circuit on its fibres has, using few channels."""
    if band < 1:
        raise InputError(f"the band must have at least 1 channel, not {band}")
    caps.at_most(plan.cost, _MOST_CIRCUITS, "circuits to give channels")
    fibres = [
        list(pairwise(circuit.path)) for circuit in plan.circuits for _ in range(circuit.count)
    ]
    load = Counter(fibre for path in fibres for fibre in path)
    busiest_fibre, busiest_load = max(load.items(), key=lambda item: item[1], default=(None, 0))
    channels = _best_first_fit(fibres, load, busiest_load)

    lit = {
        (fibre, channel) for path, channel in zip(fibres, channels, strict=True) for fibre in path
    }
    if len(lit) < load.total():
        raise ConsistencyError("two circuits share a channel on one fibre")
    exhausted = {fibre for fibre, channel in lit if channel >= band}
    remaining = iter(channels)
    return Spectrum(
        channels=tuple(
            tuple(sorted(islice(remaining, circuit.count))) for circuit in plan.circuits
        ),
        used=_channels_used(channels),
        busiest_fibre=busiest_fibre,
        busiest_load=busiest_load,
        band=band,
        exhausted=tuple(sorted(exhausted, key=lambda fibre: (-load[fibre], fibre))),
    )


def _best_first_fit(
    fibres: list[list[Fibre]], load: Counter[Fibre], busiest_load: int
) -> list[int]:
    """The best of several first fits. `fibres` holds those of each circuit.

    The first attempt takes the circuits on the most crowded fibres first. Each later one moves
    forward the circuits that got a channel beyond what the busiest fibre needs.
    """
    urgency = [float(sum(load[fibre] for fibre in path)) for path in fibres]
    chance = random.Random(0)
    attempts = min(max(_WORK // max(load.total(), 1), 1), _MOST_ATTEMPTS)
    best: list[int] = []
    for _ in range(attempts):
        order = sorted(range(len(fibres)), key=lambda circuit: -urgency[circuit])
        channels = _first_fit(fibres, order)
        best = min(best or channels, channels, key=_channels_used)
        if _channels_used(best) <= busiest_load:
            break
        for circuit, channel in enumerate(channels):
            urgency[circuit] += (channel >= busiest_load) * busiest_load * chance.random()
    return best


def _channels_used(channels: list[int]) -> int:
    return max(channels, default=-1) + 1


def _first_fit(fibres: list[list[Fibre]], order: list[int]) -> list[int]:
    """Give each circuit in turn the lowest channel that is free on all its fibres."""
    lit: Counter[Fibre] = Counter()  # One bit per channel.
    channels = [0] * len(fibres)
    for circuit in order:
        taken = 0
        for fibre in fibres[circuit]:
            taken |= lit[fibre]
        free = ~taken & (taken + 1)  # The lowest bit that is not set.
        channels[circuit] = free.bit_length() - 1
        for fibre in fibres[circuit]:
            lit[fibre] |= free
    return channels
