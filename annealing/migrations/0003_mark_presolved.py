"""Marks the stored submissions whose QUBO has no bits."""

from typing import Any

from django.db import migrations


def mark_presolved(apps: Any, _: Any) -> None:
    submissions = apps.get_model("annealing", "Submission").objects
    submissions.filter(qubo__qubo_class__structure__size=0).update(presolved=True)


class Migration(migrations.Migration):
    dependencies = [("annealing", "0002_presolved")]
    operations = [migrations.RunPython(mark_presolved, migrations.RunPython.noop)]
