"""Statistics of stored submissions, from their summaries and never from their samples."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import orjson
from django.db.models import Manager, QuerySet, TextField
from django.db.models.functions import Cast

from annealing.core.analysis.statistics import Group, grouped
from annealing.core.settings.parameters import (
    PARAMETERS,
    ParameterRole,
    Summary,
    limits_word,
    parameter_named,
    setting_name,
    varying_settings,
)
from annealing.models import Submission
from networks.models import Scenario
from qubo.models import Qubo

__all__ = ["statistics"]

Submissions = QuerySet[Submission] | Manager[Submission]

_OWN_COLUMNS = (
    "id",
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
_QUBO_COLUMNS = {
    name: path.removeprefix("qubo__")
    for name, path in _COLUMNS.items()
    if path.startswith("qubo__")
}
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
    own = {name: path for name, path in _COLUMNS.items() if name not in _QUBO_COLUMNS}
    selected: list[Any] = [*own.values(), *(Cast(name, TextField()) for name in histograms)]
    names = [*own, *histograms]
    stored = submissions.order_by().values_list(*selected)
    rows = [dict(zip(names, values, strict=True)) for values in stored]
    of_qubos = _facts_of_qubos({row["qubo"] for row in rows}, "energies" in histograms)
    for row in rows:
        for name in histograms:
            row[name] = orjson.loads(row[name])
        row.update(of_qubos[row["qubo"]])
    return rows


def _facts_of_qubos(ids: set[int], with_energies: bool) -> dict[int, dict[str, Any]]:
    """Return what all summaries of a QUBO have in common, by its id."""
    paths = _QUBO_COLUMNS | {"qubo": "pk", "qubo_hash": "content_hash", "modes": "scenario__modes"}
    if with_energies:
        paths["random_energies"] = "random_energies"
    paths["network_content"] = "scenario__content_hash"
    # The first row of a network has the hash of its content. Other owners' rows must work it out.
    twins = Scenario.objects.filter(qubos__in=ids, twin__gt=0).select_related("topology", "traffic")
    content_of_twin = {twin.pk: twin.content_address() for twin in twins}
    facts = {}
    for values in Qubo.objects.filter(pk__in=ids).values_list(*paths.values()):
        one = dict(zip(paths, values, strict=True))
        one["limits"] = limits_word(one["encoding"], one["limits"])
        one["has_modes"] = bool(one.pop("modes"))
        one["network_content"] = content_of_twin.get(one["scenario"], one["network_content"])
        facts[one["qubo"]] = one
    return facts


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
