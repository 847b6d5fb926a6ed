"""A ranking's outcome, in the words that a study's page opens with."""

from collections.abc import Sequence
from typing import NamedTuple

from annealing.core.goals import MeanCost
from annealing.core.intervals import lies_above
from annealing.core.ranking import Evidence, Ranking
from annealing.core.registry import sampler_label
from annealing.core.statistics import Group
from experimentdb.core.errors import count, some


class Verdict(NamedTuple):
    answer: str
    grounds: Sequence[str] = ()
    badge: str = ""


def name_of(group: Group) -> str:
    sampler = sampler_label(group.key["sampler"])
    return f"{group.setting} ({sampler})" if group.setting else sampler


def verdict_of(ranking: Ranking) -> Verdict:
    best = ranking.best
    if best is None:
        return Verdict("No setting is best, since none gave a read that meets this goal.")
    achieves = f"It gives {ranking.goal.in_words(best)}."
    control = [_against_control(ranking.goal, best)] if isinstance(ranking.goal, MeanCost) else []
    if not any(ranking.evidence):
        return Verdict(f"Only one setting is ranked: {name_of(best)}.", [achieves, *control])
    badge, lead = _lead_in_words(ranking, best)
    return Verdict(f"The best setting is {name_of(best)}.", [achieves, lead, *control], badge)


def _lead_in_words(ranking: Ranking, best: Group) -> tuple[str, str]:
    def rivals(wanted: Evidence) -> list[str]:
        return [
            f"“{group.setting if group.key['sampler'] == best.key['sampler'] else name_of(group)}”"
            for group, evidence in zip(ranking.groups, ranking.evidence, strict=True)
            if evidence is wanted
        ]

    if tied := rivals(Evidence.CHANCE):
        return "may be chance", f"Its lead may be chance: it cannot be told from {some(tied)}."
    if open_ := rivals(Evidence.UNSETTLED):
        basis, remedy = count(len(best.unit_reads), "submission"), "submissions"
        if best.embeddings:
            basis, remedy = count(len(best.embeddings), "embedding"), "embeddings"
        return "not settled", (
            f"Its reads are clearly ahead of {some(open_)}, but {remedy} differ too, and with "
            f"{basis} that lead may be chance. More {remedy} would settle it."
        )
    limit = ", on the one embedding that was tried" if len(best.embeddings) == 1 else ""
    return "more than chance", f"Its lead over every other setting is more than chance{limit}."


def _against_control(goal: MeanCost, best: Group) -> str:
    control = MeanCost("random_repaired_by_cost")
    if not control.measures(best):
        return "The same repair brings no random bits within the limits."
    leads = best.degrees_of_freedom and lies_above(goal.merit(best), control.merit_by_reads(best))
    return (
        f"The same repair makes {control.shown(best).value:,.2f} of random bits, so a lead over "
        f"that control is {'shown' if leads else 'not shown'}."
    )
