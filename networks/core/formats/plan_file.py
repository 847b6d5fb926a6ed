"""Plans as JSON."""

from typing import Any

from networks.core.formats.draft import Draft
from networks.core.formats.json_text import mapping, parse_json, records
from networks.core.formats.options import File
from networks.core.formats.text import decode, load
from networks.core.model.outage import Outage
from networks.core.operation.wavelengths import Spectrum
from networks.core.plan import Circuit, Plan, Route
from networks.core.result import Result
from networks.core.scenario import Path


def plan_document(plan: Plan | None) -> dict[str, Any]:
    return {
        "circuits": [
            {"path": list(circuit.path), "count": circuit.count}
            for circuit in (plan.circuits if plan else ())
        ],
        "routes": [
            {"source": source, "target": target, "circuits": [list(path) for path in circuits]}
            for source, target, circuits in (plan.routes if plan else ())
        ],
    }


def result_document(result: Result, outage: Outage | None = None) -> dict[str, Any]:
    """A plan file. `outage` is that of the plan's scenario."""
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
    circuits = [
        c | {"channels": list(own)}
        for c, own in zip(document["circuits"], spectrum.channels, strict=True)
    ]
    about = {key: value for key, value in vars(spectrum).items() if key != "channels"}
    return document | {"circuits": circuits, "wavelengths": about}


def read_plan(file: File) -> Plan:
    """It need not fit any scenario: a plan to start from was made for other traffic."""
    upload = load(file)
    draft, text = Draft(upload.name), decode(upload)[0]
    if not text.lstrip().startswith("{"):
        raise draft.error("is no plan; `qnet solve --json` writes one")
    if not (plan := plan_from_document(parse_json(text, draft), draft)).routes:
        raise draft.error("holds no routes; `qnet solve --json` writes a plan")
    if any(
        len(path) < 2
        for path in (
            *(c.path for c in plan.circuits),
            *(p for r in plan.routes for p in r.circuits),
        )
    ):
        raise draft.error("has a circuit path of one node")
    return plan


def plan_from_document(document: object, draft: Draft) -> Plan:
    """The plan as written, not yet verified. `draft` names the file in messages."""

    def items(value: object, place: str) -> list[Any]:
        if not isinstance(value, list) or not value:
            raise draft.error("must be a list that is not empty", place)
        return value

    def path(value: object, place: str) -> Path:
        return tuple(draft.text(name, "a node", place) for name in items(value, place))

    top = mapping(document, draft, "")
    return Plan(
        tuple(
            Circuit(path(c.get("path"), f"{at}.path"), draft.whole(c.get("count"), "the count", at))
            for c, at in records(top.get("circuits"), draft, "circuits")
        ),
        tuple(
            Route(
                *draft.ends(r.get("source"), r.get("target"), at),
                tuple(path(leg, at) for leg in items(r.get("circuits"), f"{at}.circuits")),
            )
            for r, at in records(top.get("routes"), draft, "routes")
        ),
    )
