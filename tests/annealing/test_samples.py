from collections import Counter
from fractions import Fraction
from math import ceil

import numpy as np
import pytest

from annealing.core.samples import check, summarise
from annealing.core.sampling import draw
from annealing.core.settings import Sampling
from qubo.core.choices import Formulation
from qubo.core.encode import encode
from tests.support import heavy_triangle


def by_hand(encoded, bits):
    """Cost and broken constraints of one read of the triangle at a = 1, from the paper's words."""
    scenario, candidates = encoded.problem.scenario, encoded.problem.candidates
    circuits = [int(bits[18 + 2 * c]) + 2 * int(bits[19 + 2 * c]) for c in range(12)]
    load, used, broken = Counter(), Counter(), 0
    for d, demand in enumerate(scenario.demands):
        taken = [t for t in range(3 * d, 3 * d + 3) if bits[t]]
        broken |= len(taken) != 1
        for path in (c for t in taken for c in candidates.legs_of(t)):
            load[path] += Fraction(ceil(Fraction(str(demand.gbps)) / 50), 2)
    for c, path in enumerate(candidates.circuit_paths):
        broken |= 2 * (load[c] > circuits[c])
        used.update({path[0]: circuits[c], path[-1]: circuits[c]})
    return sum(circuits), broken | 4 * (max(used.values()) > 15)


def test_all_reads_are_decoded_as_one_at_a_time_and_counted_by_occurrence():
    encoded = encode(heavy_triangle(), Formulation("published", 1, 4))
    bits = np.vstack(
        [draw(encoded.qubo, None, Sampling(s, reads=150)).bits for s in ("sa", "random")]
    )
    bits = np.vstack([bits, bits[:40]])
    samples = check(encoded, bits, np.zeros(len(bits)), None)

    distinct = np.unpackbits(samples.packed, axis=1, count=66)
    assert [by_hand(encoded, row) for row in distinct] == list(
        zip(samples.cost, samples.broken, strict=True)
    )
    assert samples.energy == pytest.approx(encoded.qubo.to_bqm().energies((distinct, range(66))))
    feasible = Counter(
        str(cost) for cost, broken in (by_hand(encoded, row) for row in bits) if not broken
    )
    summary = summarise(samples, with_reference=False)
    assert feasible
    assert (summary.reads, summary.reads_by_cost) == (340, feasible)
    assert samples.cost[0] == summary.best_raw_cost == min(map(int, feasible))


def test_a_low_energy_does_not_make_a_sample_feasible():
    encoded = encode(heavy_triangle(), Formulation("published", 1, 1))
    reads = draw(encoded.qubo, None, Sampling("sa", reads=200))
    samples = check(encoded, reads.bits, reads.chain_breaks, None)
    assert samples.energy.min() < 7
    assert not samples.feasible[samples.energy < 7].any()
