"""Figures of a control loop's steps."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.urls import reverse

from experimentdb.pages.figures import BLUE, GREEN, GREY, ORANGE, RED, Figure, Trace, axis
from networks.core.basics.outage import Failures, cuts_of
from networks.models import ControlStep


class StepRow(NamedTuple):
    """What the page shows of one step."""

    pk: int
    number: int
    label: str
    plan: int
    """The id of its plan."""
    circuits: int
    set_up: int
    moved: int
    torn_down: int
    seconds: float
    unserved: int
    """The number of demands that its plan does not carry."""
    cuts: list[list[str]]
    failed_nodes: list[str]

    @property
    def plan_url(self) -> str:
        return reverse("plan", args=[self.plan])

    @property
    def changes_url(self) -> str:
        return reverse("controlstep", args=[self.pk])

    @property
    def failures(self) -> Failures:
        return Failures(cuts_of(self.cuts), tuple(self.failed_nodes))


def step_rows(steps: QuerySet[ControlStep]) -> QuerySet[ControlStep, tuple[Any, ...]]:
    """Select only the columns that StepRow needs, in the order of its fields."""
    paths = {"circuits": "plan__circuit_count", "unserved": "plan__scenario__unserved_count"}
    return steps.values_list(*(paths.get(name, name) for name in StepRow._fields))


def loop_figures(steps: Sequence[StepRow], peak: int) -> list[Figure]:
    """Return a loop's figures. `peak` is the most circuits of any step that carries all demands."""
    return [_circuits_figure(steps, peak), _changes_figure(steps), _times_figure(steps)]


def _bars(name: str, colour: str, steps: Sequence[StepRow], heights: Sequence[float]) -> Trace:
    return {
        "type": "bar",
        "name": name,
        "x": [step.number for step in steps],
        "y": heights,
        "marker": {"color": colour},
        "meta": {"links": [step.plan_url for step in steps]},
    }


def _layout(steps: Sequence[StepRow], title: str) -> dict[str, Any]:
    whole_numbers = {"dtick": 1} if len(steps) <= 24 else {}
    return {"xaxis": axis("Step", **whole_numbers), "yaxis": axis(title, rangemode="tozero")}


def _circuits_figure(steps: Sequence[StepRow], peak: int) -> Figure:
    complete = [step for step in steps if not step.unserved]
    partial = [step for step in steps if step.unserved]
    traces = [
        _bars("in use", BLUE, complete, [step.circuits for step in complete]),
        _bars("saved", f"{GREEN}55", complete, [peak - step.circuits for step in complete]),
    ]
    if partial:
        name = "outage: demands are not carried"
        circuits = [step.circuits for step in partial]
        # The crosses mark an outage even where no circuit is left to draw.
        crosses = _bars(name, RED, partial, circuits) | {
            "type": "scatter",
            "mode": "markers",
            "marker": {"color": RED, "symbol": "x", "size": 11},
            "hovertext": [f"{step.unserved:,} not carried" for step in partial],
            "cliponaxis": False,
        }
        traces += [_bars(name, f"{RED}77", partial, circuits) | {"showlegend": False}, crosses]
    return Figure(
        "circuits",
        "Circuits",
        "Savings are counted against the busiest step that carries all its demands. A step that "
        "leaves demands out saves nothing. Click a bar to see its plan.",
        ("step", "matrix", "circuits", "circuits saved", "demands not carried"),
        [
            (
                step.number,
                step.label,
                step.circuits,
                None if step.unserved else peak - step.circuits,
                step.unserved,
            )
            for step in steps
        ],
        traces,
        _layout(steps, "Circuits") | {"barmode": "stack"},
        empty="No step yet.",
        links=[step.plan_url for step in steps],
        wide=True,
    )


def _changes_figure(steps: Sequence[StepRow]) -> Figure:
    links = [step.changes_url for step in steps]
    bars = [
        _bars("circuits set up", BLUE, steps, [step.set_up for step in steps]),
        _bars("demands moved", ORANGE, steps, [step.moved for step in steps]),
        _bars("circuits torn down", GREY, steps, [step.torn_down for step in steps]),
    ]
    return Figure(
        "changes",
        "Changes",
        "The first step sets everything up. Click a bar to see its changes.",
        ("step", "matrix", "circuits set up", "demands moved", "circuits torn down"),
        [(step.number, step.label, step.set_up, step.moved, step.torn_down) for step in steps],
        [trace | {"meta": {"links": links}} for trace in bars],
        _layout(steps, "Count"),
        empty="No step yet.",
        links=links,
    )


def _times_figure(steps: Sequence[StepRow]) -> Figure:
    return Figure(
        "times",
        "Solve time",
        "The time from receiving a traffic matrix to having a verified plan.",
        ("step", "matrix", "time (s)"),
        [(step.number, step.label, step.seconds) for step in steps],
        [_bars("time", BLUE, steps, [step.seconds for step in steps])],
        _layout(steps, "Time (s)"),
        empty="No step yet.",
        links=[step.plan_url for step in steps],
    )
