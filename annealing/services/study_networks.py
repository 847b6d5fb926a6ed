"""The rows of the networks that a study runs on."""

from collections.abc import Mapping

from annealing.core.studies.cells import NetworkSource
from annealing.models import Study
from experimentdb.models import Job
from networks.core import scenario as plain
from networks.models import Scenario
from networks.services.scenarios import store_scenario


def store_networks(
    scenarios: Mapping[NetworkSource, plain.Scenario], study: Study | None
) -> dict[NetworkSource, Scenario]:
    """Return each network's row. A study keeps the rows that it has, whoever extends it.

    A new one comes from the catalogue or the command line, so it is stored as no user's. Studies of
    different users then share its results, which would otherwise be drawn and counted twice.
    """
    in_use = {(row.core.fingerprint, row.core.outage): row for row in networks_of(study)}
    return {
        source: in_use.get((scenario.fingerprint, scenario.outage)) or store_scenario(scenario)
        for source, scenario in scenarios.items()
    }


def networks_of(study: Study | None) -> list[Scenario]:
    if study is None:
        return []
    references = Job.objects.of(study).filter(kind="reference")
    ids = {
        *study.submissions.values_list("qubo__scenario", flat=True),
        *study.decompositions.values_list("scenario", flat=True),
        *references.values_list("arguments__scenario", flat=True),
    }
    return list(Scenario.objects.filter(pk__in=ids).select_related("topology", "traffic"))
