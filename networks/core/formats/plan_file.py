"""Writes and reads plans as JSON."""

from typing import Any

from networks.core.formats.draft import Draft
from networks.core.formats.json_text import JsonObject, mapping, parse_json, records
from networks.core.formats.options import File
from networks.core.formats.text import decode, load
from networks.core.model.outage import Outage
from networks.core.operation.wavelengths import Spectrum
from networks.core.plan import Circuit, Plan, Route
from networks.core.result import Result
from networks.core.scenario import Path


def plan_document(plan: Plan | None) -> dict[str, Any]:
    """Return the plan's circuits and routes as JSON. Without a plan, both lists are empty."""
    if plan is None:
        return {"circuits": [], "routes": []}
    return {
        "circuits": [
            {"path": list(circuit.path), "count": circuit.count} for circuit in plan.circuits
        ],
        "routes": [
            {"source": source, "target": target, "circuits": [list(path) for path in circuits]}
            for source, target, circuits in plan.routes
        ],
    }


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
        circuit | {"channels": list(channels)}
        for circuit, channels in zip(document["circuits"], spectrum.channels, strict=True)
    ]
    summary = {key: value for key, value in vars(spectrum).items() if key != "channels"}
    return document | {"circuits": circuits, "wavelengths": summary}


def read_plan(file: File) -> Plan:
    """Read a plan file without verifying it: a plan to start from was made for other traffic."""
    upload = load(file)
    draft = Draft(upload.name)
    text, _warnings = decode(upload)
    if not text.lstrip().startswith("{"):
        raise draft.error("is no plan; `qnet solve --json` writes one")
    plan = plan_from_document(parse_json(text, draft), draft)
    if not plan.routes:
        raise draft.error("holds no routes; `qnet solve --json` writes a plan")
    paths = [circuit.path for circuit in plan.circuits]
    paths += [path for route in plan.routes for path in route.circuits]
    if any(len(path) < 2 for path in paths):
        raise draft.error("has a circuit path of one node")
    return plan


def plan_from_document(document: object, draft: Draft) -> Plan:
    """Return the plan as written, not yet verified. `draft` names the file in messages."""
    top = mapping(document, draft, "")
    circuits = records(top.get("circuits"), draft, "circuits")
    routes = records(top.get("routes"), draft, "routes")
    return Plan(
        tuple(_circuit(record, draft, place) for record, place in circuits),
        tuple(_route(record, draft, place) for record, place in routes),
    )


def _circuit(record: JsonObject, draft: Draft, place: str) -> Circuit:
    path = _path(record.get("path"), draft, f"{place}.path")
    return Circuit(path, draft.whole(record.get("count"), "the count", place))


def _route(record: JsonObject, draft: Draft, place: str) -> Route:
    source, target = draft.ends(record.get("source"), record.get("target"), place)
    legs = _filled_list(record.get("circuits"), draft, f"{place}.circuits")
    return Route(source, target, tuple(_path(leg, draft, place) for leg in legs))


def _path(value: object, draft: Draft, place: str) -> Path:
    return tuple(draft.text(name, "a node", place) for name in _filled_list(value, draft, place))


def _filled_list(value: object, draft: Draft, place: str) -> list[object]:
    if not isinstance(value, list) or not value:
        raise draft.error("must be a list that is not empty", place)
    return value
