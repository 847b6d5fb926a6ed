"""The check that every plan passes before it is shown or stored. It knows nothing of solvers."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from experimentdb.core.errors import ConsistencyError, quoted, some
from networks.core.candidates.paths import fibres_of
from networks.core.plan import AnyRoute, Plan
from networks.core.scenario import Path, Scenario


class OtherTraffic(NamedTuple):
    """Traffic that a plan's circuits must carry beside the scenario's demands."""

    loads: Counter[Path]
    rate: int
    """The scenario's circuit rate, in the unit of `loads`."""


_NO_OTHER_TRAFFIC = OtherTraffic(Counter(), 1)


def verify(scenario: Scenario, plan: Plan, other: OtherTraffic = _NO_OTHER_TRAFFIC) -> None:
    """Raise ConsistencyError if the plan has any fault."""
    if found := faults(scenario, plan, other):
        raise ConsistencyError(f"the plan does not fit {scenario.name}: {some(found)}")


def faults(scenario: Scenario, plan: Plan, other: OtherTraffic = _NO_OTHER_TRAFFIC) -> list[str]:
    """Why the plan cannot be switched on."""
    if any(len(path) < 2 for path in _all_paths(plan)):
        return ["a circuit path has fewer than two nodes"]
    return _mode_faults(scenario, plan) or [
        *_fibre_faults(scenario, plan),
        *_route_faults(scenario, plan),
        *_circuit_faults(scenario, plan, other),
        *_transceiver_faults(scenario, plan),
    ]


def exact_loads(scenario: Scenario, plan: Plan) -> Counter[Path]:
    """The traffic on each circuit path, in the unit of Scenario.exact_traffic."""
    sizes, _ = scenario.exact_traffic
    size_of = {demand.ends: size for demand, size in zip(scenario.demands, sizes, strict=True)}
    return loads_of(plan.routes, size_of)


def loads_of(routes: Iterable[AnyRoute], size_of: Mapping[tuple[str, str], int]) -> Counter[Path]:
    """The traffic of these routes and their backups on each circuit path. Sizes go by the ends."""
    load: Counter[Path] = Counter()
    for route in routes:
        for path in route.circuits + route.backup:
            load[path] += size_of.get(route.ends, 0)
    return load


def exact_capacities(scenario: Scenario, plan: Plan) -> Counter[Path]:
    """What the circuits of each bundle carry in one direction, in the same unit."""
    _, rate = scenario.exact_traffic
    modes = scenario.exact_modes
    units = {mode.name: units for mode, units in zip(modes.modes, modes.units, strict=True)}
    capacity: Counter[Path] = Counter()
    for circuit in plan.circuits:
        capacity[scenario.bundle(circuit.path)] += circuit.count * units[circuit.mode or ""] * rate
    return capacity


def _mode_faults(scenario: Scenario, plan: Plan) -> list[str]:
    cost_of = {mode.name: mode.cost for mode in scenario.exact_modes.modes}
    found = []
    for circuit in plan.circuits:
        if (circuit.mode or "") not in cost_of:
            fault = f"the unknown mode {quoted(circuit.mode)}" if circuit.mode else "no mode"
            found.append(f"circuit {_shown(circuit.path)} has {fault}")
        elif circuit.unit_cost != cost_of[circuit.mode or ""]:
            found.append(f"circuit {_shown(circuit.path)} has another cost than its mode")
    return found


def _circuit_faults(scenario: Scenario, plan: Plan, other: OtherTraffic) -> list[str]:
    found = []
    running: Counter[Path] = Counter()
    for circuit in plan.circuits:
        running[scenario.bundle(circuit.path)] += circuit.count
        if circuit.count < 1:
            found.append(f"circuit {_shown(circuit.path)} has the count {circuit.count}")
    if (most := scenario.max_circuits) is not None:
        found += [
            f"{_shown(path)} runs {number} circuits, more than {most}"
            for path, number in running.items()
            if number > most
        ]
    capacity = exact_capacities(scenario, plan)
    loads = exact_loads(scenario, plan)
    _, rate = scenario.exact_traffic
    # Each amount is multiplied by the rate of the other's unit, which brings them to one unit.
    found += [
        f"{_shown(path)} carries more than its {running[scenario.bundle(path)]} circuits can"
        for path in {**loads, **other.loads}
        if loads.get(path, 0) * other.rate + other.loads.get(path, 0) * rate
        > capacity[scenario.bundle(path)] * other.rate
    ]
    return found


def _transceiver_faults(scenario: Scenario, plan: Plan) -> list[str]:
    used = plan.transceivers_used()
    return [
        f"{node.name} needs {used[node.name]} transceivers and has {node.transceivers}"
        for node in scenario.nodes
        if node.transceivers is not None and used[node.name] > node.transceivers
    ]


def _all_paths(plan: Plan) -> set[Path]:
    legs = {path for route in plan.routes for path in route.circuits + route.backup}
    return legs | {circuit.path for circuit in plan.circuits}


def _fibre_faults(scenario: Scenario, plan: Plan) -> list[str]:
    lengths, reaches = scenario.exact_lengths_and_reaches
    length = {link.ends: km for link, km in zip(scenario.links, lengths, strict=True)}
    length |= {(b, a): km for (a, b), km in length.items()}
    reach_of_mode = dict(
        zip((mode.name for mode in scenario.exact_modes.modes), reaches, strict=True)
    )
    reach = dict.fromkeys(_all_paths(plan), max(reaches))
    for circuit in plan.circuits:
        reach[circuit.path] = min(reach[circuit.path], reach_of_mode[circuit.mode or ""])
    found = []
    for path in sorted(reach):
        if any(hop not in length for hop in pairwise(path)):
            found.append(f"circuit {_shown(path)} leaves the fibres")
        elif sum(length[hop] for hop in pairwise(path)) > reach[path]:
            found.append(f"circuit {_shown(path)} is beyond the reach")
    return found


def _route_faults(scenario: Scenario, plan: Plan) -> list[str]:
    routed = Counter(route.ends for route in plan.routes)
    wanted = Counter(demand.ends for demand in scenario.demands)
    found = [f"demand {_shown(pair)} has no route" for pair in wanted - routed]
    found += [f"route {_shown(pair)} is one too many" for pair in routed - wanted]
    protected = set(scenario.protected)
    for route in plan.routes:
        if not _joins(route.ends, route.circuits):
            found.append(f"route {_shown(route.ends)} does not join its ends")
        if route.backup or route.ends in protected:
            found += _backup_faults(route)
    return found


def _backup_faults(route: AnyRoute) -> list[str]:
    if not route.backup:
        return [f"the protected demand {_shown(route.ends)} has no backup"]
    if not _joins(route.ends, route.backup):
        return [f"the backup of {_shown(route.ends)} does not join its ends"]
    if fibres_of(route.circuits) & fibres_of(route.backup):
        return [f"the backup of {_shown(route.ends)} shares a fibre with its route"]
    return []


def _joins(ends: tuple[str, str], legs: tuple[Path, ...]) -> bool:
    """Traffic must leave each node at which it arrives, until it is at the target."""
    source, target = ends
    return [source, *(path[-1] for path in legs)] == [*(path[0] for path in legs), target]


def _shown(path: Path) -> str:
    return " → ".join(path)
