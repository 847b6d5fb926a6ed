"""Everything that writes scenarios and plans."""

from dataclasses import replace
from typing import Any

from networks.core import scenario as plain
from networks.core.formats.plan_file import plan_document
from networks.core.result import Result
from networks.core.solve import solve
from networks.models import Plan, Scenario

REFERENCE = "reference"
REFERENCE_SECONDS = 2.0


def store_scenario(scenario: plain.Scenario, owner: Any = None) -> Scenario:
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
    stored = scenario.plans.filter(solver=REFERENCE, accuracy=accuracy).order_by("pk").first()
    if stored:
        return stored
    result = solve(scenario.core, accuracy=accuracy, time_limit=REFERENCE_SECONDS)
    return store_plan(scenario, replace(result, solver=REFERENCE), owner)
