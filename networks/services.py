"""Everything that writes scenarios and plans."""

from dataclasses import replace
from typing import Any

from experimentdb.access import may_steer
from experimentdb.core.errors import InputError, quoted
from experimentdb.jobs.services import Work, add_jobs, resume_for
from experimentdb.locks import in_turn
from experimentdb.models import Job, Queue
from networks.core import limits
from networks.core import scenario as plain
from networks.core.formats.catalogue import is_catalogued
from networks.core.formats.options import ReadOptions
from networks.core.formats.plan_file import plan_document
from networks.core.reading import read_network
from networks.core.result import Result
from networks.core.solve import solve
from networks.core.sources import recognised_terms
from networks.models import Plan, Scenario, Topology

REFERENCE = "reference"
REFERENCE_SECONDS = 2.0


def store_scenario(
    scenario: plain.Scenario,
    owner: Any = None,
    traffic_seed: int | None = None,
    derived: bool = False,
) -> Scenario:
    """The scenario's row. `derived` is for those that a control loop makes at each step."""
    name = _stored_name(scenario)
    link_ends = [(link.source, link.target) for link in scenario.links]
    terms = recognised_terms(scenario.name, link_ends) or scenario.terms
    source = {"source_licence": terms.licence, "source_citation": terms.citation} if terms else {}

    def row_with(outage: dict[str, Any]) -> Scenario:
        return Scenario.objects.get_or_create_from_parameters(
            name=name,
            topology={
                **source,
                "name": name,
                "nodes": scenario.nodes,
                "links": scenario.links,
                "coordinates": scenario.coordinates.value,
            },
            traffic={"demands": scenario.demands},
            circuit_gbps=scenario.circuit_gbps,
            reach_km=scenario.reach_km,
            max_circuits=scenario.max_circuits,
            traffic_seed=traffic_seed,
            derived=derived,
            warnings=list(scenario.warnings),
            outage=outage,
            owner=owner,
        )[0]

    row = row_with(scenario.outage.document() if scenario.outage else {})
    if row.outage_from_steps:
        # An upgraded outage holds this whole network's hash. An empty outage gives it another.
        row = row_with(scenario.outage.document())
    if row.derived and not derived:
        Scenario.objects.filter(pk=row.pk).update(derived=False)
    if source and may_steer(owner, row.topology):  # It may have come without its terms before.
        Topology.objects.filter(pk=row.topology_id, source_licence="").update(**source)
    return row


def _stored_name(scenario: plain.Scenario) -> str:
    """What is left of a network never passes for the whole of it, in any list."""
    ending = " (after failures)" if scenario.outage.failures else " (in part)"
    if not scenario.outage or scenario.name.endswith(ending):
        return scenario.name
    return scenario.name[: limits.NAME_LENGTH - len(ending)] + ending


def store_plan(scenario: Scenario, result: Result, owner: Any = None) -> Plan:
    row, _ = Plan.objects.get_or_create_from_parameters(
        scenario=scenario,
        solver=str(result.solver),
        accuracy=result.accuracy,
        candidates=result.candidates,
        lower_bound=result.lower_bound,
        true_cost=result.true_cost,
        seconds=result.seconds,
        allocation=plan_document(result.plan) if result.plan else None,
        reasons=list(result.reasons),
        owner=owner,
    )
    return row


def reference_plan(
    scenario: Scenario, accuracy: int | None, candidates: str, owner: Any = None
) -> Plan:
    """The classical plan that samples are compared with. It is solved for once."""
    key = accuracy, candidates
    stored = scenario.plans.filter(
        solver=REFERENCE, accuracy=accuracy, candidates=candidates, withdrawn=""
    ).order_by("pk")
    if not (found := scenario.references.get(key) or stored.first()):
        result = solve(
            scenario.core, accuracy=accuracy, candidates=candidates, time_limit=REFERENCE_SECONDS
        )
        with in_turn("reference", scenario.pk):
            found = stored.first() or store_plan(scenario, replace(result, solver=REFERENCE), owner)
    scenario.references[key] = found
    return found


def request_plan(scenario: Scenario, options: dict[str, Any], owner: Any) -> Job:
    """A job that solves with these keywords. The same request from one user is one job."""
    title = f"Solve {scenario.name} ({options['solver']}, {options['time_limit']:g} s)"
    work = Work("solve", Queue.SOLVING, title, options, options["time_limit"], personal=True)
    [job] = add_jobs(scenario, [work], owner, urgent=True)
    resume_for(owner, job)
    return Job.objects.get(pk=job.pk)


def stored_or_catalogued(name: str, options: ReadOptions, seed: int) -> plain.Scenario:
    """A network that someone names from outside. It is never a file of the server's."""
    if isinstance(options.demands, str) or isinstance(options.transceivers, str):
        raise InputError("files cannot be named here: upload the network with them first")
    if is_catalogued(name):
        return read_network(name, replace(options, seed=seed)).scenario()
    number = name.removeprefix("scenario:")
    if (
        number == name
        or not number.isdecimal()
        or not (row := Scenario.objects.filter(pk=int(number[:18])).first())
    ):
        raise InputError(f"{quoted(name)} is none of grid:N, topohub:NAME and a stored scenario:ID")
    if options != ReadOptions():
        raise InputError("options for reading do not apply to a stored scenario", name)
    return row.core
