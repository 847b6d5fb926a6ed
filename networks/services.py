"""Everything that writes scenarios and plans."""

from dataclasses import replace
from typing import Any

from experimentdb.locks import in_turn
from networks.core import scenario as plain
from networks.core.formats.plan_file import plan_document
from networks.core.result import Result
from networks.core.solve import solve
from networks.models import Plan, Scenario

REFERENCE = "reference"
REFERENCE_SECONDS = 2.0


def store_scenario(
    scenario: plain.Scenario, owner: Any = None, traffic_seed: int | None = None
) -> Scenario:
    row, _ = Scenario.objects.get_or_create_from_parameters(
        name=scenario.name,
        topology={
            "name": scenario.name,
            "nodes": scenario.nodes,
            "links": scenario.links,
            "coordinates": scenario.coordinates.value,
        },
        traffic={"demands": scenario.demands},
        circuit_gbps=scenario.circuit_gbps,
        reach_km=scenario.reach_km,
        max_circuits=scenario.max_circuits,
        traffic_seed=traffic_seed,
        warnings=list(scenario.warnings),
        owner=owner,
    )
    return row


def store_plan(scenario: Scenario, result: Result, owner: Any = None) -> Plan:
    row, _ = Plan.objects.get_or_create_from_parameters(
        scenario=scenario,
        solver=str(result.solver),
        accuracy=result.accuracy,
        lower_bound=result.lower_bound,
        true_cost=result.true_cost,
        seconds=result.seconds,
        allocation=plan_document(result.plan) if result.plan else None,
        reasons=list(result.reasons),
        owner=owner,
    )
    return row


def reference_plan(scenario: Scenario, accuracy: int | None, owner: Any = None) -> Plan:
    """The classical plan that samples are compared with. It is solved for once."""
    if accuracy not in scenario.references:
        scenario.references[accuracy] = _reference(scenario, accuracy, owner)
    return scenario.references[accuracy]


def _reference(scenario: Scenario, accuracy: int | None, owner: Any) -> Plan:
    stored = scenario.plans.filter(solver=REFERENCE, accuracy=accuracy).order_by("pk")
    if found := stored.first():
        return found
    result = solve(scenario.core, accuracy=accuracy, time_limit=REFERENCE_SECONDS)
    with in_turn("reference", scenario.pk):
        return stored.first() or store_plan(scenario, replace(result, solver=REFERENCE), owner)
