"""Statistics over the summaries of submissions. All counts are reads, so occurrences weigh in."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from scipy.special import betaincinv

from annealing.core.parameters import setting_name, varying_settings
from annealing.core.registry import is_imported
from experimentdb.core.errors import ConsistencyError
from qubo.core.histogram import pooled

CONFIDENCE = 0.95
CERTAINTY = 0.99


def paper_seconds_per_read(duration_us: float) -> float:
    """The paper's 0.58 + 5.75·t_eff ms, fitted to its QPU's access times."""
    return (0.58 + 5.75 * duration_us / 1000) / 1000


class Estimate(NamedTuple):
    """A value with its 95 % interval. None is unknown, or as a bound no bound."""

    value: float | None
    low: float | None
    high: float | None

    def __str__(self) -> str:
        if self.value is None:
            return f"> {rounded(self.low or 0)}"
        if not self.value and self.high:
            return f"< {rounded(self.high)}"
        return f"{rounded(self.value)} ({rounded(self.low or 0)} to {rounded(self.high or 0)})"


def rounded(value: float) -> str:
    """Three digits, without an exponent."""
    return f"{Decimal(f'{value:.3g}'):,f}"


def rate(hits: int, reads: int) -> Estimate:
    """Clopper and Pearson's exact interval, which for no hits gives an upper bound."""
    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(hits, reads - hits + 1, tail) if hits else 0.0
    high = betaincinv(hits + 1, reads - hits, 1 - tail) if hits < reads else 1.0
    return Estimate(hits / reads, float(low), float(high))


def per_million(hits: int, reads: int) -> Estimate:
    return Estimate(*(1e6 * (share or 0) for share in rate(hits, reads)))


def time_to_hit(share: Estimate, read_seconds: float, certain: bool = False) -> Estimate:
    """The mean time to a hit; if `certain`, the time within which one comes at 99 %."""

    def at(p: float | None) -> float | None:
        if not p:
            return None
        if not certain:
            return read_seconds / p
        return read_seconds * (1 if p >= CERTAINTY else math.log(1 - CERTAINTY) / math.log1p(-p))

    return Estimate(at(share.value), at(share.high), at(share.low))


@dataclass(frozen=True)
class Group:
    """Submissions of one sampler that agree in some parameters.

    Rates can be pooled over networks, but costs cannot: a group of several networks has none.
    """

    key: dict[str, Any]
    rows: Sequence[Mapping[str, Any]]
    """Their columns, with `reference_cost` and `random_energies` beside them."""

    def __post_init__(self) -> None:
        if len({row["quantum"] for row in self.rows}) > 1:
            raise ConsistencyError("quantum and classical samples are never pooled")

    def total(self, column: str) -> Any:
        return sum(map(itemgetter(column), self.rows))

    def counts(self, column: str) -> dict[Any, int]:
        """One of the columns that count reads by something, added up."""
        if self.networks > 1 and column != "reads_by_broken":
            return {}
        added: dict[str, int] = defaultdict(int)
        for row in self.rows:
            for key, reads in row[column].items():
                added[key] += reads
        return dict(sorted((int(key) if key.isdecimal() else key, n) for key, n in added.items()))

    @property
    def quantum(self) -> bool:
        return self.rows[0]["quantum"]

    @property
    def setting(self) -> str:
        """Its parameters apart from the sampler, in few words."""
        return setting_name(self.rows[0], list(self.key))

    @cached_property
    def networks(self) -> int:
        return len({row["scenario"] for row in self.rows})

    @property
    def reference_cost(self) -> int | None:
        """That of the classical plan, if all its submissions are compared with the same cost."""
        costs = {row["reference_cost"] for row in self.rows}
        return costs.pop() if len(costs) == 1 and self.networks == 1 else None

    @cached_property
    def reads(self) -> int:
        """Those drawn, which includes any that were discarded."""
        return self.total("requested_reads")

    @cached_property
    def feasible_reads(self) -> int:
        return self.total("feasible_reads")

    @cached_property
    def optimal_reads(self) -> int:
        return self.total("optimal_reads")

    @property
    def feasible_per_million(self) -> Estimate:
        return per_million(self.feasible_reads, self.reads)

    @property
    def best_raw_cost(self) -> int | None:
        return self.lowest("best_raw_cost")

    def lowest(self, column: str) -> int | None:
        """The least value in a column of costs."""
        if self.networks > 1:
            return None
        return min((row[column] for row in self.rows if row[column] is not None), default=None)

    @property
    def chain_break_fraction(self) -> float:
        return (
            sum(row["chain_break_fraction"] * row["requested_reads"] for row in self.rows)
            / self.reads
        )

    def energies(self) -> dict[int, float]:
        if self.networks > 1:
            return {}
        return pooled((row["energies"], row["reads"]) for row in self.rows)

    @property
    def is_timed(self) -> bool:
        """Whether the time of all its reads is known. Imported samples may come without one."""
        return all(row["seconds"] or not is_imported(row["sampler"]) for row in self.rows)

    def seconds_to(self, hits: int) -> dict[str, Estimate]:
        """By the paper's formula, by measured time, and by measured time at 99 % confidence.

        The formula needs a schedule, and the others a time. Without it the estimate is unknown.
        """
        share = rate(hits, self.reads)
        unknown = Estimate(None, None, None)
        times = dict.fromkeys(("paper_formula", "measured", "measured_99"), unknown)
        if all(row["duration_us"] for row in self.rows):
            total_us = sum(row["duration_us"] * row["requested_reads"] for row in self.rows)
            per_read = paper_seconds_per_read(total_us / self.reads)
            times["paper_formula"] = time_to_hit(share, per_read)
        if self.is_timed:
            per_read = self.total("seconds") / self.reads
            times["measured"] = time_to_hit(share, per_read)
            times["measured_99"] = time_to_hit(share, per_read, certain=True)
        return times

    def document(self) -> dict[str, Any]:
        def times(hits: int) -> dict[str, Any]:
            return {name: estimate._asdict() for name, estimate in self.seconds_to(hits).items()}

        return {
            **self.key,
            "pooled": varying_settings(self.rows),
            "quantum": self.quantum,
            "submissions": len(self.rows),
            "reads": self.reads,
            "feasible_reads": self.feasible_reads,
            "optimal_reads": self.optimal_reads,
            "best_raw_cost": self.best_raw_cost,
            "chain_break_fraction": self.chain_break_fraction,
            "feasible_per_million": self.feasible_per_million._asdict(),
            "reads_by_broken": self.counts("reads_by_broken"),
            "per_million_by_cost": {
                cost: per_million(n, self.reads)._asdict()
                for cost, n in self.counts("reads_by_cost").items()
            },
            "repaired_by_cost": self.counts("repaired_by_cost"),
            "random_repaired_by_cost": self.counts("random_repaired_by_cost"),
            "reads_by_distance": self.counts("reads_by_distance"),
            "energies": self.energies(),
            "random_energies": random_energies(self.rows) if self.networks == 1 else {},
            "seconds_to_feasible": times(self.feasible_reads),
            "seconds_to_optimal": times(self.optimal_reads),
        }


def grouped(rows: Iterable[Mapping[str, Any]], by: Sequence[str] = ()) -> list[Group]:
    """The sampler is always part of the key, so quantum and classical samples never meet."""
    names = list(dict.fromkeys(["sampler", *by]))
    members: dict[tuple[Any, ...], list[Mapping[str, Any]]] = {}
    for row in rows:
        members.setdefault(tuple(map(row.__getitem__, names)), []).append(row)

    def order(key: tuple[Any, ...]) -> list[tuple[Any, ...]]:
        return [natural(name, members[key][0]) for name in names]

    return [
        Group(dict(zip(names, key, strict=True)), members[key])
        for key in sorted(members, key=order)
    ]


def natural(name: str, row: Mapping[str, Any]) -> tuple[Any, ...]:
    """A sort key: schedules by their time, numbers by size, then words."""
    value = row[name]
    if name == "schedule":
        return (row["duration_us"], value)
    try:
        return (float(value), str(value))
    except (TypeError, ValueError):
        return (math.inf, str(value))


def random_energies(rows: Sequence[Mapping[str, Any]]) -> dict[int, float]:
    """Random guessing on the same QUBOs, in the same proportions."""
    reads: Counter[int] = Counter()
    for row in rows:
        reads[row["qubo"]] += row["reads"]
    guessed = {row["qubo"]: row["random_energies"] for row in rows}
    return pooled((guessed[qubo], number) for qubo, number in reads.items())
