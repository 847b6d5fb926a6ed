"""Decoding and checking all reads at once, and their summary."""

from dataclasses import dataclass

import numpy as np

from experimentdb.core.amounts import Amount, amount
from experimentdb.core.arrays import Bits, Floats, Ints, Mask
from networks.core.model.formulation import ROW_KINDS
from networks.core.model.problem import Problem
from networks.core.model.repair import repair
from qubo.core.encoding import Encoding
from qubo.core.histogram import Histogram, histogram
from qubo.core.qubo import in_slices

NO_REPAIR = -1
"""Stands for the repaired cost of a sample that the repair cannot bring within the limits."""


@dataclass(frozen=True, eq=False)
class Samples:
    """The distinct reads. Each array has one row per sample, apart from the two best choices.

    Feasible samples come first, sorted by cost and then by energy. The others follow by energy.
    """

    packed: Bits
    """Eight bits per byte, the first bit highest."""
    occurrences: Ints
    energy: Floats
    cost: Ints | Floats
    broken: Ints
    """The kinds of constraint that a sample breaks, one bit per kind. 0 means feasible."""
    chain_breaks: Floats
    """The fraction of broken chains, as the mean over a sample's occurrences."""
    distance: Ints
    """From the reference, as `distances` counts it."""
    best: Ints | None
    """The cheapest choice of routes among the feasible samples."""
    repaired_cost: Ints | Floats
    """NO_REPAIR where the repair cannot meet the limits."""
    best_repaired: Ints | None
    """The cheapest choice of routes after repair."""
    copy: Ints | None = None
    """Which copy of the QUBO on the chip gave each, from 1; None if there is only one."""

    @property
    def feasible(self) -> Mask:
        return self.broken == 0

    def are_of(self, encoding: Encoding) -> bool:
        """Whether their bits decode to their costs, faults and energies."""
        width = encoding.problem.candidates.routes + encoding.qubo.size
        for rows in in_slices(len(self.packed), width):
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
class SampleTotals:
    """All that pages and statistics need of the samples. Every count is of reads."""

    reads: int
    distinct_samples: int
    feasible_reads: int
    best_raw_cost: Amount | None
    lowest_energy: float | None
    reads_by_cost: dict[str, int]
    reads_by_broken: dict[str, int]
    reads_by_distance: dict[str, int]
    energies: Histogram
    best_repaired_cost: Amount | None
    repaired_by_cost: dict[str, int]


def check(
    encoding: Encoding,
    bits: Bits,
    chain_breaks: Floats,
    reference: Ints | None,
    copy: Ints | None = None,
) -> Samples:
    """Merge equal reads, then decode, check and repair each sample.

    `reference` is the choice of routes that distances are measured from. Reads from different
    copies of the QUBO are never merged.
    """
    problem = encoding.problem
    packed = _packed(bits)
    with_copy = (
        packed if copy is None else np.hstack([packed, copy.astype(">u2")[:, None].view(np.uint8)])
    )
    first_read, sample_of_read, occurrences = _equal_rows(with_copy)
    bits = bits[first_read]

    broken, distance = np.zeros((2, len(bits)), np.int64)
    cost, repaired_cost = problem.costs_of(np.zeros((2, len(bits)), np.int64))
    best_of_slices = []
    best_repaired_of_slices = []
    for rows in in_slices(len(bits), max(bits.shape[1], problem.candidates.routes)):
        selected, cost[rows], broken[rows] = encoding.decode(bits[rows])
        distance[rows] = distances(selected, reference)
        if len(feasible := selected[broken[rows] == 0]):
            best_of_slices.append(cheapest(problem, routes_selected(feasible)))
        repaired = repair(problem, selected)
        repaired_cost[rows] = np.where(repaired.fits, problem.costs_of(repaired.cost), NO_REPAIR)
        if repaired.fits.any():
            tied = repaired.fits & (repaired.cost == repaired.cost[repaired.fits].min())
            best_repaired_of_slices.append(_truly_cheapest(problem, repaired.choices[tied]))

    def best_of(choices: list[Ints]) -> Ints | None:
        return cheapest(problem, np.array(choices)) if choices else None

    energy = encoding.qubo.energies(bits)
    mean_chain_breaks = np.bincount(sample_of_read, chain_breaks, len(bits)) / occurrences
    order = np.lexsort((energy, np.where(broken == 0, cost, 0), broken != 0))
    return Samples(
        packed=packed[first_read[order]],
        occurrences=occurrences[order],
        energy=energy[order],
        cost=cost[order],
        broken=broken[order],
        chain_breaks=mean_chain_breaks[order],
        distance=distance[order],
        best=best_of(best_of_slices),
        repaired_cost=repaired_cost[order],
        best_repaired=best_of(best_repaired_of_slices),
        copy=None if copy is None else copy[first_read[order]],
    )


def distances(selected: Mask, reference: Ints | None) -> Ints:
    """For each sample, the number of routes that either it or the reference takes, but not both.

    That is the same in every encoding. Only in the paper's is it also a number of bits.
    """
    in_reference = np.isin(np.arange(selected.shape[1]), [] if reference is None else reference)
    return np.count_nonzero(selected != in_reference, axis=1)


def _packed(bits: Bits) -> Bits:
    """Eight bits per byte. A QUBO without bits gets one zero byte, so that no row is empty."""
    if bits.shape[1] == 0:
        return np.zeros((len(bits), 1), np.uint8)
    return np.packbits(bits, axis=1)


def _equal_rows(packed: Bits) -> tuple[Ints, Ints, Ints]:
    """The first row of each group of equal ones, each row's group, and the groups' sizes."""
    one_value_per_row = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, first, group, sizes = np.unique(
        one_value_per_row, return_index=True, return_inverse=True, return_counts=True
    )
    return first, group, sizes


def routes_selected(feasible: Mask) -> Ints:
    """Each demand's route, one row per sample. Feasible samples select one route per demand."""
    _, routes = feasible.nonzero()
    return routes.reshape(len(feasible), -1)


def cheapest(problem: Problem, choices: Ints) -> Ints:
    """The choice that costs least in the model, and among those on the true demands."""
    if len(choices) == 1:
        return choices[0]
    costs = problem.costs(choices)
    return _truly_cheapest(problem, choices[costs == costs.min()])


def _truly_cheapest(problem: Problem, tied: Ints) -> Ints:
    """Among choices that cost the same in the model, the cheapest on the true demands."""
    return tied[problem.unrounded.costs(tied).argmin()]


def tally(values: Ints | Floats, weights: Ints) -> dict[str, int]:
    """The total weight of each value. The keys are text, as in a JSON column."""
    distinct, group = np.unique(values, return_inverse=True)
    totals = np.bincount(group, weights, len(distinct)).astype(int)
    return dict(zip((str(amount(value)) for value in distinct), totals.tolist(), strict=True))


def summarise(samples: Samples, with_reference: bool) -> SampleTotals:
    weights = samples.occurrences
    reads = int(weights.sum())
    feasible = samples.feasible
    mended = samples.repaired_cost != NO_REPAIR
    return SampleTotals(
        reads=reads,
        distinct_samples=len(weights),
        feasible_reads=int(weights[feasible].sum()),
        best_raw_cost=amount(samples.cost[feasible].min()) if feasible.any() else None,
        lowest_energy=float(samples.energy.min()) if reads else None,
        reads_by_cost=tally(samples.cost[feasible], weights[feasible]),
        reads_by_broken={
            kind: int(weights[samples.broken >> k & 1 > 0].sum())
            for k, kind in enumerate(ROW_KINDS)
        },
        reads_by_distance=tally(samples.distance, weights) if with_reference else {},
        energies=histogram(samples.energy, weights),
        best_repaired_cost=amount(samples.repaired_cost[mended].min()) if mended.any() else None,
        repaired_by_cost=tally(samples.repaired_cost[mended], weights[mended]),
    )


def random_repairs(encoding: Encoding, reads: int, seed: int) -> dict[str, int]:
    """The control: what the same repair makes of as many random bit strings, by cost."""
    random = np.random.default_rng(seed)
    size = encoding.qubo.size
    routes = encoding.problem.candidates.routes
    costs = []
    for rows in in_slices(reads, size + routes):
        bits = random.integers(0, 2, (len(range(reads)[rows]), size), np.uint8)
        selected = encoding.variables(bits)[:, :routes] > 0
        repaired = repair(encoding.problem, selected)
        costs.append(repaired.cost[repaired.fits])
    found = np.concatenate(costs)
    return tally(encoding.problem.costs_of(found), np.ones_like(found))
