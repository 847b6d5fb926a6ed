"""Corrects what release 0.1.0 stored: false bounds, plans that hide an outage, and lost terms.

Hashes and corrected bounds come from code that never changes. Sources are recognised by the qnet
that upgrades, which may know more of them.
"""

from collections import defaultdict
from typing import Any

from django.db import migrations

from experimentdb.core.hashing import content_hash, stored_form
from networks.core.formats.sources import recognised_terms
from networks.core.model.released_claims import correction

_LONGEST_NAME = 200


def withdraw_false_bounds(apps: Any, _: Any) -> None:
    plans = apps.get_model("networks", "Plan").objects.filter(accuracy=None)
    for plan in plans.select_related("scenario__traffic").iterator(100):
        scenario = plan.scenario
        claim = (scenario.traffic.demands, scenario.circuit_gbps, plan.lower_bound, plan.reasons)
        if corrected := correction(*claim):
            plan.lower_bound, plan.reasons, plan.withdrawn = corrected
            plan.status = "unknown" if plan.cost is None else "feasible"
            plan.content_hash = _plan_hash(plan)
            plan.save()


def _plan_hash(plan: Any) -> str:
    identity = (plan.solver, plan.accuracy, plan.candidates, plan.lower_bound, plan.allocation)
    withdrawn = [{"withdrawn": plan.withdrawn}] if plan.withdrawn else []
    return content_hash(plan.scenario.content_hash, *identity, plan.reasons, *withdrawn)


def name_outages(apps: Any, _: Any) -> None:
    """Only the steps knew their failures. Now the scenario of each step's plan does.

    A scenario that stands for one outage keeps its row and its hash. Where it also stands for
    another, or for a whole network, the step gets a copy of the scenario and of the plan.
    """
    steps = apps.get_model("networks", "ControlStep").objects.defer("changes").order_by("pk")
    scenarios = apps.get_model("networks", "Scenario").objects
    plans = apps.get_model("networks", "Plan").objects
    whole = set(
        apps.get_model("networks", "ControlLoop").objects.values_list("scenario", flat=True)
    )
    whole |= set(scenarios.filter(derived=False).values_list("pk", flat=True))
    outages = defaultdict(list)
    columns = ("pk", "plan", "plan__scenario", "cuts", "failed_nodes", "unserved")
    for step, plan, scenario, cuts, failed_nodes, unserved in steps.values_list(*columns):
        if cuts or failed_nodes or unserved:
            outage = {"cuts": cuts, "failed_nodes": failed_nodes, "unserved": unserved}
            outages[scenario].append((step, plan, outage))
        else:
            whole.add(scenario)

    for pk, uses in outages.items():
        own_outage = None if pk in whole else uses[0][-1]
        for step, plan, outage in uses:
            if outage != own_outage:
                copy = _copy_of_plan(
                    plans.get(pk=plan), _copy_of_scenario(scenarios.get(pk=pk), outage)
                )
                steps.filter(pk=step).update(plan=copy)
        if own_outage:
            scenario = _with_outage(scenarios.get(pk=pk), own_outage)
            scenario.outage_from_steps = True
            scenario.save()


def _with_outage(scenario: Any, outage: dict[str, Any]) -> Any:
    ending = " (after failures)" if outage["cuts"] or outage["failed_nodes"] else " (in part)"
    scenario.name = scenario.name[: _LONGEST_NAME - len(ending)] + ending
    scenario.outage = outage
    scenario.unserved_count = len(outage["unserved"])
    return scenario


def _copy_of_scenario(scenario: Any, outage: dict[str, Any]) -> Any:
    scenario = _with_outage(scenario, outage)
    scenario.derived = True
    equipment = (scenario.circuit_gbps, scenario.reach_km, scenario.max_circuits)
    scenario.content_hash = content_hash(
        scenario.topology.content_hash,
        scenario.traffic.content_hash,
        *map(stored_form, (*equipment, {"outage": outage})),
    )
    return _stored_anew(scenario)


def _copy_of_plan(plan: Any, scenario: Any) -> Any:
    plan.scenario = scenario
    plan.content_hash = _plan_hash(plan)
    return _stored_anew(plan)


def _stored_anew(row: Any) -> Any:
    if stored := type(row).objects.filter(content_hash=row.content_hash).first():
        return stored
    row.pk = None
    row.published_itself = False
    row.save(force_insert=True)
    return row


def restore_source_terms(apps: Any, _: Any) -> None:
    topologies = apps.get_model("networks", "Topology").objects
    for topology in topologies.iterator(100):
        terms = recognised_terms(topology.name, [(a, b) for a, b, _ in topology.links])
        if terms is None:
            continue
        loops = apps.get_model("networks", "ControlLoop").objects.filter(
            scenario__topology=topology
        )
        after_failures = loops.exclude(steps=None).values_list(
            "steps__plan__scenario__topology", flat=True
        )
        ids = {topology.pk, *after_failures}
        topologies.filter(pk__in=ids).update(
            source_licence=terms.licence, source_citation=terms.citation
        )
        for table, path in (
            ("Topology", "pk"),
            ("Scenario", "topology"),
            ("TrafficMatrix", "scenarios__topology"),
        ):
            rows = apps.get_model("networks", table).objects
            for row in rows.filter(published=True, **{f"{path}__in": ids}).distinct():
                _keep_terms(row, *terms)


def _keep_terms(row: Any, licence: str, citation: str) -> None:
    if row.licence != licence:
        said = f"First published as {row.licence}; its source's terms apply."
        row.note = f"{row.note}\n{said}".strip()
        row.licence = licence
    if citation not in row.citation:
        row.citation = f"{row.citation} {citation}".strip()
    row.save()


class Migration(migrations.Migration):
    dependencies = [("networks", "0002_outages_and_source_terms")]
    operations = [
        migrations.RunPython(withdraw_false_bounds),
        migrations.RunPython(name_outages),
        migrations.RunPython(restore_source_terms),
    ]
