"""Slots for circuits of several widths, and the search that packs them."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pytest

from benchmarks.spectrum import planted
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.core.operation.wavelengths import first_slots
from tests.networks.equipment import MODES


@pytest.mark.parametrize("duplex", [False, True])
def test_each_circuit_gets_neighbouring_slots_that_no_other_has(qnet, write, duplex):
    scenario = replace(grid(7), modes=MODES, duplex=duplex)
    plan = qnet(
        "solve", write(scenario_document(scenario)), "--time-limit", 0.1, "--wavelengths", "--json"
    ).json
    lit = [
        (frozenset(fibre) if duplex else fibre, slot)
        for circuit in plan["circuits"]
        for first in circuit["channels"]
        for slot in range(first, first + circuit["slots"])
        for fibre in pairwise(circuit["path"])
    ]
    assert len(lit) == len(set(lit))
    assert all(one["slots"] == (4 if one["mode"] == "100G" else 6) for one in plan["circuits"])
    assert plan["wavelengths"]["used"] == max(slot for _, slot in lit) + 1
    assert plan["wavelengths"]["band"] == 384


@pytest.mark.parametrize(("slots", "widths"), [(12, (1,)), (24, (2, 3))])
@pytest.mark.parametrize("seed", range(3))
def test_a_planted_assignment_is_matched(seed, slots, widths):
    fibres, own_widths = planted(
        nx.Graph(link.ends for link in grid(10).links), slots, widths, seed
    )
    starts = first_slots(fibres, own_widths)
    lit = [
        (fibre, slot)
        for path, start, width in zip(fibres, starts, own_widths, strict=True)
        for fibre in path
        for slot in range(start, start + width)
    ]
    assert len(lit) == len(set(lit))
    assert max(slot for _, slot in lit) + 1 == slots


def test_an_odd_ring_needs_more_channels_than_its_busiest_fibre_carries():
    ring = list(pairwise("ABCDEA"))
    fibres = [[ring[k - 1], ring[k]] for k in range(5)]
    assert max(first_slots(fibres, [1] * 5)) == 2
