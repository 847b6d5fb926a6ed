"""A study's decompositions, grouped by setting and set beside their controls."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median
from typing import Any

from django.db.models import F, QuerySet

from annealing.core.analysis.leads import Comparison, Outcome, lead_between, lead_of
from annealing.core.analysis.verdicts import Verdict
from annealing.core.methods.controls import Controls
from annealing.core.settings.chip import EmulatorModel
from annealing.core.settings.parameters import PARAMETERS, word_for
from annealing.core.settings.samplers import EMULATOR, sampler_label
from annealing.models import Decomposition
from experimentdb.core.errors import count
from networks.core.display.tables import Table

_OF_SAMPLING = {
    "schedule": None,
    "chain_strength": None,
    "chain_breaks": None,
    "spin_reversals": 0,
    "noise": 0.0,
    "emulator_model": None,
    "reduce_intersample_correlation": False,
    "readout_thermalization": 0.0,
}
"""The settings among a decomposition's `sampling`, each with its value where it is left out."""
_LABELS = {
    "tile_bits": "Bits per tile",
    "reads": "Reads per round",
    **{name: PARAMETERS[name].label for name in ("candidates", "hardware", *_OF_SAMPLING)},
}
"""The settings that get a column only where they vary."""


def comparisons(decompositions: QuerySet[Decomposition]) -> list[Comparison]:
    rows = decompositions.defer("candidates").annotate(
        network=F("scenario__name"),
        candidate_set=F("reference__candidates"),
        hardware=F("embedding__hardware__name"),
        cost=F("plan__cost"),
        reference_cost=F("reference__cost"),
    )
    by_setting = defaultdict(list)
    for row in rows.order_by("scenario", "sampler", "requested_rounds", "pk"):
        by_setting[tuple(_setting_of(row).items())].append(row)
    return [_comparison(dict(setting), alike) for setting, alike in by_setting.items()]


def _setting_of(row: Any) -> dict[str, Any]:
    setting = {
        "scenario": row.scenario_id,
        "network": row.network,
        "sampler": row.sampler,
        "quantum": row.quantum,
        "rounds": row.requested_rounds,
        "tile_bits": row.bits // row.tiles if row.tiles else None,
        "reads": row.sampling["reads"],
        "candidates": row.candidate_set,
        "hardware": row.hardware,
    }
    setting |= {name: row.sampling.get(name, absent) for name, absent in _OF_SAMPLING.items()}
    if row.sampler == EMULATOR:
        setting["emulator_model"] = setting["emulator_model"] or EmulatorModel.THERMAL.value
    return setting


def _comparison(setting: dict[str, Any], rows: Sequence[Any]) -> Comparison:
    return Comparison(
        setting,
        ids=[row.pk for row in rows],
        outcomes=[Outcome(row.sampling["seed"], row.cost, row.controls) for row in rows],
        reference_cost=rows[0].reference_cost,
        qpu_seconds=round(median(row.qpu_seconds or 0 for row in rows), 3),
    )


def comparison_table(compared: Sequence[Comparison]) -> Table:
    """Return one row per setting. Its costs are medians."""
    varied = [name for name in _LABELS if _varies(name, compared)]
    columns = (
        *("Network", "Sampler", "Rounds asked for"),
        *(_LABELS[name] for name in varied),
        *("Runs", "Cost", "Direct routes", "Random bits", "Steepest descent"),
        *("Lead (95 %)", "Classical solver", "QPU seconds"),
    )
    rows = [
        (
            f"{one.setting['network']} ({one.setting['scenario']})",
            sampler_label(one.setting["sampler"]),
            one.setting["rounds"],
            *(word_for(name, one.setting[name]) for name in varied),
            len(one.outcomes),
            one.cost,
            *map(one.control_cost, Controls._fields),
            str(lead) if (lead := lead_of(one.outcomes)) else None,
            one.reference_cost,
            one.qpu_seconds,
        )
        for one in compared
    ]
    return Table(columns, rows)


def decomposition_verdicts(compared: Sequence[Comparison]) -> list[Verdict]:
    """For each network, the setting of the lowest median cost, and what its leads are worth."""
    varied = [name for name in _LABELS if _varies(name, compared)]
    by_network = defaultdict(list)
    for one in compared:
        if one.cost is not None:
            by_network[one.setting["scenario"]].append(one)
    return [_verdict(own, varied) for own in by_network.values()]


def _verdict(compared: Sequence[Comparison], varied: Sequence[str]) -> Verdict:
    best, *others = sorted(compared, key=lambda one: (one.cost, one.qpu_seconds))
    setting = best.setting
    words = [sampler_label(setting["sampler"])]
    if setting["rounds"]:
        words.append(count(setting["rounds"], "round"))
    words += (f"{_LABELS[name].lower()} {word_for(name, setting[name])}" for name in varied)
    answer = (
        f"On {setting['network']} the lowest cost, {best.cost:,}, comes from: {', '.join(words)}."
    )
    grounds = [f"That is the median of {count(len(best.outcomes), 'run')} on the true demands."]
    if best.reference_cost is not None:
        grounds.append(f"The classical solver finds {best.reference_cost:,}.")
    badge = ""
    if others:
        leads = (lead_between(best.outcomes, other.outcomes) for other in others)
        is_clear = all(lead and lead.is_clear for lead in leads)
        badge = "more than chance" if is_clear else "may be chance"
        grounds.append(f"Its lead over the other settings {'is ' if is_clear else ''}{badge}.")
    if lead := lead_of(best.outcomes):
        worth = "is more than chance" if lead.is_clear else "earns the sampler no credit"
        too_few = ", since a test needs three seeds" if lead.margin is None else ""
        grounds.append(f"Its lead over its better control is {lead}, which {worth}{too_few}.")
    return Verdict(answer, grounds, badge)


def _varies(name: str, compared: Sequence[Comparison]) -> bool:
    """Whether a setting has several values for any one sampler."""
    samplers = {one.setting["sampler"] for one in compared}
    return len({(one.setting["sampler"], one.setting[name]) for one in compared}) > len(samplers)
