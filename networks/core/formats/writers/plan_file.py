"""Writes and reads plans as JSON."""

from collections.abc import Sequence
from typing import Any

from networks.core.basics.modes import Mode
from networks.core.basics.outage import Failures, Outage, Unserved, cuts_of
from networks.core.formats.draft import Draft
from networks.core.formats.options import File
from networks.core.formats.text.decoding import decode, load
from networks.core.formats.text.json_text import JsonObject, mapping, parse_json, records
from networks.core.operation.wavelengths import Spectrum
from networks.core.plan import AnyCircuit, AnyRoute, Circuit, ModeCircuit, Plan, route_of
from networks.core.result import Result
from networks.core.scenario import Path


def plan_document(plan: Plan | None) -> dict[str, Any]:
    """Return the plan's circuits and routes as JSON. Without a plan, both lists are empty."""
    if plan is None:
        return {"circuits": [], "routes": []}
    return {
        "circuits": list(map(circuit_document, plan.circuits)),
        "routes": list(map(_route_document, plan.routes)),
    }


def circuit_document(circuit: AnyCircuit) -> dict[str, Any]:
    document = {"path": list(circuit.path), "count": circuit.count}
    return document | {"mode": circuit.mode} if circuit.mode else document


def _route_document(route: AnyRoute) -> dict[str, Any]:
    document = {
        "source": route.source,
        "target": route.target,
        "circuits": list(map(list, route.circuits)),
    }
    return document | {"backup": list(map(list, route.backup))} if route.backup else document


def result_document(result: Result, outage: Outage | None = None) -> dict[str, Any]:
    """Return the content of a plan file. `outage` is the outage of the plan's scenario."""
    document: dict[str, Any] = {
        "status": result.status.value,
        "cost": result.plan.cost if result.plan else None,
        "lower_bound": result.lower_bound,
        "seconds": round(result.seconds, 4),
        "solver": str(result.solver),
        "candidates": result.candidates,
    }
    if result.accuracy is not None:
        document |= {"accuracy": result.accuracy, "true_cost": result.true_cost}
    if result.reasons:
        document["reasons"] = list(result.reasons)
    if outage:
        document |= outage.document()
    return document | plan_document(result.plan)


def with_spectrum(document: dict[str, Any], spectrum: Spectrum) -> dict[str, Any]:
    """Return the plan file's content with each circuit's channels and a summary of them added."""
    circuits = [
        circuit | {"channels": list(channels)} | ({"slots": width} if spectrum.slot_ghz else {})
        for circuit, channels, width in zip(
            document["circuits"], spectrum.channels, spectrum.widths, strict=True
        )
    ]
    left_out = ("channels", "widths") if spectrum.slot_ghz else ("channels", "widths", "slot_ghz")
    summary = {key: value for key, value in vars(spectrum).items() if key not in left_out}
    return document | {"circuits": circuits, "wavelengths": summary}


def read_plan(file: File, modes: Sequence[Mode] = ()) -> Plan:
    """Read a plan file without verifying it: a plan to start from was made for other traffic."""
    return read_plan_and_outage(file, modes)[0]


def read_plan_and_outage(file: File, modes: Sequence[Mode]) -> tuple[Plan, Outage]:
    """As `read_plan`, with the failures that the plan was made for."""
    document, draft = _parsed(file)
    plan = plan_from_document(document, draft, modes)
    if not plan.routes:
        raise draft.error("holds no routes; `qnet solve --json` writes a plan")
    paths = [circuit.path for circuit in plan.circuits]
    paths += [path for route in plan.routes for path in route.circuits + route.backup]
    if any(len(path) < 2 for path in paths):
        raise draft.error("has a circuit path of one node")
    return plan, _outage(document, draft)


def read_channels(file: File) -> list[list[int]] | None:
    """Return the `channels` of each entry of a plan's circuits, or None if it has no spectrum."""
    document, draft = _parsed(file)
    entries = list(records(document.get("circuits"), draft, "circuits"))
    if not any("channels" in entry for entry, _ in entries):
        return None
    channels = []
    for entry, place in entries:
        listed = entry.get("channels")
        if not isinstance(listed, list) or len(listed) != entry.get("count"):
            raise draft.error("must list one channel for each circuit", f"{place}.channels")
        channels.append([draft.whole(channel, "a channel", place) for channel in listed])
    return channels


def _parsed(file: File) -> tuple[JsonObject, Draft]:
    upload = load(file)
    draft = Draft(upload.name)
    text, _warnings = decode(upload)
    if not text.lstrip().startswith("{"):
        raise draft.error("is no plan; `qnet solve --json` writes one")
    return mapping(parse_json(text, draft), draft, ""), draft


def _outage(document: JsonObject, draft: Draft) -> Outage:
    def pairs(key: str) -> tuple[tuple[str, str], ...]:
        listed = (
            [_path(pair, draft, key) for pair in _filled_list(document[key], draft, key)]
            if document.get(key)
            else []
        )
        if any(len(pair) != 2 for pair in listed):
            raise draft.error("must hold pairs of nodes", key)
        return cuts_of(listed)

    nodes = (
        _path(document["failed_nodes"], draft, "failed_nodes")
        if document.get("failed_nodes")
        else ()
    )
    unserved = tuple(
        Unserved(
            *draft.ends(demand.get("source"), demand.get("target"), place),
            draft.amount(demand.get("gbps"), "the demand", place),
            draft.text(demand.get("reason"), "the reason", place),
        )
        for demand, place in records(document.get("unserved"), draft, "unserved")
    )
    return Outage(Failures(pairs("cuts"), nodes), unserved, pairs("unprotected"))


def plan_from_document(document: object, draft: Draft, modes: Sequence[Mode] = ()) -> Plan:
    """Return the plan as written, not yet verified. `draft` names the file in messages.

    The circuits' costs are those of `modes`. A mode that is not among them fails verification.
    """
    cost_of = {mode.name: mode.cost for mode in modes}
    top = mapping(document, draft, "")
    circuits = records(top.get("circuits"), draft, "circuits")
    routes = records(top.get("routes"), draft, "routes")
    return Plan(
        tuple(_circuit(record, cost_of, draft, place) for record, place in circuits),
        tuple(_route(record, draft, place) for record, place in routes),
    )


def _circuit(record: JsonObject, cost_of: dict[str, float], draft: Draft, place: str) -> AnyCircuit:
    path = _path(record.get("path"), draft, f"{place}.path")
    number = draft.whole(record.get("count"), "the count", place)
    if record.get("mode") is None:
        return Circuit(path, number)
    mode = draft.text(record["mode"], "the mode", place)
    return ModeCircuit(path, number, mode, cost_of.get(mode, 0.0))


def _route(record: JsonObject, draft: Draft, place: str) -> AnyRoute:
    def legs(key: str) -> list[Path]:
        listed = _filled_list(record.get(key), draft, f"{place}.{key}")
        return [_path(leg, draft, place) for leg in listed]

    ends = draft.ends(record.get("source"), record.get("target"), place)
    return route_of(ends, legs("circuits"), legs("backup") if record.get("backup") else ())


def _path(value: object, draft: Draft, place: str) -> Path:
    return tuple(draft.text(name, "a node", place) for name in _filled_list(value, draft, place))


def _filled_list(value: object, draft: Draft, place: str) -> list[object]:
    if not isinstance(value, list) or not value:
        raise draft.error("must be a list that is not empty", place)
    return value
