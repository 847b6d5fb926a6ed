"""Which parameters matter, for each sampler."""

from collections.abc import Sequence

from annealing.core.analysis.goals import Goal
from annealing.core.analysis.importance import Importance, importances
from annealing.core.analysis.statistics import Group
from annealing.core.settings.parameters import PARAMETERS
from annealing.figures.common import group_colour, group_label
from experimentdb.pages.figures import Figure, Trace, axis, plain

_VERDICTS = {True: "more than chance", False: "may be chance", None: "cannot be tested"}


def importance_figure(goal: Goal, settings: Sequence[Group]) -> Figure | None:
    """`settings` pool nothing but embeddings and repetitions.

    A sampler is drawn only if the effect of one of its settings can be told from the others'.
    None means that none is.
    """
    by_sampler: dict[str, list[Group]] = {}
    for group in settings:
        by_sampler.setdefault(group.key["sampler"], []).append(group)
    found = [
        (Group({"sampler": sampler}, own[0].rows), importances(goal, own))
        for sampler, own in by_sampler.items()
    ]
    found = [(sampler, effects) for sampler, effects in found if any(map(_is_own_effect, effects))]
    if not found:
        return None
    samplers = [sampler for sampler, _ in found]
    rows = [
        (
            PARAMETERS[one.parameter].label,
            group_label(sampler),
            round(one.percent, 1),
            one.best_value,
            _VERDICTS[one.beyond_chance],
        )
        for sampler, effects in found
        for one in effects
    ]
    return Figure(
        name="importance",
        title="Which parameters matter",
        caption="A bar is the share of the variation that one parameter explains, with the others "
        "held equal. The rest is chance, and the interplay of parameters.",
        columns=("parameter", "sampler", "share (%)", "best value", "its effect"),
        rows=rows,
        traces=[_bars(sampler, effects, samplers) for sampler, effects in found],
        layout={
            "height": 110 + 30 * len(rows),
            "xaxis": axis("Share of the variation (%)", range=[0, 100]),
            "yaxis": {"type": "category", "autorange": "reversed"},
        },
        wide=True,
    )


def _is_own_effect(effect: Importance) -> bool:
    """Neither the embeddings have a best value, nor a parameter that only changes with another."""
    return effect.best_value is not None


def _bars(sampler: Group, effects: Sequence[Importance], samplers: Sequence[Group]) -> Trace:
    def remark(one: Importance) -> str:
        best = f"; best: {one.best_value}" if one.best_value and one.beyond_chance else ""
        return plain(f"{one.percent:.0f} %, {_VERDICTS[one.beyond_chance]}{best}")

    return {
        "type": "bar",
        "orientation": "h",
        "name": plain(group_label(sampler)),
        "showlegend": True,
        "y": [PARAMETERS[one.parameter].label for one in effects],
        "x": [round(one.percent, 1) for one in effects],
        "text": list(map(remark, effects)),
        "textposition": ["inside" if one.percent > 50 else "outside" for one in effects],
        "constraintext": "none",
        "marker": {
            "color": group_colour(sampler, samplers),
            "opacity": [1 if one.beyond_chance else 0.4 for one in effects],
        },
    }
