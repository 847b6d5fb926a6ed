"""The reports of a study that the command line prints: a table, a JSON document and warnings."""

from typing import Any

from annealing.comparisons import comparison_table, comparisons
from annealing.core.analysis.statistics import grouped
from annealing.core.settings.parameters import PARAMETERS, shown_value, varying_settings
from annealing.core.settings.samplers import sampler_label
from annealing.models import Study
from annealing.statistics import LeftOut, left_out, summaries, uncounted_summaries
from experimentdb.core.errors import count
from experimentdb.jobs.services import progress
from experimentdb.models import Job
from networks.core.display.tables import Table


def unembedded(study: Study) -> list[str]:
    """Return the reasons why embeddings were not found, which leaves their cells without samples."""
    results = Job.objects.of(study).filter(kind="embed").values_list("result", flat=True)
    return sorted({result["reason"] for result in results if result.get("reason")})


def undecomposed(study: Study) -> list[str]:
    """Return the reasons why decompositions were not run."""
    results = Job.objects.of(study).filter(kind="decompose").values_list("result", flat=True)
    return sorted({result["reason"] for result in results if result.get("reason")})


def study_left_out(study: Study) -> list[LeftOut]:
    return left_out(
        summaries(study.submissions, histograms=()), uncounted_summaries(study.submissions)
    )


def left_out_in_words(study: Study) -> list[str]:
    """Return one line for each setting that the study's table leaves out."""
    lines = []
    for one in study_left_out(study):
        sampler = sampler_label(one.group.key["sampler"])
        what = ", ".join(filter(None, [sampler, one.setting]))
        lines.append(f"left out: {count(one.group.reads, 'read')} ({what}); {one.reason}")
    return lines + [f"left out: decompositions; {reason}" for reason in undecomposed(study)]


def study_document(study: Study) -> dict[str, Any]:
    """Return the study's state and its reads per sampler, as JSON.

    The totals `submissions` and `reads` include QUBOs without bits, which the presolve decides.
    `feasible_reads` counts only what samplers found. Excluded submissions are in no total.
    """
    groups = grouped(summaries(study.submissions, histograms=()))
    uncounted = study_left_out(study)
    presolved = [one.group for one in uncounted if one.presolved and not one.group.key["excluded"]]
    study_progress = progress(study)
    return {
        "id": study.pk,
        "name": study.name,
        "state": study_progress.state,
        "jobs": study_progress.jobs,
        "no_embedding": unembedded(study),
        "samplers": [
            {
                **group.key,
                "quantum": group.quantum,
                "reads": group.reads,
                "feasible_reads": group.feasible_reads,
            }
            for group in groups
        ],
        "left_out": [one.document() for one in uncounted],
        "submissions": sum(len(group.rows) for group in (*groups, *presolved)),
        "reads": sum(group.reads for group in (*groups, *presolved)),
        "feasible_reads": sum(group.feasible_reads for group in groups),
        "decompositions": [one.document() for one in comparisons(study.decompositions.all())],
    }


def study_tables(study: Study) -> list[Table]:
    """Return the table of the study's submissions and that of its decompositions, where it has any."""
    decomposed = comparison_table(comparisons(study.decompositions.all()))
    sampled = study_table(study)
    return [table for table in (sampled, decomposed) if table.rows] or [sampled]


def study_table(study: Study) -> Table:
    """Return one row per setting that was swept, with all its embeddings pooled."""
    rows = summaries(study.submissions, histograms=())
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
