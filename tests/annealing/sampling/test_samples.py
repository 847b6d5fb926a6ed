"""Decoding and counting reads, against a decoder written from the paper."""

from collections import Counter
from fractions import Fraction
from math import ceil

import numpy as np
import pytest

from annealing.core.sampling.reads import draw
from annealing.core.sampling.samples import check, summarise
from annealing.core.settings.sampling import Sampling
from qubo.core.encode import encode
from qubo.core.registry import Formulation
from tests.support import heavy_triangle

# The triangle's published QUBO at a = 1 starts with 3 route bits for each of its 6 demands.
# Then come 2 counter bits for each of its 12 circuit paths.
ROUTES_PER_DEMAND = 3
ROUTE_BITS = 18
CIRCUIT_PATHS = 12
TRANSCEIVERS = 15
# A sample's `broken` is the sum of these flags.
NOT_ONE_ROUTE = 1
OVERLOADED = 2
SHORT_OF_TRANSCEIVERS = 4


def decode_by_hand(encoded, bits):
    """Return the cost and the `broken` flags of one read of the triangle."""
    candidates = encoded.problem.candidates
    counters = bits[ROUTE_BITS : ROUTE_BITS + 2 * CIRCUIT_PATHS].reshape(CIRCUIT_PATHS, 2)
    circuits = [int(low) + 2 * int(high) for low, high in counters]
    broken = 0

    load = Counter()
    for number, demand in enumerate(encoded.problem.scenario.demands):
        routes = range(ROUTES_PER_DEMAND * number, ROUTES_PER_DEMAND * (number + 1))
        taken = [route for route in routes if bits[route]]
        if len(taken) != 1:
            broken |= NOT_ONE_ROUTE
        half_circuits = ceil(Fraction(str(demand.gbps)) / 50)
        for route in taken:
            for path in candidates.legs_of(route):
                load[path] += Fraction(half_circuits, 2)

    transceivers = Counter()
    for path, nodes in enumerate(candidates.circuit_paths):
        if load[path] > circuits[path]:
            broken |= OVERLOADED
        transceivers[nodes[0]] += circuits[path]
        transceivers[nodes[-1]] += circuits[path]
    if max(transceivers.values()) > TRANSCEIVERS:
        broken |= SHORT_OF_TRANSCEIVERS
    return sum(circuits), broken


def test_reads_are_decoded_as_by_hand_and_counted_by_occurrence():
    encoded = encode(heavy_triangle(), Formulation("published", accuracy=1, penalty=4))
    annealed = draw(encoded.qubo, None, Sampling("sa", reads=150)).bits
    guessed = draw(encoded.qubo, None, Sampling("random", reads=150)).bits
    repeated = annealed[:40]
    reads = np.vstack([annealed, guessed, repeated])
    samples = check(encoded, reads, np.zeros(len(reads)), None)

    distinct = np.unpackbits(samples.packed, axis=1, count=66)
    decoded = list(zip(samples.cost, samples.broken, strict=True))
    assert decoded == [decode_by_hand(encoded, bits) for bits in distinct]
    assert samples.energy == pytest.approx(encoded.qubo.to_bqm().energies((distinct, range(66))))

    by_hand = [decode_by_hand(encoded, bits) for bits in reads]
    feasible_costs = [cost for cost, broken in by_hand if not broken]
    assert feasible_costs
    summary = summarise(samples, with_reference=False)
    assert summary.reads == 340
    assert summary.reads_by_cost == Counter(map(str, feasible_costs))
    assert summary.best_raw_cost == min(feasible_costs)
    assert samples.cost[0] == min(feasible_costs)


def test_a_low_energy_does_not_make_a_sample_feasible():
    optimum = 7
    encoded = encode(heavy_triangle(), Formulation("published", accuracy=1, penalty=1))
    reads = draw(encoded.qubo, None, Sampling("sa", reads=200))
    samples = check(encoded, reads.bits, reads.chain_breaks, None)
    assert samples.energy.min() < optimum
    assert not samples.feasible[samples.energy < optimum].any()
