"""Storing scenarios, and finding those that a request names."""

from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied

from experimentdb.access import Actor, may_edit
from experimentdb.core.errors import InputError, quoted
from experimentdb.services.curation import log
from networks.core import scenario as plain
from networks.core.basics import caps
from networks.core.formats.catalogue import is_catalogued
from networks.core.formats.options import ReadOptions
from networks.core.formats.sources import recognised_terms
from networks.core.reading import read_network
from networks.models import Scenario, Topology


def store_scenario(
    scenario: plain.Scenario,
    owner: User | None = None,
    *,
    derived: bool = False,
) -> Scenario:
    """Return the row that the scenario was loaded from, or else the owner's own row of its content.

    `derived` is for those that a control loop makes at each step.
    """
    if scenario.stored_as and (
        loaded_from := Scenario.objects.filter(content_hash=scenario.stored_as).first()
    ):
        return loaded_from
    name = _stored_name(scenario)
    link_ends = [link.ends for link in scenario.links]
    terms = recognised_terms(scenario.name, link_ends) or scenario.terms
    source = {"source_licence": terms.licence, "source_citation": terms.citation} if terms else {}

    def row_with(outage: dict[str, Any]) -> Scenario:
        stored, _ = Scenario.objects.get_or_create_from_parameters(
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
            duplex=scenario.duplex,
            modes=[mode._asdict() for mode in scenario.modes],
            protected=scenario.protected,
            traffic_seed=scenario.traffic_seed,
            derived=derived,
            warnings=list(scenario.warnings),
            outage=outage,
            owner=owner,
        )
        return stored

    row = row_with(scenario.outage.document() if scenario.outage else {})
    if row.outage_from_steps:
        # The row found got its outage in an upgrade, but kept the hash of a scenario without one.
        # Spelling out the empty outage gives this scenario a hash, and so a row, of its own.
        row = row_with(scenario.outage.document())
    if row.derived and not derived:
        Scenario.objects.filter(pk=row.pk).update(derived=False)
    if source and may_edit(owner, row.topology):  # It may have come without its terms before.
        Topology.objects.filter(pk=row.topology_id, source_licence="").update(**source)
    return row


def rename_scenario(user: Actor, row: Scenario, name: str) -> None:
    """A name is no part of what identifies a scenario, so its results stay as they are."""
    if not may_edit(user, row):
        raise PermissionDenied("Only a curator can rename it, or its owner while it is private.")
    old_name = row.name
    row.name = _stored_name(replace(row.core, name=name))
    Scenario.objects.filter(pk=row.pk).update(name=row.name)
    if may_edit(user, row.topology):
        Topology.objects.filter(pk=row.topology_id, name=old_name).update(name=row.name)
    log(user, [row], f"Renamed from {old_name}.")


def _stored_name(scenario: plain.Scenario) -> str:
    """Mark the name of a scenario with an outage, so that no list shows it as the whole network."""
    ending = " (after failures)" if scenario.outage.failures else " (in part)"
    if not scenario.outage or scenario.name.endswith(ending):
        return scenario.name
    return scenario.name[: caps.NAME_LENGTH - len(ending)] + ending


def stored_or_catalogued(name: str, options: ReadOptions, seed: int) -> plain.Scenario:
    """The network that a web request names: grid:N, topohub:NAME or scenario:ID, and never a file."""
    if any(
        isinstance(file, str) for file in (options.demands, options.transceivers, options.modes)
    ):
        raise InputError("files cannot be named here: upload the network with them first")
    if is_catalogued(name):
        return read_network(name, replace(options, seed=seed)).scenario()
    number = name.removeprefix("scenario:")
    names_a_row = number != name and number.isdecimal()
    row = Scenario.objects.filter(pk=int(number[:18])).first() if names_a_row else None
    if row is None:
        raise InputError(f"{quoted(name)} is none of grid:N, topohub:NAME and a stored scenario:ID")
    if options != ReadOptions():
        raise InputError("options for reading do not apply to a stored scenario", name)
    return row.core
