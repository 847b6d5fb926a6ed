"""Gives the decompositions of release 0.1.0 the candidate routes that their rounds name by number.

Only a decomposition's plan says which set of candidates it had.
"""

from typing import Any

from django.db import migrations

from qubo.release_0_1_0.candidates import candidates_of, packed


def fill_candidates(apps: Any, _: Any) -> None:
    decompositions = apps.get_model("annealing", "Decomposition").objects
    for row in decompositions.exclude(plan=None).iterator(100):
        candidates = candidates_of(row.scenario, row.plan.candidates)
        decompositions.filter(pk=row.pk).update(candidates=packed(candidates.arrays()))


class Migration(migrations.Migration):
    dependencies = [("annealing", "0006_stored_decoders")]
    operations = [migrations.RunPython(fill_candidates, migrations.RunPython.noop)]
