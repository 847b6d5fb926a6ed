"""Statistics over the summaries of submissions.

Every count is of reads, so a sample counts as often as it occurred. A *hit* is a read that meets a
goal, such as being feasible or optimal.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from annealing.core.analysis.intervals import IntervalEstimate, rate, rate_over_units
from annealing.core.settings.parameters import PARAMETERS, Summary, setting_name, varying_settings
from annealing.core.settings.samplers import SAMPLERS, is_imported
from experimentdb.core.amounts import Amount, amount
from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.errors import ConsistencyError
from qubo.core.histogram import pooled

CERTAINTY = 0.99
"""The chance of at least one hit within the time `measured_99`."""


def paper_seconds_per_read(duration_us: float) -> float:
    """Return the paper's fit to the access time of its QPU: 0.58 + 5.75·t_eff ms per read."""
    return (0.58 + 5.75 * duration_us / 1000) / 1000


def time_to_hit(
    share: IntervalEstimate, read_seconds: float, certain: bool = False
) -> IntervalEstimate:
    """Return the mean time to a hit. With `certain`, return the time that gives one at 99 %."""

    def seconds_at(chance: float | None) -> float | None:
        if not chance:
            return None
        if not certain:
            return read_seconds / chance
        reads = 1 if chance >= CERTAINTY else math.log(1 - CERTAINTY) / math.log1p(-chance)
        return read_seconds * reads

    # The highest rate gives the lowest time.
    return IntervalEstimate(
        value=seconds_at(share.value), low=seconds_at(share.high), high=seconds_at(share.low)
    )


class CostSums(NamedTuple):
    """Of the costs of some reads, unit by unit."""

    reads: Floats
    costs: Floats
    squares: Floats

    @property
    def mean(self) -> float:
        return float(self.costs.sum() / self.reads.sum())

    @property
    def variance(self) -> float:
        """Of one read. If all are equal, it is as though one had differed by 1."""
        reads = float(self.reads.sum())
        scatter = float(self.squares.sum()) - reads * self.mean**2
        return max(scatter, 1) / max(reads - 1, 1)


def _moments(reads_by_cost: dict[str, int]) -> tuple[float, float, float]:
    costs = squares = 0.0
    for text, reads in reads_by_cost.items():
        cost = float(text)
        costs += reads * cost
        squares += reads * cost * cost
    return sum(reads_by_cost.values()), costs, squares


@dataclass(frozen=True)
class Group:
    """Submissions of one sampler that agree in some parameters.

    Rates can be pooled over networks, but costs cannot: a group of several networks has none.
    """

    key: dict[str, Any]
    """The parameters that they agree in, with their values."""
    rows: Sequence[Summary]

    def __post_init__(self) -> None:
        if len({row["quantum"] for row in self.rows}) > 1:
            raise ConsistencyError("quantum and classical samples are never pooled")

    def total(self, column: str) -> Any:
        return sum(map(itemgetter(column), self.rows))

    def counts(self, column: str) -> dict[Any, int]:
        """Add up a histogram such as `reads_by_cost`. Of several networks, only `reads_by_broken`."""
        if self.networks > 1 and column != "reads_by_broken":
            return {}
        added: dict[str, int] = defaultdict(int)
        for row in self.rows:
            for key, reads in row[column].items():
                added[key] += reads
        # JSON has stored costs and distances as text.
        by_value = {
            amount(key) if key[0].isdecimal() else key: reads for key, reads in added.items()
        }
        return dict(sorted(by_value.items()))

    @property
    def quantum(self) -> bool:
        return self.rows[0]["quantum"]

    @property
    def setting(self) -> str:
        """Its parameters apart from the sampler, in few words."""
        return setting_name(self.rows[0], list(self.key))

    @cached_property
    def networks(self) -> int:
        """The number of different scenarios among its submissions."""
        return len({row["scenario"] for row in self.rows})

    @property
    def reference_cost(self) -> Amount | None:
        """The cost of the classical plan, if that is the same for all its submissions."""
        costs = {row["reference_cost"] for row in self.rows}
        return costs.pop() if len(costs) == 1 and self.networks == 1 else None

    @cached_property
    def reads(self) -> int:
        """The reads that were drawn, including any that were discarded for broken chains."""
        return self.total("requested_reads")

    @cached_property
    def seconds(self) -> float:
        return self.total("seconds")

    @cached_property
    def feasible_reads(self) -> int:
        return self.total("feasible_reads")

    @cached_property
    def optimal_reads(self) -> int:
        return self.total("optimal_reads")

    @cached_property
    def embeddings(self) -> frozenset[int]:
        return frozenset(row["embedding"] for row in self.rows) - {None}

    @property
    def rests_on_one_embedding(self) -> bool:
        """Whether one embedding stands in for a setting, unless it is what is being ranked."""
        return len(self.embeddings) == 1 and "embedding" not in self.key

    @cached_property
    def _unit_of_row(self) -> Ints:
        """The units are its embeddings in the order of their ids, or without two, its submissions."""
        if len(self.embeddings) < 2:
            return np.arange(len(self.rows))
        return np.unique([row["embedding"] or 0 for row in self.rows], return_inverse=True)[1]

    def by_unit(self, values: Iterable[float]) -> Floats:
        """Add up one value per submission, unit by unit."""
        return np.bincount(self._unit_of_row, np.fromiter(values, float, len(self.rows))).astype(
            float
        )

    @cached_property
    def unit_reads(self) -> Floats:
        return self.by_unit(row["requested_reads"] for row in self.rows)

    @property
    def has_independent_reads(self) -> bool:
        """Only qnet's samplers without a chip are known to start every read afresh."""
        return not self.embeddings and self.rows[0]["sampler"] in SAMPLERS.built_in

    @property
    def degrees_of_freedom(self) -> float:
        """How well the variation between its units is known."""
        return math.inf if self.has_independent_reads else len(self.unit_reads) - 1

    def share_of(self, hits: Iterable[int]) -> IntervalEstimate:
        """The rate of any kind of hit, given the hits of each submission."""
        return rate_over_units(self.by_unit(hits), self.unit_reads, self.degrees_of_freedom)

    @cached_property
    def feasible_share(self) -> IntervalEstimate:
        return self.share_of(row["feasible_reads"] for row in self.rows)

    @cached_property
    def optimal_share(self) -> IntervalEstimate:
        return self.share_of(row["optimal_reads"] for row in self.rows)

    @property
    def feasible_per_million(self) -> IntervalEstimate:
        return self.feasible_share.times(1e6)

    @cached_property
    def cost_sums(self) -> Callable[[str], CostSums]:
        """The sums of a column that tallies reads by cost. Each is worked out once."""
        rows, unit_of_row = self.rows, self._unit_of_row

        @cache
        def of_column(column: str) -> CostSums:
            per_row = np.array([_moments(row[column]) for row in rows])
            return CostSums(
                *(np.bincount(unit_of_row, moment).astype(float) for moment in per_row.T)
            )

        return of_column

    def per_million_by_cost(self) -> dict[Amount, IntervalEstimate]:
        if self.networks > 1:
            return {}
        hits: dict[str, list[int]] = defaultdict(lambda: [0] * len(self.unit_reads))
        for unit, row in zip(self._unit_of_row.tolist(), self.rows, strict=True):
            for cost, reads in row["reads_by_cost"].items():
                hits[cost][unit] += reads
        return {
            amount(cost): rate_over_units(
                np.array(hits[cost], float), self.unit_reads, self.degrees_of_freedom
            ).times(1e6)
            for cost in sorted(hits, key=float)
        }

    @property
    def best_raw_cost(self) -> Amount | None:
        return self.lowest("best_raw_cost")

    def lowest(self, column: str) -> int | None:
        """Return the least value in a column of costs, or None for several networks."""
        if self.networks > 1:
            return None
        return min((row[column] for row in self.rows if row[column] is not None), default=None)

    @property
    def chain_break_fraction(self) -> float:
        return self._mean_per_read("chain_break_fraction")

    def _mean_per_read(self, column: str) -> float:
        return sum(row[column] * row["requested_reads"] for row in self.rows) / self.reads

    def energies(self) -> dict[int, float]:
        """Return the share of reads in each bin of energy, as qubo/core/histogram.py numbers them."""
        if self.networks > 1:
            return {}
        return pooled((row["energies"], row["reads"]) for row in self.rows)

    @cached_property
    def is_timed(self) -> bool:
        """Whether the time of all its reads is known. Imported samples may come without one."""
        return all(row["seconds"] or not is_imported(row["sampler"]) for row in self.rows)

    def seconds_to(self, hits: int) -> dict[str, IntervalEstimate]:
        """Return `times_at` for this many hits, as though all reads were independent.

        Programs that were written for release 0.1.0 call this.
        """
        return self.times_at(rate(hits, self.reads))

    def times_at(self, share: IntervalEstimate) -> dict[str, IntervalEstimate]:
        """Return the time to a hit in three ways, given the rate of hits.

        `paper_formula` is the mean time on the paper's QPU, and is unknown without a schedule.
        `measured` is the mean measured time, and `measured_99` the measured time that gives a hit
        with a chance of 99 %. Both are unknown for samples that were imported without a time.
        """
        unknown = IntervalEstimate(None, None, None)
        times = dict.fromkeys(("paper_formula", "measured", "measured_99"), unknown)
        if all(row["duration_us"] for row in self.rows):
            anneals_per_read = (
                sum(row["requested_reads"] / row["copies"] for row in self.rows) / self.reads
            )
            per_read = anneals_per_read * paper_seconds_per_read(self._mean_per_read("duration_us"))
            times["paper_formula"] = time_to_hit(share, per_read)
        if self.is_timed:
            per_read = self.seconds / self.reads
            times["measured"] = time_to_hit(share, per_read)
            times["measured_99"] = time_to_hit(share, per_read, certain=True)
        return times

    def document(self) -> dict[str, Any]:
        """Return all its statistics as JSON, as the API gives them."""

        def times(share: IntervalEstimate) -> dict[str, Any]:
            return {name: estimate._asdict() for name, estimate in self.times_at(share).items()}

        return {
            **self.key,
            "pooled": varying_settings(self.rows),
            "quantum": self.quantum,
            "submissions": len(self.rows),
            "embeddings": len(self.embeddings),
            "reads": self.reads,
            "feasible_reads": self.feasible_reads,
            "optimal_reads": self.optimal_reads,
            "best_raw_cost": self.best_raw_cost,
            "chain_break_fraction": self.chain_break_fraction,
            "feasible_per_million": self.feasible_per_million._asdict(),
            "reads_by_broken": self.counts("reads_by_broken"),
            "per_million_by_cost": {
                cost: estimate._asdict() for cost, estimate in self.per_million_by_cost().items()
            },
            "repaired_by_cost": self.counts("repaired_by_cost"),
            "random_repaired_by_cost": self.counts("random_repaired_by_cost"),
            "reads_by_distance": self.counts("reads_by_distance"),
            "energies": self.energies(),
            "random_energies": random_energies(self.rows) if self.networks == 1 else {},
            "seconds_to_feasible": times(self.feasible_share),
            "seconds_to_optimal": times(self.optimal_share),
        }


def grouped(rows: Iterable[Summary], by: Sequence[str] = ()) -> list[Group]:
    """Group submissions by their sampler and by these parameters, in the order of `sort_key`."""
    names = list(dict.fromkeys(["sampler", *by]))
    members: dict[object, list[Summary]] = defaultdict(list)
    key_of = itemgetter(*names)
    for row in rows:
        members[key_of(row)].append(row)

    def order(own_rows: list[Summary]) -> list[tuple[Any, ...]]:
        return [sort_key(name, own_rows[0]) for name in names]

    return [
        Group({name: own_rows[0][name] for name in names}, _each_draw_once(own_rows))
        for own_rows in sorted(members.values(), key=order)
    ]


def _each_draw_once(rows: list[Summary]) -> list[Summary]:
    """Drop the submissions that repeat another's samples on another owner's row of its network.

    Equal settings and seeds give the same samples, which must not narrow an interval.
    """
    if len({row["scenario"] for row in rows}) == len({row["network_content"] for row in rows}):
        return rows
    settings = (name for name in PARAMETERS if name not in ("scenario", "traffic_seed", "qubo"))
    draw_of = itemgetter("network_content", *settings, "feasible_reads", "chain_break_fraction")
    first_scenario: dict[object, int] = {}
    return [
        row
        for row in rows
        if row["quantum"]
        or first_scenario.setdefault(draw_of(row), row["scenario"]) == row["scenario"]
    ]


def sort_key(name: str, row: Summary) -> tuple[Any, ...]:
    """Order submissions by one parameter: schedules by duration, numbers by size, and words last."""
    value = row[name]
    if name == "schedule":
        return (row["duration_us"], value)
    try:
        return (float(value), str(value))
    except (TypeError, ValueError):
        return (math.inf, str(value))


def random_energies(rows: Sequence[Summary]) -> dict[int, float]:
    """Return the energies of random bits on these submissions' QUBOs, each weighted by its reads."""
    reads: Counter[int] = Counter()
    for row in rows:
        reads[row["qubo"]] += row["reads"]
    guessed = {row["qubo"]: row["random_energies"] for row in rows}
    return pooled((guessed[qubo], number) for qubo, number in reads.items())
