"""Adds its source's credit to every published result that rests on a public network."""

from typing import Any

from django.db import migrations

_PATHS_TO_TOPOLOGY = {
    "networks.Plan": "scenario__topology",
    "networks.ControlLoop": "scenario__topology",
    "networks.ControlStep": "plan__scenario__topology",
    "qubo.Qubo": "scenario__topology",
    "annealing.Submission": "qubo__scenario__topology",
    "annealing.Decomposition": "scenario__topology",
    "annealing.Study": "submissions__qubo__scenario__topology",
}


def credit_sources(apps: Any, _: Any) -> None:
    topologies = apps.get_model("networks.Topology").objects.filter(published=True)
    for credit in set(topologies.values_list("source_citation", flat=True)) - {""}:
        for table, path in _PATHS_TO_TOPOLOGY.items():
            rows = apps.get_model(table).objects
            resting = rows.filter(published=True, **{f"{path}__source_citation": credit})
            for pk, citation in set(resting.values_list("pk", "citation")):
                if credit not in citation:
                    rows.filter(pk=pk).update(citation=f"{citation} {credit}".strip())


class Migration(migrations.Migration):
    dependencies = [
        ("annealing", "0003_mark_presolved"),
        ("networks", "0003_correct_stored_results"),
    ]
    operations = [migrations.RunPython(credit_sources)]
