"""Statistics of stored submissions, from their summaries and never from their samples."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import orjson
from django.db.models import Manager, QuerySet, TextField
from django.db.models.functions import Cast

from annealing.core.parameters import (
    PARAMETERS,
    ParameterRole,
    Summary,
    limits_word,
    parameter_named,
    setting_name,
    varying_settings,
)
from annealing.core.statistics import Group, grouped
from annealing.models import Submission
from qubo.models import Qubo

__all__ = ["statistics"]

Submissions = QuerySet[Submission] | Manager[Submission]

_OWN_COLUMNS = (
    "qubo",
    "quantum",
    "duration_us",
    "seconds",
    "reads",
    "excluded",
    "presolved",
    "feasible_reads",
    "optimal_reads",
    "best_raw_cost",
    "chain_break_fraction",
    "best_repaired_cost",
    "best_random_repaired_cost",
)
_COLUMNS = {
    **{name: parameter.path for name, parameter in PARAMETERS.items()},
    **{name: name for name in _OWN_COLUMNS},
    "network": "qubo__scenario__name",
    "reference_cost": "reference__cost",
}
"""The keys of every summary, each with its lookup from a submission."""
HISTOGRAMS = (
    "reads_by_cost",
    "reads_by_broken",
    "reads_by_distance",
    "energies",
    "repaired_by_cost",
    "random_repaired_by_cost",
)
"""The large JSON columns, which a summary has only if they are asked for."""
DRAWN_HISTOGRAMS = (*(name for name in HISTOGRAMS if name != "energies"), "energy_gaps")
"""Those that the figures need."""
COUNTED = {"excluded": "", "presolved": False}
"""The filter for the submissions that count in the statistics."""


def statistics(submissions: Submissions, by: Sequence[str] = ()) -> list[Group]:
    """Group a query set of submissions by sampler, and by the parameters or study axes in `by`.

    Submissions that a curator has excluded are left out, and so are those of a QUBO without bits.
    """
    return grouped(summaries(submissions), [parameter_named(name) for name in by])


def summaries(
    submissions: Submissions, histograms: Sequence[str] = HISTOGRAMS
) -> Sequence[Summary]:
    """Return the summary of each submission that counts in the statistics."""
    return all_summaries(submissions.filter(**COUNTED), histograms)


def uncounted_summaries(submissions: Submissions) -> Sequence[Summary]:
    """Return the summaries that `summaries` leaves out, without their histograms."""
    return all_summaries(submissions.exclude(**COUNTED), ())


def all_summaries(
    submissions: Submissions, histograms: Sequence[str] = HISTOGRAMS
) -> Sequence[Summary]:
    """Return the summary of each submission, whether it counts in the statistics or not."""
    # Parsing is most of a page's time, and orjson takes a quarter of what the JSON field does.
    as_json = {"limits", *histograms}
    paths = _COLUMNS | {name: name for name in histograms}
    selected = [
        Cast(path, TextField()) if name in as_json else path for name, path in paths.items()
    ]
    rows = [
        dict(zip(paths, values, strict=True))
        for values in submissions.order_by().values_list(*selected)
    ]
    for row in rows:
        for name in as_json:
            row[name] = orjson.loads(row[name] or "null")
        row["limits"] = limits_word(row["encoding"], row["limits"])
    if histograms:
        _add_facts_of_qubos(rows)
    return rows


def _add_facts_of_qubos(rows: list[dict[str, Any]]) -> None:
    """Give each row what is too large to fetch more than once per QUBO."""
    qubos = Qubo.objects.filter(pk__in={row["qubo"] for row in rows})
    columns = ("pk", "content_hash", "random_energies", "scenario__modes")
    facts = {
        pk: {"qubo_hash": address, "random_energies": energies, "has_modes": bool(modes)}
        for pk, address, energies, modes in qubos.values_list(*columns)
    }
    for row in rows:
        row.update(facts[row["qubo"]])


def distinct_settings(submissions: Submissions) -> Sequence[Summary]:
    """Return each combination of parameters among these submissions, ignoring seeds and reads."""
    names = [name for name, one in PARAMETERS.items() if one.role is not ParameterRole.REPETITION]
    names += ["network", "duration_us"]
    combinations = submissions.values_list(*(_COLUMNS[name] for name in names)).distinct()
    rows = [dict(zip(names, values, strict=True)) for values in combinations]
    for row in rows:
        row["limits"] = limits_word(row["encoding"], row["limits"])
    return rows


class LeftOut(NamedTuple):
    """Submissions of one setting that the statistics leave out for one reason."""

    group: Group
    setting: str
    reason: str

    @property
    def presolved(self) -> bool:
        return self.group.key["presolved"]

    def document(self) -> dict[str, Any]:
        counts = {"submissions": len(self.group.rows), "reads": self.group.reads}
        return {**self.group.key, **counts, "reason": self.reason}


def left_out(counted: Sequence[Summary], uncounted: Sequence[Summary]) -> list[LeftOut]:
    """Group the uncounted submissions by reason, and by the settings in which submissions differ."""
    if not uncounted:
        return []
    settings = varying_settings([*counted, *uncounted])
    # Without bits nothing is sampled, so only the settings that make the QUBO matter.
    qubo_settings = ["scenario", "encoding", "accuracy"]
    qubo_settings += [name for name in settings if name in ("candidates", "limits")]
    excluded = [row for row in uncounted if not row["presolved"]]
    presolved = [row for row in uncounted if row["presolved"]]
    return _left_out_by(excluded, settings) + _left_out_by(presolved, qubo_settings)


def _left_out_by(rows: Sequence[Summary], names: Sequence[str]) -> list[LeftOut]:
    return [
        LeftOut(group, setting_name(group.rows[0], names), _reason(group))
        for group in grouped(rows, [*names, "excluded", "presolved"])
    ]


def _reason(group: Group) -> str:
    if not group.key["presolved"]:
        return f"excluded by a curator: {group.key['excluded']}"
    cost = group.best_raw_cost
    outcome = "its routes break a limit" if cost is None else f"its routes cost {cost:,}"
    return f"the QUBO has no bits: the classical presolve decides every demand, and {outcome}"
