"""A plan's circuits as GNPy's path requests, so that GNPy can check their physics."""

from itertools import pairwise
from typing import Any, NamedTuple

from experimentdb.core.errors import InputError, quoted, some
from networks.core.basics.modes import CHANNEL_GHZ, SLOT_GHZ
from networks.core.candidates.paths import Fibres
from networks.core.formats.draft import GnpyElements
from networks.core.formats.writers.gnpy_spectrum import Band, Carrier
from networks.core.plan import Plan
from networks.core.scenario import Path, Scenario


class Library(NamedTuple):
    """What the requests rely on in GNPy's equipment library."""

    transceiver: str
    has_our_modes: bool
    """Whether the scenario's modes are named as that transceiver's. Otherwise GNPy picks a mode."""
    band: Band


def services_document(
    scenario: Scenario, carriers: list[Carrier], elements: GnpyElements, library: Library
) -> dict[str, Any]:
    """One request per carrier.

    Each states its slots. Without them GNPy would split the rate over several slower carriers, and
    pass a circuit that does not work.
    """
    if library.has_our_modes and not scenario.modes:
        raise InputError("needs a scenario with modes", "--gnpy-modes")
    # GNPy merges requests of one path and mode, and keeps the direction of only one of them.
    two_way = {(carrier.path, carrier.mode) for carrier in carriers if len(carrier.circuits) > 1}
    return {
        "path-request": [
            _request(scenario, carrier, elements, library)
            | {"bidirectional": scenario.duplex or (carrier.path, carrier.mode) in two_way}
            for carrier in carriers
        ]
    }


def _request(
    scenario: Scenario, carrier: Carrier, elements: GnpyElements, library: Library
) -> dict[str, Any]:
    mode = carrier.mode
    source, destination = (_transceiver(elements, carrier.path[end], scenario) for end in (0, -1))
    return {
        "request-id": "+".join(carrier.circuits),
        "source": source,
        "destination": destination,
        "src-tp-id": source,
        "dst-tp-id": destination,
        "path-constraints": {
            "te-bandwidth": {
                "technology": "flexi-grid",
                "trx_type": library.transceiver,
                "trx_mode": mode.name if library.has_our_modes else None,
                "effective-freq-slot": [{"N": library.band.centre_of(carrier), "M": mode.slots}],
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
                for index, uid in enumerate(_pinned(carrier.path, elements))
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
    uids = [elements.roadms.get(path[0])]
    for hop in pairwise(path):
        uids += [elements.on_links.get(hop), elements.roadms.get(hop[1])]
    return [uid for uid in uids if uid is not None]


def caveats(scenario: Scenario, plan: Plan, elements: GnpyElements, library: Library) -> list[str]:
    """Return warnings of where GNPy's answer may be about something else than the plan."""
    warnings = _loose_links(scenario, plan, elements)
    if not scenario.modes:
        warnings.append(
            f"a circuit of {scenario.circuit_gbps:g} Gbit/s is assumed to be {CHANNEL_GHZ:g} GHz "
            "wide; --modes sets the width"
        )
    elif not library.has_our_modes:
        warnings.append(
            f"GNPy picks a mode of {library.transceiver} for each circuit, with at least its rate "
            "and at most its width; --gnpy-modes asks for the plan's modes by name"
        )
    ends = {circuit.path[end] for circuit in plan.circuits for end in (0, -1)}
    if remote := sorted(ends - elements.roadms.keys()):
        warnings.append(
            "GNPy 3.0 stops without an answer if a transceiver lies behind a fibre, as at "
            f"{some(remote)}; give each a Roadm of its own"
        )
    return warnings


def _loose_links(scenario: Scenario, plan: Plan, elements: GnpyElements) -> list[str]:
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
