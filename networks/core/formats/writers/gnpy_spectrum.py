"""A plan's spectrum as GNPy books it: on the flexible grid, and in both directions of a link at once.

Two one-way circuits that run against each other therefore share one *carrier*, which is one request.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, zip_longest
from operator import attrgetter
from typing import NamedTuple

from experimentdb.core.errors import InputError, count, quoted, some
from networks.core.basics.modes import SLOT_GHZ, Mode
from networks.core.operation.wavelengths import first_slots
from networks.core.plan import Plan
from networks.core.scenario import Path, Scenario

_ANCHOR_THZ = 193.1
_STEP_THZ = SLOT_GHZ / 2000
"""ITU-T G.694.1 puts a carrier's centre N such steps above the anchor."""
_OPTICAL_THZ = (150, 250)


class Carrier(NamedTuple):
    circuits: tuple[str, ...]
    """The ids of its circuit, and of the one that runs the other way if there is one."""
    path: Path
    mode: Mode
    first_slot: int

    @property
    def slots(self) -> range:
        return range(self.first_slot, self.first_slot + self.mode.slots)

    @property
    def links(self) -> list[tuple[str, str]]:
        return [(min(hop), max(hop)) for hop in pairwise(self.path)]


class Band(NamedTuple):
    """The spectrum that GNPy gives out."""

    lowest_step: int
    slots: int

    @classmethod
    def parse(cls, text: str) -> "Band":
        match = re.fullmatch(r"\s*(\d{3}(?:\.\d+)?)\s*[-–]\s*(\d{3}(?:\.\d+)?)\s*(THz)?\s*", text)
        low, high = (float(match[1]), float(match[2])) if match else (0, 0)
        if not _OPTICAL_THZ[0] <= low < high <= _OPTICAL_THZ[1]:
            raise InputError(
                f"must be a range in THz such as 191.3-196.1, not {quoted(text)}", "--gnpy-band"
            )
        low_step, high_step = (round((thz - _ANCHOR_THZ) / _STEP_THZ, 6) for thz in (low, high))
        return cls(math.ceil(low_step), (math.floor(high_step) - math.ceil(low_step)) // 2)

    def holds(self, carrier: Carrier) -> bool:
        return carrier.slots.stop <= self.slots

    def centre_of(self, carrier: Carrier) -> int:
        """Return its N. GNPy stops at one outside the band, so such a carrier asks for the last slots."""
        width = carrier.mode.slots
        return self.lowest_step + 2 * min(carrier.first_slot, self.slots - width) + width


def carriers_of(
    scenario: Scenario, plan: Plan, channels: list[list[int]] | None, band: Band, names_modes: bool
) -> tuple[list[Carrier], list[str]]:
    """Return the carriers, those beyond the band last, and warnings.

    They keep the plan's `channels`, if it has any and GNPy can book them. `names_modes` tells
    whether the requests will name their modes.
    """
    circuits = list(_circuits(scenario, plan, channels))
    warnings = []
    carriers = circuits if scenario.duplex else _paired(circuits)
    if channels is None or _overlap(carriers):
        unplaced = [circuit._replace(first_slot=0) for circuit in circuits]
        carriers = _with_new_slots(unplaced if scenario.duplex else _paired(unplaced))
        if channels is not None:
            warnings.append(
                "the plan's channels overlap where each takes both directions of a link, as it "
                "does in GNPy; the requests have other slots"
            )
    if not all(map(band.holds, carriers)):
        fits_one_way = not scenario.duplex and _fit_one_way(circuits, channels is not None, band)
        warnings.append(_no_room(carriers, band, fits_one_way, names_modes))
    return sorted(carriers, key=lambda carrier: not band.holds(carrier)), warnings


def _fit_one_way(circuits: list[Carrier], have_slots: bool, band: Band) -> bool:
    """Whether the band would hold them if each direction of a link had its own spectrum."""
    if not have_slots:
        circuits = _with_new_slots(circuits, lambda circuit: list(pairwise(circuit.path)))
    return all(map(band.holds, circuits))


def _no_room(carriers: list[Carrier], band: Band, fits_one_way: bool, names_modes: bool) -> str:
    """GNPy merges the requests that have one path and name one mode, and blocks all or none."""
    beyond = [carrier for carrier in carriers if not band.holds(carrier)]
    ids = [circuit for carrier in beyond for circuit in carrier.circuits]
    cause = ", since GNPy books each in both directions" if fits_one_way else ""
    text = f"--gnpy-band has no room for {count(len(ids), 'circuit')}{cause}: {some(ids)}. "
    merged = {(carrier.path, carrier.mode) for carrier in beyond}
    blocked = sum(
        len(carrier.circuits) for carrier in carriers if (carrier.path, carrier.mode) in merged
    )
    if names_modes and blocked > len(ids):
        text += (
            f"GNPy merges the requests of one path and mode, and so blocks {blocked:,} circuits. "
        )
    return f"{text}GNPy still rates them, and NO_SPECTRUM then means that the signal is good"


def _circuits(
    scenario: Scenario, plan: Plan, channels: list[list[int]] | None
) -> Iterator[Carrier]:
    """Yield a carrier for each circuit. Its id has a letter, lest a table take 0.10 for 0.1."""
    modes = {mode.name: mode for mode in scenario.exact_modes.modes}
    for entry, circuit in enumerate(plan.circuits):
        mode = modes[circuit.mode or ""]
        slots_per_channel = 1 if scenario.modes else mode.slots
        for number in range(circuit.count):
            first_slot = channels[entry][number] * slots_per_channel if channels else 0
            yield Carrier((f"c{entry}.{number}",), circuit.path, mode, first_slot)


def _paired(circuits: list[Carrier]) -> list[Carrier]:
    """Join one-way circuits with the same mode and slots that take one path in opposite directions."""
    groups: dict[tuple[Path, Mode, int], tuple[list[Carrier], list[Carrier]]] = defaultdict(
        lambda: ([], [])
    )
    for circuit in circuits:
        path = min(circuit.path, circuit.path[::-1])
        groups[path, circuit.mode, circuit.first_slot][circuit.path != path].append(circuit)
    return [
        there._replace(circuits=there.circuits + back.circuits) if there and back else there or back
        for directions in groups.values()
        for there, back in zip_longest(*directions)
    ]


def _overlap(carriers: Iterable[Carrier]) -> bool:
    booked = [
        (link, slot) for carrier in carriers for link in carrier.links for slot in carrier.slots
    ]
    return len(set(booked)) < len(booked)


def _with_new_slots(
    carriers: list[Carrier],
    links_of: Callable[[Carrier], list[tuple[str, str]]] = attrgetter("links"),
) -> list[Carrier]:
    starts = first_slots(
        list(map(links_of, carriers)), [carrier.mode.slots for carrier in carriers]
    )
    return [
        carrier._replace(first_slot=start) for carrier, start in zip(carriers, starts, strict=True)
    ]
