"""Counts the stored samples by their distance in energy from the reference, and dates publications."""

from typing import Any

import numpy as np
from django.db import migrations

# A copy of qubo/core/gaps.py, so that this migration does not change with it.
_ABOVE = np.unique(np.floor(2 ** (np.arange(301) / 5) + 1e-9))
_EDGES = np.concatenate([-_ABOVE[::-1], [0], _ABOVE])


def count_gaps(apps: Any, _: Any) -> None:
    submissions = apps.get_model("annealing", "Submission").objects
    samples = apps.get_model("annealing", "Sample").objects
    for pk, reference in list(submissions.values_list("pk", "reference__cost")):
        rows = samples.filter(submission=pk).values_list("energy", "occurrences")
        energies, occurrences = np.array(list(rows), float).reshape(-1, 2).T
        gaps = energies - (reference or 0) + 1e-6
        bins = np.searchsorted(_EDGES, gaps, side="right") - 1 - len(_ABOVE)
        first = int(bins.min()) if len(bins) else 0
        counts = np.bincount(bins - first, occurrences).astype(int).tolist()
        submissions.filter(pk=pk).update(energy_gaps={"first": first, "counts": counts})


def date_publications(apps: Any, _: Any) -> None:
    """The admin's log knows when a curator published a study."""
    studies = apps.get_model("annealing", "Study").objects
    entries = apps.get_model("admin", "LogEntry").objects.filter(
        content_type__app_label="annealing",
        content_type__model="study",
        change_message__startswith="Published under",
    )
    for entry in entries.order_by("-action_time"):
        studies.filter(pk=entry.object_id).update(first_published=entry.action_time)


class Migration(migrations.Migration):
    dependencies = [
        ("admin", "0003_logentry_add_action_flag_choices"),
        ("annealing", "0012_workbench"),
    ]
    operations = [
        migrations.RunPython(count_gaps, migrations.RunPython.noop),
        migrations.RunPython(date_publications, migrations.RunPython.noop),
    ]
