"""Gives the QUBOs of release 0.1.0 the decoders that it built afresh each time."""

from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db import migrations

from qubo.release_0_1_0.candidates import candidates_of
from qubo.release_0_1_0.decoders import ENCODING_NAMES, decoder_columns


def fill_decoders(apps: Any, _: Any) -> None:
    qubos = apps.get_model("qubo", "Qubo").objects
    rows = qubos.filter(encoding__in=ENCODING_NAMES).order_by("scenario", "candidates")
    same_routes = groupby(rows.iterator(20), attrgetter("scenario", "candidates"))
    for (scenario, candidate_set), group in same_routes:
        candidates = candidates_of(scenario, candidate_set)
        for row in group:
            qubos.filter(pk=row.pk).update(**decoder_columns(row, candidates))


class Migration(migrations.Migration):
    dependencies = [("qubo", "0003_stored_decoders")]
    operations = [migrations.RunPython(fill_decoders, migrations.RunPython.noop)]
