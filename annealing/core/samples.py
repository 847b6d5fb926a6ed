"""Decoding and checking all reads at once, and their summary."""

from dataclasses import dataclass

import numpy as np

from experimentdb.core.arrays import Bits, Floats, Ints, Mask
from networks.core.model.problem import ROW_KINDS, Problem
from networks.core.model.repair import repair
from qubo.core.encoding import Encoding
from qubo.core.histogram import Histogram, histogram
from qubo.core.qubo import in_slices

NO_REPAIR = -1


@dataclass(frozen=True, eq=False)
class Samples:
    """The distinct reads: feasible ones first by cost, then the others, each by energy."""

    packed: Bits
    """Eight bits a byte, the first bit highest."""
    occurrences: Ints
    energy: Floats
    cost: Ints
    broken: Ints
    chain_breaks: Floats
    """The mean over a sample's occurrences."""
    distance: Ints
    """The route bits in which a sample differs from the reference."""
    best: Ints | None
    """The cheapest choice of routes among the feasible samples."""
    repaired_cost: Ints
    """NO_REPAIR where the repair cannot meet the limits."""
    best_repaired: Ints | None

    @property
    def feasible(self) -> Mask:
        return self.broken == 0

    def are_of(self, encoding: Encoding) -> bool:
        """Whether their bits decode to their costs, faults and energies."""
        for rows in in_slices(
            len(self.packed), encoding.problem.candidates.routes + encoding.qubo.size
        ):
            bits = np.unpackbits(self.packed[rows], axis=1, count=encoding.qubo.size)
            _, cost, broken = encoding.decode(bits)
            same = (
                (cost == self.cost[rows])
                & (broken == self.broken[rows])
                & (self.occurrences[rows] > 0)
            )
            if not (same.all() and np.allclose(encoding.qubo.energies(bits), self.energy[rows])):
                return False
        return True


@dataclass(frozen=True)
class Summary:
    """All that pages and statistics need of the samples. Counts are reads."""

    reads: int
    distinct_samples: int
    feasible_reads: int
    best_raw_cost: int | None
    lowest_energy: float | None
    reads_by_cost: dict[str, int]
    reads_by_broken: dict[str, int]
    reads_by_distance: dict[str, int]
    energies: Histogram
    best_repaired_cost: int | None
    repaired_by_cost: dict[str, int]


def check(encoding: Encoding, bits: Bits, chain_breaks: Floats, reference: Ints | None) -> Samples:
    """`reference` is the choice of routes that distances are measured from."""
    packed = np.packbits(np.pad(bits, ((0, 0), (0, 0 if bits.shape[1] else 1))), axis=1)
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, first, group, occurrences = np.unique(keys, True, True, True)
    bits, packed = bits[first], packed[first]
    breaks = np.bincount(group, chain_breaks, len(first)) / occurrences

    problem = encoding.problem
    aim = np.isin(np.arange(problem.candidates.routes), [] if reference is None else reference)
    cost, broken, distance, mended = np.zeros((4, len(bits)), np.int64)
    finalists, repairs = [], []
    for rows in in_slices(len(bits), max(bits.shape[1], len(aim))):
        selected, cost[rows], broken[rows] = encoding.decode(bits[rows])
        distance[rows] = (selected != aim).sum(axis=1)
        if len(feasible := selected[broken[rows] == 0]):
            finalists.append(cheapest(problem, feasible.nonzero()[1].reshape(len(feasible), -1)))
        repaired = repair(problem, selected)
        mended[rows] = np.where(repaired.fits, repaired.cost, NO_REPAIR)
        if repaired.fits.any():
            least = repaired.fits & (repaired.cost == repaired.cost[repaired.fits].min())
            repairs.append(_truly_cheapest(problem, repaired.choices[least]))
    best, best_repaired = (
        cheapest(problem, np.array(some)) if some else None for some in (finalists, repairs)
    )

    energy = encoding.qubo.energies(bits)
    order = np.lexsort((energy, np.where(broken == 0, cost, 0), broken != 0))
    columns = (packed, occurrences, energy, cost, broken, breaks, distance)
    return Samples(*(column[order] for column in columns), best, mended[order], best_repaired)  # type: ignore[call-arg,arg-type]


def cheapest(problem: Problem, choices: Ints) -> Ints:
    """The choice that costs least in the model, and among those on the true demands."""
    if len(choices) == 1:
        return choices[0]
    costs = problem.costs(choices)
    return _truly_cheapest(problem, choices[costs == costs.min()])


def _truly_cheapest(problem: Problem, tied: Ints) -> Ints:
    return tied[problem.unrounded.costs(tied).argmin()]


def tally(values: Ints, weights: Ints) -> dict[str, int]:
    distinct, group = np.unique(values, return_inverse=True)
    totals = np.bincount(group, weights, len(distinct)).astype(int)
    return dict(zip(map(str, distinct.tolist()), totals.tolist(), strict=True))


def summarise(samples: Samples, with_reference: bool) -> Summary:
    weights, feasible = samples.occurrences, samples.feasible
    reads, mended = int(weights.sum()), samples.repaired_cost != NO_REPAIR
    return Summary(
        reads=reads,
        distinct_samples=len(weights),
        feasible_reads=int(weights[feasible].sum()),
        best_raw_cost=int(samples.cost[feasible].min()) if feasible.any() else None,
        lowest_energy=float(samples.energy.min()) if reads else None,
        reads_by_cost=tally(samples.cost[feasible], weights[feasible]),
        reads_by_broken={
            kind: int(weights[samples.broken >> k & 1 > 0].sum())
            for k, kind in enumerate(ROW_KINDS)
        },
        reads_by_distance=tally(samples.distance, weights) if with_reference else {},
        energies=histogram(samples.energy, weights),
        best_repaired_cost=int(samples.repaired_cost[mended].min()) if mended.any() else None,
        repaired_by_cost=tally(samples.repaired_cost[mended], weights[mended]),
    )


def random_repairs(encoding: Encoding, reads: int, seed: int) -> dict[str, int]:
    """The control: what the same repair makes of as many random bit strings, by cost."""
    random, size, costs = np.random.default_rng(seed), encoding.qubo.size, []
    for rows in in_slices(reads, size + encoding.problem.candidates.routes):
        bits = random.integers(0, 2, (len(range(reads)[rows]), size), np.uint8)
        repaired = repair(
            encoding.problem, encoding.variables(bits)[:, : encoding.problem.candidates.routes] > 0
        )
        costs.append(repaired.cost[repaired.fits])
    found = np.concatenate(costs)
    return tally(found, np.ones_like(found))
