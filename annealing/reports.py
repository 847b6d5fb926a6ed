"""A study in the words and fields that users read."""

from typing import Any

from annealing.core.parameters import PARAMETERS, shown_value, varying_settings
from annealing.core.registry import (
    sampler_label,
)
from annealing.core.statistics import grouped
from annealing.models import Study
from annealing.statistics import LeftOut, left_out, summaries, uncounted_summaries
from experimentdb.core.errors import count
from experimentdb.jobs.services import progress
from experimentdb.models import Job
from networks.core.display.tables import Table


def unembedded(study: Study) -> list[str]:
    """Why some of its cells have no samples."""
    results = Job.objects.of(study).filter(kind="embed").values_list("result", flat=True)
    return sorted({result["reason"] for result in results if result.get("reason")})


def study_left_out(study: Study) -> list[LeftOut]:
    return left_out(summaries(study.submissions, ()), uncounted_summaries(study.submissions))


def left_out_in_words(study: Study) -> list[str]:
    """One line for each setting that the study's table leaves out."""
    lines = []
    for one in study_left_out(study):
        sampler = sampler_label(one.group.key["sampler"])
        what = ", ".join(filter(None, [sampler, one.setting]))
        lines.append(f"left out: {count(one.group.reads, 'read')} ({what}); {one.reason}")
    return lines


def study_document(study: Study) -> dict[str, Any]:
    """Rates belong to each sampler alone. Of the totals, only `feasible_reads` leaves the presolve out."""
    groups, others = grouped(summaries(study.submissions, ())), study_left_out(study)
    presolved = [one.group for one in others if one.presolved and not one.group.key["excluded"]]
    now = progress(study)
    return {
        "id": study.pk,
        "name": study.name,
        "state": now.state,
        "jobs": now.jobs,
        "no_embedding": unembedded(study),
        "samplers": [
            {**g.key, "quantum": g.quantum, "reads": g.reads, "feasible_reads": g.feasible_reads}
            for g in groups
        ],
        "left_out": [one.document() for one in others],
        "submissions": sum(len(group.rows) for group in (*groups, *presolved)),
        "reads": sum(group.reads for group in (*groups, *presolved)),
        "feasible_reads": sum(group.feasible_reads for group in groups),
    }


def study_table(study: Study) -> Table:
    """One row for each setting that was swept, over all its embeddings."""
    rows = summaries(study.submissions, ())
    by = varying_settings(rows)
    return Table(
        (
            "Sampler",
            *(PARAMETERS[name].label for name in by),
            "Reads",
            "Feasible",
            "Per million (95 %)",
            "Best raw",
            "Repaired",
            "Random, repaired",
            "Reference",
        ),
        [
            (
                sampler_label(group.key["sampler"]),
                *(shown_value(name, group.rows[0]) for name in by),
                group.reads,
                group.feasible_reads,
                str(group.feasible_per_million),
                group.best_raw_cost,
                group.lowest("best_repaired_cost"),
                group.lowest("best_random_repaired_cost"),
                group.reference_cost,
            )
            for group in grouped(rows, by)
        ],
    )
