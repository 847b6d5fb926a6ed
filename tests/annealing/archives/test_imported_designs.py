"""The `scenario:ID` of a design means the same network after its study is imported elsewhere."""

from types import SimpleNamespace

import pytest
from django.db import transaction

from annealing.core.studies.extension import on_stored_networks, with_scenario_ids
from annealing.models import Study
from networks.core.formats.options import ReadOptions
from networks.core.generated.grid import grid
from networks.models import Scenario
from networks.services.scenarios import store_scenario, stored_or_catalogued

pytestmark = pytest.mark.django_db
DESIGN = {"name": "s", "sampler": "sa", "encoding": "published", "reads": 4}


def store_grid(nodes):
    return store_scenario(stored_or_catalogued(f"grid:{nodes}", ReadOptions(), 1))


@pytest.fixture
def imported(admin_client, qnet, inline_workers, drain, tmp_path):
    """Imports a study of three nodes, whose network's id belongs to one of four nodes here."""
    with transaction.atomic():
        theirs = store_grid(3).pk
        design = DESIGN | {"network": f"scenario:{theirs}"}
        admin_client.post("/api/v1/studies/", design, "application/json")
        drain()
        qnet("archive", "s", "-o", tmp_path / "s.zip")
        transaction.set_rollback(True)
    store_grid(4)
    qnet("import", tmp_path / "s.zip")
    return SimpleNamespace(path=tmp_path / "s.zip", design=design)


def our_network():
    return f"scenario:{Scenario.objects.get(topology__node_count=3).pk}"


def extend_unchanged(client):
    address = f"/studies/{Study.objects.get().pk}/extend/"
    return client.post(address, client.get(address).context["form"].initial).context["form"]


def test_an_imported_study_is_extended_on_its_own_network(admin_client, imported):
    assert imported.design["network"] != our_network()
    form = extend_unchanged(admin_client)
    assert form.initial["network"] == our_network()
    assert form.proposal.estimate.reads == 0


def test_a_second_import_adds_no_design(qnet, imported):
    qnet("import", imported.path)
    assert [design["network"] for design in Study.objects.get().designs] == [our_network()]


def test_a_stale_id_is_asked_for_until_another_import_mends_it(admin_client, qnet, imported):
    [design] = Study.objects.get().designs
    Study.objects.update(designs=[design | {"network": imported.design["network"]}])
    assert list(extend_unchanged(admin_client).errors) == ["network"]
    qnet("import", imported.path)
    assert Study.objects.get().designs == [design]


def test_ids_change_in_lists_and_cells_and_nowhere_else():
    def document(first, second, third):
        cells = [{"network": third}, {"reads": 2}]
        return {"name": "scenario:1", "network": [first, "grid:3", second], "cells": cells}

    theirs = document("scenario:1", "scenario:9", "scenario:2")
    ours = document("scenario:2", "scenario:unknown", "scenario:1")
    assert with_scenario_ids(theirs, {1: 2, 2: 1}) == ours


def test_a_stale_id_in_a_cell_is_not_kept():
    document = {"cells": [{"network": "scenario:6", "penalty": 2}]}
    assert on_stored_networks(document, [6]) == document
    assert on_stored_networks(document, [7]) == {"cells": [{"penalty": 2}]}


def test_a_study_without_results_yet_keeps_its_network(admin_client):
    network = f"scenario:{store_scenario(grid(4)).pk}"
    design = {"name": "waiting", "network": network, "sampler": "sa", "reads": 5}
    assert admin_client.post("/api/v1/studies/", design, "application/json").status_code < 300
    assert extend_unchanged(admin_client).initial["network"] == network
