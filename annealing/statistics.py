"""Statistics of stored submissions, from their summaries and never from their samples."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import orjson
from django.db.models import TextField
from django.db.models.functions import Cast

from annealing.core.statistics import Group, grouped
from experimentdb.core.errors import InputError, did_you_mean, quoted
from qubo.models import Qubo

__all__ = ["statistics"]


class Parameter(NamedTuple):
    label: str
    path: str
    """From a submission."""


PARAMETERS = {
    "sampler": Parameter("Sampler", "sampler"),
    "scenario": Parameter("Scenario", "qubo__scenario"),
    "traffic_seed": Parameter("Traffic seed", "qubo__scenario__traffic_seed"),
    "encoding": Parameter("Encoding", "qubo__encoding"),
    "candidates": Parameter("Candidates", "qubo__candidates"),
    "accuracy": Parameter("Accuracy a", "qubo__accuracy"),
    "penalty": Parameter("Penalty p", "qubo__qubo_class__penalty"),
    "schedule": Parameter("Schedule (µs)", "schedule"),
    "hardware": Parameter("Hardware", "embedding__hardware__name"),
    "embedding": Parameter("Embedding", "embedding"),
    "chain_strength": Parameter("Chain strength", "chain_rule"),
    "chain_breaks": Parameter("Chain breaks", "chain_breaks"),
    "spin_reversals": Parameter("Spin reversals", "spin_reversals"),
    "noise": Parameter("Noise", "noise"),
}
_COUNTS = {
    name: name
    for name in (
        *("qubo", "quantum", "duration_us", "seconds", "requested_reads", "reads"),
        *("feasible_reads", "optimal_reads", "best_raw_cost", "chain_break_fraction"),
        *("best_repaired_cost", "best_random_repaired_cost"),
    )
} | {"reference_cost": "reference__cost"}
HISTOGRAMS = (
    "reads_by_cost",
    "reads_by_broken",
    "reads_by_distance",
    "energies",
    "repaired_by_cost",
    "random_repaired_by_cost",
)


def summaries(
    submissions: Any, histograms: Sequence[str] = HISTOGRAMS, excluded_too: bool = False
) -> list[dict[str, Any]]:
    """One dictionary a submission, as Group reads them."""
    columns = {name: p.path for name, p in PARAMETERS.items()} | _COUNTS
    counted = submissions.all() if excluded_too else submissions.filter(excluded="")
    # Parsing is most of a page's time, and orjson takes a quarter of what the JSON field does.
    values = counted.order_by().values_list(
        *columns.values(), *(Cast(name, TextField()) for name in histograms)
    )
    names, plain = [*columns, *histograms], len(columns)
    rows = [
        dict(zip(names, (*row[:plain], *map(orjson.loads, row[plain:])), strict=True))
        for row in values
    ]
    if "energies" in histograms:
        guessed = dict(
            Qubo.objects.filter(pk__in={row["qubo"] for row in rows}).values_list(
                "pk", "random_energies"
            )
        )
        for row in rows:
            row["random_energies"] = guessed[row["qubo"]]
    return rows


def statistics(submissions: Any, by: Sequence[str] = ()) -> list[Group]:
    """A query set of submissions, grouped by sampler and by any of PARAMETERS."""
    for name in by:
        if name not in PARAMETERS:
            raise InputError(
                f"{quoted(name)} is none of {', '.join(PARAMETERS)}{did_you_mean(name, PARAMETERS)}"
            )
    return grouped(summaries(submissions), by)


def varying(rows: Sequence[dict[str, Any]]) -> list[str]:
    """The parameters in which submissions of one sampler differ."""
    samplers = len({row["sampler"] for row in rows})
    return [
        name for name in PARAMETERS if len({(row["sampler"], row[name]) for row in rows}) > samplers
    ]


def word_for(name: str, value: Any) -> str:
    """A parameter's value, as a filter takes it."""
    if value is None:
        return "auto" if name == "penalty" else "none"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def setting(group: Group) -> str:
    """Its parameters apart from the sampler, in few words."""
    forms = {
        "penalty": "p = {}",
        "accuracy": "a = {}",
        "schedule": "{} µs",
        "encoding": "{}",
        "hardware": "{}",
    }
    named = {name: value for name, value in group.key.items() if name != "sampler"}
    return ", ".join(
        forms.get(name, f"{PARAMETERS[name].label.lower()} {{}}").format(word_for(name, value))
        for name, value in named.items()
        if value is not None or name == "penalty"
    )
