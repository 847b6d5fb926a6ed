"""Spectrum for each circuit, the same along its whole path: the colouring that the paper leaves open.

Without modes a circuit takes one channel. With modes it takes as many neighbouring slots of 12.5 GHz
as its mode is wide. This module calls both a slot.
"""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.errors import ConsistencyError, InputError
from networks.core.basics import caps
from networks.core.basics.modes import CHANNEL_GHZ, SLOT_GHZ
from networks.core.operation import slot_search
from networks.core.plan import Plan
from networks.core.scenario import Scenario

BAND = 96
"""The channels of 50 GHz that one fibre has, unless the user says otherwise."""
_MOST_CIRCUITS = 200_000
_WORK = 300_000_000
"""The slots that the search may look at, which takes about a second."""
_WORK_PER_SLOT = 100_000
"""A small plan gets less: so much for each slot that its circuits take on a fibre."""
_MOST_CELLS = 50_000_000
"""With more fibres times slots than this, the first fit is not improved."""

Fibre = tuple[str, str]
"""One direction of a link. Duplex circuits take both, so then it stands for both."""


@dataclass(frozen=True)
class Spectrum:
    channels: tuple[tuple[int, ...], ...]
    """For each entry of the plan's circuits, the first slot of each circuit. Slots count from 0."""
    widths: tuple[int, ...]
    """For each entry, the slots that one circuit takes."""
    slot_ghz: float | None
    """None without modes, where a slot is a channel."""
    used: int
    """The number of slots that the assignment needs."""
    busiest_fibre: Fibre | None
    busiest_load: int
    """The slots in use on the busiest fibre. No assignment needs fewer than that."""
    band: int
    """The number of slots that a fibre has."""
    exhausted: tuple[Fibre, ...]
    """The fibres of circuits that found no room within the band."""


def assign_wavelengths(plan: Plan, band: int = BAND, scenario: Scenario | None = None) -> Spectrum:
    """Give each circuit slots that no other circuit on its fibres has, using few in all.

    The scenario says whether circuits are duplex, and how wide their modes are.
    """
    if band < 1:
        raise InputError(f"the band must have at least 1 channel, not {band}")
    caps.at_most(plan.circuit_count, _MOST_CIRCUITS, "circuits to give channels")
    width_of = {mode.name: mode.slots for mode in scenario.modes} if scenario else {}
    if width_of:
        band *= round(CHANNEL_GHZ / SLOT_GHZ)
    entry_widths = [width_of.get(circuit.mode or "", 1) for circuit in plan.circuits]
    fibres: list[list[Fibre]] = []
    widths: list[int] = []
    for circuit, width in zip(plan.circuits, entry_widths, strict=True):
        hops = list(pairwise(circuit.path))
        if scenario and scenario.duplex:
            hops = [(min(hop), max(hop)) for hop in hops]
        fibres += [hops] * circuit.count
        widths += [width] * circuit.count
    starts = first_slots(fibres, widths)

    load = _loads(fibres, widths)
    lit = {
        (fibre, slot)
        for path, start, width in zip(fibres, starts, widths, strict=True)
        for fibre in path
        for slot in range(start, start + width)
    }
    if len(lit) < load.total():
        raise ConsistencyError("two circuits share a channel on one fibre")
    busiest_fibre, busiest_load = max(load.items(), key=lambda item: item[1], default=(None, 0))
    exhausted = {fibre for fibre, slot in lit if slot >= band}
    remaining = iter(starts)
    return Spectrum(
        channels=tuple(tuple(sorted(islice(remaining, one.count))) for one in plan.circuits),
        widths=tuple(entry_widths),
        slot_ghz=SLOT_GHZ if width_of else None,
        used=max((slot + 1 for _, slot in lit), default=0),
        busiest_fibre=busiest_fibre,
        busiest_load=busiest_load,
        band=band,
        exhausted=tuple(sorted(exhausted, key=lambda fibre: (-load[fibre], fibre))),
    )


def _loads(fibres: list[list[Fibre]], widths: list[int]) -> Counter[Fibre]:
    load: Counter[Fibre] = Counter()
    for path, width in zip(fibres, widths, strict=True):
        for fibre in path:
            load[fibre] += width
    return load


def first_slots(fibres: list[list[Fibre]], widths: list[int], work: int = _WORK) -> list[int]:
    """Return the first slot of each circuit, given its fibres and its width.

    A first fit takes the circuits on the most crowded fibres first. The search then packs them into
    one slot fewer, again and again, until it fails or the busiest fibre is full.
    """
    if not fibres:
        return []
    common = math.gcd(*widths)
    widths = [width // common for width in widths]
    load = _loads(fibres, widths)
    crowding = [
        width * sum(load[fibre] for fibre in path)
        for path, width in zip(fibres, widths, strict=True)
    ]
    best = _first_fit(fibres, widths, np.argsort(crowding, kind="stable")[::-1].tolist())

    number = {fibre: k for k, fibre in enumerate(load)}
    circuits = slot_search.Circuits(
        first_fibre=np.cumsum([0, *map(len, fibres)]),
        fibres=np.array([number[fibre] for path in fibres for fibre in path]),
        widths=np.array(widths),
    )
    random = np.random.default_rng(0)
    work = min(work, _WORK_PER_SLOT * load.total())
    while max(load.values()) < (used := int((best + widths).max())) <= _MOST_CELLS // len(load):
        starts = best.copy()
        work = slot_search.pack(circuits, starts, used - 1, work, random)
        if work < 0:
            break
        best = starts
    return (best * common).tolist()


def _first_fit(fibres: list[list[Fibre]], widths: list[int], order: list[int]) -> Ints:
    """Give each circuit in turn the lowest slots that are free on all its fibres."""
    lit: Counter[Fibre] = Counter()  # One bit per slot.
    starts = np.zeros(len(fibres), np.int64)
    for circuit in order:
        taken = 0
        for fibre in fibres[circuit]:
            taken |= lit[fibre]
        blocked = 0  # The slots from which the circuit would run into a taken one.
        for shift in range(widths[circuit]):
            blocked |= taken >> shift
        lowest_free = ~blocked & (blocked + 1)
        starts[circuit] = lowest_free.bit_length() - 1
        for fibre in fibres[circuit]:
            lit[fibre] |= lowest_free * (2 ** widths[circuit] - 1)
    return starts
