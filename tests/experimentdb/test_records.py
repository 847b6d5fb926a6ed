"""Stored rows: equal content is one row, and nothing false or changed gets in."""

from dataclasses import replace

import pytest
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import ProtectedError

from annealing.core.settings.sampling import Sampling
from annealing.models import Sample
from annealing.services.submissions import Request, submit
from experimentdb.core.errors import ConsistencyError, InputError
from networks.core.generated.grid import grid
from networks.core.solve import solve
from networks.models import Plan, Scenario, Topology, TrafficMatrix
from networks.services.plans import store_plan
from networks.services.scenarios import store_scenario
from qubo.core.registry import Formulation
from qubo.services.qubos import store_qubo

pytestmark = pytest.mark.django_db


def test_the_same_content_is_one_row_and_comes_back_whole():
    first = store_scenario(grid(4))
    assert store_scenario(replace(grid(4), name="again")) == first
    assert Scenario.objects.get().core == grid(4)
    assert store_scenario(grid(4, seed=2)).topology == first.topology
    assert Topology.objects.count() == 1
    assert TrafficMatrix.objects.count() == 2


def test_nested_parameters_store_everything_or_nothing():
    network = {"name": "pair", "nodes": [["A", None, 2], ["B", None, 2]], "links": [["A", "B", 5]]}
    create = Scenario.objects.get_or_create_from_parameters
    with pytest.raises(InputError, match="unknown node"):
        create(name="x", topology=network, traffic={"demands": [["A", "Z", 1]]})
    assert not Topology.objects.exists()

    first, created = create(name="x", topology=network, traffic={"demands": [["A", "B", 1]]})
    assert created

    second, created = create(name="y", topology=network, traffic={"demands": [["A", "B", 1.0]]})
    assert not created
    assert second == first


def test_a_scenario_with_a_plan_can_be_annotated_but_not_changed_or_deleted():
    scenario = store_scenario(grid(3))
    store_plan(scenario, solve(grid(3)))
    stored = Scenario.objects.get()
    stored.note = "looked at"
    stored.save()
    stored.reach_km = 1
    for change in (
        stored.save,
        lambda: Scenario.objects.update(reach_km=1),
        lambda: Scenario.objects.bulk_update([stored], ["reach_km"]),
    ):
        with pytest.raises(ConsistencyError, match="reach_km"), transaction.atomic():
            change()
    with pytest.raises(ProtectedError):
        scenario.delete()
    stored = Scenario.objects.get()
    assert stored.note == "looked at"
    assert stored.reach_km == 1000


def test_deleting_a_user_deletes_no_data():
    user = User.objects.create_user("someone")
    assert store_scenario(grid(3), user).topology.owner == user
    user.delete()
    assert Scenario.objects.get().owner is None


def test_a_false_plan_is_refused_on_every_way_in():
    scenario = store_scenario(grid(3))
    good = store_plan(scenario, solve(grid(3)))
    one_circuit_missing = good.allocation | {"circuits": good.allocation["circuits"][1:]}
    values = {
        "scenario": scenario,
        "solver": "x",
        "seconds": 0,
        "lower_bound": 0,
        "allocation": one_circuit_missing,
    }
    for store in (
        lambda: Plan.objects.create(**values),
        lambda: Plan.objects.bulk_create([Plan(**values)]),
        lambda: scenario.plans.create(**values),
    ):
        with pytest.raises(ConsistencyError, match="carries more"):
            store()


def test_a_sample_can_neither_be_made_feasible_nor_be_deleted():
    qubo = store_qubo(store_scenario(grid(3)), Formulation("published", accuracy=1, penalty=4))
    submit(Request(qubo, Sampling("random", reads=5)), None)
    sample = Sample.objects.first()
    sample.pk = None  # Saving it now makes a new row.
    sample.feasible = True
    sample.broken = 0
    with pytest.raises(ConsistencyError, match="not that of its bits"):
        Sample.objects.bulk_create([sample])
    with pytest.raises(ConsistencyError):
        Sample.objects.update(feasible=True)
    for delete in (Sample.objects.all().delete, Sample.objects.first().delete):
        with pytest.raises(ConsistencyError, match="never deleted"):
            delete()


def test_a_query_set_becomes_a_dataframe():
    for seed in (1, 2):
        store_scenario(replace(grid(3, seed), traffic_seed=seed))
    frame = Scenario.objects.order_by("pk").to_dataframe("traffic_seed", "topology__node_count")
    assert frame.to_dict("list") == {"traffic_seed": [1, 2], "topology__node_count": [3, 3]}
    assert "reach_km" in Scenario.objects.none().to_dataframe()
