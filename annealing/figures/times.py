"""The time that the best settings take to give a feasible read, and an optimal one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from annealing.core.analysis.intervals import IntervalEstimate
from annealing.core.analysis.statistics import Group
from annealing.core.settings.samplers import sampler_label
from annealing.figures.common import LinkMaker
from experimentdb.pages.figures import BLUE, ORANGE, Figure, Trace, log_axis, plain

_MOST_SETTINGS = 10
_LONGEST_BAR = 100
"""The axis shows an interval up to this many times its point."""
_COLUMNS = (
    "setting",
    "goal",
    "measured (s)",
    "95 % from",
    "95 % to",
    "at 99 % confidence (s)",
    "paper's formula (s)",
)


class TimeToGoal(NamedTuple):
    """The seconds that one setting takes to a goal, as `Group.times_at` defines them."""

    setting: str
    goal: str
    measured: IntervalEstimate
    measured_99: float | None
    paper_formula: float | None


def time_to_goal(group: Group, goal: str, share: IntervalEstimate) -> TimeToGoal:
    seconds = group.times_at(share)
    return TimeToGoal(
        setting=f"{sampler_label(group.key['sampler'])}: {group.setting}".rstrip(": "),
        goal=goal,
        measured=seconds["measured"],
        measured_99=seconds["measured_99"].value,
        paper_formula=seconds["paper_formula"].value,
    )


def time_figure(ranked: Sequence[Group], link_to: LinkMaker) -> Figure:
    """`ranked` has one group per setting, with the best first."""
    shown = [group for group in ranked if group.feasible_reads and group.is_timed][:_MOST_SETTINGS]
    to_feasible = [time_to_goal(group, "feasible", group.feasible_share) for group in shown]
    to_optimal = [time_to_goal(group, "optimal", group.optimal_share) for group in shown]
    links = [link_to(**group.key) for group in shown]
    span = _span_of([*to_feasible, *to_optimal])
    off_the_axis = _LONGEST_BAR * max(span, default=0)
    return Figure(
        name="times",
        title="Time to solution",
        caption=f"For up to {_MOST_SETTINGS} of the best settings, the mean measured time to such a read, with its "
        "95 % interval. One that has no upper bound runs off the axis, and its end is left empty "
        "in the numbers. Each is optimal against its own reference. The "
        "numbers also give the time that is enough in 99 % of runs, and the time by the paper's "
        "formula for its QPU. A classical sampler's rates do not predict a QPU's.",
        columns=_COLUMNS,
        rows=[
            (time.setting, time.goal, *time.measured, time.measured_99, time.paper_formula)
            for time in to_feasible + to_optimal
        ],
        traces=[
            _points("to feasible", to_feasible, BLUE, "circle", links, off_the_axis),
            _points("to optimal", to_optimal, ORANGE, "diamond", links, off_the_axis),
        ],
        layout={
            "height": 120 + 42 * len(shown),
            "xaxis": log_axis("Time (s)", span),
            "yaxis": {"type": "category", "autorange": "reversed", "tickfont": {"size": 11}},
        },
        empty="No setting gave a feasible read, so only lower bounds are known.",
        links=links + links,
        wide=True,
    )


def _span_of(times: Sequence[TimeToGoal]) -> list[float]:
    known = [time.measured for time in times if time.measured.value]
    ends = [
        (low or 0, min(high or math.inf, _LONGEST_BAR * (value or 0))) for value, low, high in known
    ]
    return [end for pair in ends for end in pair]


def _points(
    name: str,
    times: Sequence[TimeToGoal],
    colour: str,
    symbol: str,
    links: list[str],
    off_the_axis: float,
) -> Trace:
    measured = [time.measured for time in times]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "meta": {"links": links},
        "x": [seconds.value for seconds in measured],
        "y": [plain(time.setting).replace(": ", "<br>", 1) for time in times],
        "error_x": {
            "array": [
                (seconds.high or off_the_axis) - (seconds.value or 0) for seconds in measured
            ],
            "arrayminus": [(seconds.value or 0) - (seconds.low or 0) for seconds in measured],
            "thickness": 1,
            "width": 3,
        },
        "marker": {"color": colour, "symbol": symbol, "size": 9},
    }
