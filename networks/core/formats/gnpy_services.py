"""A plan's circuits as GNPy's path requests, so that GNPy can check their physics."""

from itertools import pairwise
from typing import Any, NamedTuple

from experimentdb.core.errors import InputError, quoted, some
from networks.core.candidates.paths import Fibres
from networks.core.formats.draft import GnpyElements
from networks.core.model.modes import SLOT_GHZ
from networks.core.plan import AnyCircuit, Plan
from networks.core.scenario import Path, Scenario


class Transceivers(NamedTuple):
    """What the requests ask for of GNPy's equipment library."""

    variety: str
    has_our_modes: bool
    """Whether the scenario's modes are named as that transceiver's. Otherwise GNPy picks a mode."""


def services_document(
    scenario: Scenario, plan: Plan, elements: GnpyElements, transceivers: Transceivers
) -> dict[str, Any]:
    """One request per circuit, whose id is its place in the plan's `circuits`, and its own number."""
    if transceivers.has_our_modes and not scenario.modes:
        raise InputError("needs a scenario with modes", "--gnpy-modes")
    return {
        "path-request": [
            {"request-id": f"{entry}.{number}"}
            | _request(scenario, circuit, elements, transceivers)
            for entry, circuit in enumerate(plan.circuits)
            for number in range(circuit.count)
        ]
    }


def _request(
    scenario: Scenario, circuit: AnyCircuit, elements: GnpyElements, transceivers: Transceivers
) -> dict[str, Any]:
    [mode] = (mode for mode in scenario.exact_modes.modes if mode.name == (circuit.mode or ""))
    source, destination = (_transceiver(elements, circuit.path[end], scenario) for end in (0, -1))
    return {
        "source": source,
        "destination": destination,
        "src-tp-id": source,
        "dst-tp-id": destination,
        "bidirectional": scenario.duplex,
        "path-constraints": {
            "te-bandwidth": {
                "technology": "flexi-grid",
                "trx_type": transceivers.variety,
                "trx_mode": mode.name if transceivers.has_our_modes else None,
                "effective-freq-slot": [{"N": None, "M": None}],
                "spacing": mode.slots * SLOT_GHZ * 1e9,
                "max-nb-of-channel": None,
                "output-power": None,
                "path_bandwidth": mode.gbps * 1e9,
            }
        },
        "explicit-route-objects": {
            "route-object-include-exclude": [
                {
                    "index": index,
                    "explicit-route-usage": "route-include-ero",
                    "num-unnum-hop": {
                        "node-id": uid,
                        "link-tp-id": "not used",
                        "hop-type": "STRICT",
                    },
                }
                for index, uid in enumerate(_pinned(circuit.path, elements))
            ]
        },
    }


def _transceiver(elements: GnpyElements, node: str, scenario: Scenario) -> str:
    if node not in elements.transceivers:
        cause = f"a circuit ends at {quoted(node)}, whose ROADM has no Transceiver element; add one"
        raise InputError(cause, scenario.name)
    return elements.transceivers[node]


def _pinned(path: Path, elements: GnpyElements) -> list[str]:
    """Each ROADM of the path, and between two an element of the line, where there is one."""
    uids = [elements.roadms[path[0]]]
    for hop in pairwise(path):
        uids += [elements.on_links[hop]] if hop in elements.on_links else []
        uids.append(elements.roadms[hop[1]])
    return uids


def loose_links(scenario: Scenario, plan: Plan, elements: GnpyElements) -> list[str]:
    """Warn of links that GNPy may leave, since ROADMs alone pin a route only to its shortest way."""
    fibres = Fibres(scenario)
    hops = {hop for circuit in plan.circuits for hop in pairwise(circuit.path)}
    loose = sorted(
        " → ".join(hop)
        for hop in hops - elements.on_links.keys()
        if len(fibres.best_path(*(scenario.index[node] for node in hop))) > 2
    )
    if not loose:
        return []
    return [
        f"GNPy may take a shorter way than the links {some(loose)}, which have no amplifier to pin "
        "them by; read the network that its --save-network writes instead"
    ]
