"""The site's maps of networks and plans, on which nodes and fibres can be clicked."""

from collections import Counter
from itertools import cycle

from experimentdb.core.colours import COOL_TO_HOT, ColourScale
from experimentdb.core.errors import count
from experimentdb.pages.figures import BLUE, COLOURS, GREY, ORANGE, PINK, VIOLET, Figure
from experimentdb.pages.scenes import HOW_TO_ZOOM, Line
from networks.core.basics.outage import Cut, Failures
from networks.core.display.differences import Difference
from networks.core.display.examined import ExaminedPlan
from networks.core.display.focus import Focus, fibre_gbps, links_of
from networks.core.display.tables import Table
from networks.core.plan import AnyCircuit, Plan
from networks.core.scenario import Scenario
from networks.figures.canvas import Linker, NetworkCanvas, Strand

_EVERYTHING = Focus()


def network_figure(scenario: Scenario) -> Figure:
    canvas = NetworkCanvas(scenario)
    usable = [canvas.curve((a, b)) for a, b, km in scenario.links if km <= scenario.reach_km]
    too_long = [canvas.curve((a, b)) for a, b, km in scenario.links if km > scenario.reach_km]
    lines = [Line(curves=usable, colour=BLUE), Line(curves=too_long, colour=ORANGE, dashed=True)]
    return Figure(
        "map",
        "Fibres",
        f"Point at a fibre for its length. {HOW_TO_ZOOM}",
        ("source", "target", "length (km)"),
        scenario.links,
        scene=canvas.scene(lines, {"beyond the reach": ORANGE} if too_long else {}),
    )


def _canvas_of(examined: ExaminedPlan, focus: Focus, link_to: Linker) -> NetworkCanvas:
    """A canvas whose nodes and fibres tell what the whole plan puts on them."""
    plan = examined.plan
    canvas = NetworkCanvas(examined.scenario, examined.positions, link_to)
    canvas.focus = focus
    circuits: Counter[Cut] = Counter()
    for circuit in plan.circuits:
        circuits.update(dict.fromkeys(links_of(circuit.path), circuit.count))
    for link, gbps in fibre_gbps(examined.scenario, plan.routes).items():
        canvas.remarks[link] = (
            f", {count(circuits[link], 'circuit')}, {gbps:,.6g} Gbit/s in the busier direction"
        )
    for node, number in plan.transceivers_used().items():
        canvas.remarks[node] = f": {count(number, 'transceiver')}"
    return canvas


def _kind_of(circuit: AnyCircuit) -> str:
    if circuit.mode:
        return circuit.mode
    return "circuit that bypasses a node" if len(circuit.path) > 2 else "circuit on one fibre"


def circuits_figure(
    examined: ExaminedPlan, focus: Focus = _EVERYTHING, link_to: Linker = lambda _: ""
) -> Figure:
    scenario = examined.scenario
    kinds = [mode.name for mode in scenario.modes]
    kinds = kinds or ["circuit on one fibre", "circuit that bypasses a node"]
    colours = dict(zip(kinds, cycle(COLOURS)))
    shown = [one for one in examined.plan.circuits if focus.has_circuit(scenario, one.path)]
    # Long circuits take the first lanes, so that they change sides less often.
    shown.sort(key=lambda circuit: -len(circuit.path))
    canvas = _canvas_of(examined, focus, link_to)
    lines = canvas.strands([Strand(one.path, colours[_kind_of(one)]) for one in shown])
    used = set(map(_kind_of, shown))
    legend = {kind: colour for kind, colour in colours.items() if kind in used}
    if focus.route:
        halos = [
            Line(curves=list(map(canvas.curve, legs)), colour=colour, opacity=0.35, width=18)
            for legs, colour in ((focus.route.circuits, VIOLET), (focus.route.backup, GREY))
        ]
        lines = halos + lines
        legend |= {"its route (shaded)": VIOLET}
        legend |= {"its backup (shaded)": GREY} if focus.route.backup else {}
    return Figure(
        "map",
        f"Circuits of the {focus}" if focus else "Circuits along their fibres",
        f"A line stands for all parallel circuits of one path and mode. {HOW_TO_ZOOM}",
        *examined.circuits,
        scene=canvas.scene(lines, legend),
        wide=True,
        empty="No circuit is needed.",
    )


def plan_figure(scenario: Scenario, plan: Plan) -> Figure:
    return circuits_figure(ExaminedPlan(scenario, plan))


def fibre_load_figure(examined: ExaminedPlan, focus: Focus, link_to: Linker) -> Figure:
    loads = fibre_gbps(examined.scenario, filter(focus.has_route, examined.plan.routes))
    scale = ColourScale("Gbit/s", 0, max(loads.values(), default=0), COOL_TO_HOT)
    canvas = _canvas_of(examined, focus, link_to)
    lines = [
        Line(
            curves=[canvas.curve(link)], colour=scale.colour(gbps), width=2 + 9 * scale.share(gbps)
        )
        for link, gbps in loads.items()
        if gbps
    ]
    return Figure(
        "fibres",
        f"Traffic that touches the {focus}" if focus else "Fibres by load",
        f"The load is that of the busier direction, with backups. {HOW_TO_ZOOM}",
        ("node", "other end", "load (Gbit/s)"),
        [(*link, gbps) for link, gbps in loads.items()],
        scene=canvas.scene(lines, {}, scale),
    )


def _changed_strands(difference: Difference, old: Plan, scenario: Scenario) -> list[Strand]:
    gone = [tuple(one["path"]) for one in difference.torn_down]
    new = [tuple(one["path"]) for one in difference.set_up]
    changed = {*gone, *new}
    kept = [one.path for one in old.circuits if scenario.bundle(one.path) not in changed]
    return [
        *(Strand(path, GREY, opacity=0.45) for path in kept),
        *(Strand(path, PINK) for path in gone),
        *(Strand(path, BLUE) for path in new),
    ]


def _changes_table(difference: Difference) -> Table:
    changed = [(-1, one) for one in difference.torn_down] + [(1, one) for one in difference.set_up]
    rows = [
        (" > ".join(one["path"]), one.get("mode"), sign * one["count"]) for sign, one in changed
    ]
    return Table(("path", "mode", "change in circuits"), rows or [("all", None, 0)])


def failure_figure(
    examined: ExaminedPlan, failures: Failures, difference: Difference, link_to: Linker
) -> Figure:
    canvas = _canvas_of(examined, Focus(), link_to)
    canvas.down |= failures
    lines = canvas.strands(_changed_strands(difference, examined.plan, examined.scenario))
    legend = {"torn down": PINK, "set up": BLUE, "unchanged": GREY}
    return Figure(
        "map",
        "The restoration" if failures else "Click a fibre or a node to fail it",
        f"A click fails a fibre or a node, and a second click mends it. {HOW_TO_ZOOM}",
        *_changes_table(difference),
        scene=canvas.scene(lines, legend if failures else {}),
    )


def comparison_figure(first: ExaminedPlan, second: ExaminedPlan, difference: Difference) -> Figure:
    """Both plans must be on the same nodes."""
    canvas = NetworkCanvas(second.scenario, second.positions)
    lines = canvas.strands(_changed_strands(difference, first.plan, second.scenario))
    legend = {"more in the first": PINK, "more in the second": BLUE, "the same in both": GREY}
    return Figure(
        "map",
        "Where their circuits differ",
        HOW_TO_ZOOM,
        *_changes_table(difference),
        scene=canvas.scene(lines, legend),
        wide=True,
    )
