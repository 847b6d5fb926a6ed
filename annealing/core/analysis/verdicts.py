"""A ranking's outcome, in the words that a study's page opens with."""

from collections.abc import Sequence
from typing import NamedTuple

from annealing.core.analysis.goals import MeanCost
from annealing.core.analysis.intervals import lies_above
from annealing.core.analysis.ranking import Evidence, Ranking
from annealing.core.analysis.statistics import Group
from annealing.core.settings.samplers import sampler_label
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
    def rivals(wanted: Evidence) -> list[Group]:
        judged = zip(ranking.groups, ranking.evidence, strict=True)
        return [group for group, evidence in judged if evidence is wanted]

    def names(groups: Sequence[Group]) -> str:
        sampler = best.key["sampler"]
        own = (one.setting if one.key["sampler"] == sampler else name_of(one) for one in groups)
        return some(f"“{name}”" for name in own)

    if tied := rivals(Evidence.CHANCE):
        return "may be chance", f"Its lead may be chance: it cannot be told from {names(tied)}."
    if unsettled := rivals(Evidence.UNSETTLED):
        doubt = _doubt([best, *unsettled])
        return "not settled", f"Its reads are clearly ahead of {names(unsettled)}, but {doubt}"
    limit = ", on the one embedding that was tried" if best.rests_on_one_embedding else ""
    return "more than chance", f"Its lead over every other setting is more than chance{limit}."


def _doubt(groups: Sequence[Group]) -> str:
    """Say what is too scarce to settle a lead among these groups."""
    # A sampler whose reads are independent is known well from a single submission.
    in_doubt = [group for group in groups if not group.has_independent_reads] or groups
    fewest, unit = min(map(_units_of, in_doubt))
    return (
        f"{unit}s differ too, and with as few as {count(fewest, unit)} for a setting that may be "
        f"chance. More {unit}s may settle it."
    )


class _Units(NamedTuple):
    number: int
    noun: str


def _units_of(group: Group) -> _Units:
    """What a setting needs more of, to be known better."""
    if group.embeddings and "embedding" not in group.key:
        return _Units(len(group.embeddings), "embedding")
    return _Units(len(group.unit_reads), "submission")


def _against_control(goal: MeanCost, best: Group) -> str:
    control = goal.of_control()
    if not control.measures(best):
        return "The same repair brings no random bits within the limits."
    leads = best.degrees_of_freedom and lies_above(goal.merit(best), control.merit_by_reads(best))
    return (
        f"Random bits cost {control.shown(best).value:,.2f} on average after the same repair, so a "
        f"lead over that control is {'shown' if leads else 'not shown'}."
    )
