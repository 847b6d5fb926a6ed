"""The failure report and the bill of materials, as tables and as JSON."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from experimentdb.core.errors import count
from networks.core.display.tables import Table
from networks.core.operation.bill import Bill
from networks.core.operation.recovery import Impact, Traffic

_FATES = ("interrupted", "kept_up", "restored", "lost")


def cuts_table(impacts: Sequence[Impact]) -> Table:
    """One row per cut fibre, the worst first."""
    worst_first = sorted(
        impacts, key=lambda one: (-one.lost.gbps, -one.interrupted.gbps, -one.kept_up.gbps)
    )
    return Table(
        (
            "node",
            "other end",
            "interrupted (Gbit/s)",
            "kept up by protection (Gbit/s)",
            "restored (Gbit/s)",
            "lost (Gbit/s)",
            "demands lost",
        ),
        [
            (
                *one.failures.cuts[0],
                *(getattr(one, fate).gbps for fate in _FATES),
                len(one.lost.demands),
            )
            for one in worst_first
        ],
    )


def cuts_in_words(impacts: Sequence[Impact]) -> str:
    """The verdict on all single cuts, as one sentence."""
    cuts = count(len(impacts), "single fibre cut")
    interrupting = sum(bool(one.interrupted.demands) for one in impacts)
    losing = [one for one in impacts if one.lost.demands]
    if not interrupting:
        return f"None of the {cuts} interrupts any traffic."
    interrupted = f"Traffic is interrupted by {interrupting:,} of {cuts}"
    if not losing:
        return f"{interrupted}, and all of it is restored."
    worst = max(losing, key=lambda one: one.lost.gbps)
    return (
        f"{interrupted}. After {len(losing):,} of them some cannot be restored: at worst "
        f"{worst.lost.gbps:,.10g} Gbit/s, without the {worst.failures}."
    )


def cuts_document(impacts: Sequence[Impact]) -> dict[str, Any]:
    def traffic(one: Traffic) -> dict[str, Any]:
        return {"gbps": one.gbps, "demands": [list(demand.ends) for demand in one.demands]}

    return {
        "cuts": [
            {"fibre": list(one.failures.cuts[0])}
            | {fate: traffic(getattr(one, fate)) for fate in _FATES}
            for one in impacts
        ],
        "worst_gbps": {
            fate: max((getattr(one, fate).gbps for one in impacts), default=0) for fate in _FATES
        },
    }


def bill_table(bill: Bill) -> Table:
    columns = (
        "node",
        "mode",
        "transceivers",
        "cost",
        "transceivers without bypass",
        "cost without bypass",
    )
    return Table(columns, list(bill.items))


def bill_in_words(bill: Bill) -> str:
    plan, opaque = bill.plan, bill.without_bypass
    change = "saves" if bill.saving_percent >= 0 else "adds"
    return (
        f"The plan takes {2 * plan.circuit_count:,} transceivers{_by_mode(bill)} and costs {plan.cost:,}. "
        f"Without optical bypass it would take {2 * opaque.circuit_count:,} and cost {opaque.cost:,}, "
        f"so this plan {change} {abs(bill.saving_percent):g} %."
    )


def _by_mode(bill: Bill) -> str:
    numbers: Counter[str] = Counter()
    for item in bill.items:
        numbers[item.mode] += item.transceivers
    parts = [f"{number:,} × {mode}" for mode, number in sorted((+numbers).items()) if mode]
    return f" ({', '.join(parts)})" if parts else ""


def bill_document(bill: Bill) -> dict[str, Any]:
    return {
        "transceivers": 2 * bill.plan.circuit_count,
        "cost": bill.plan.cost,
        "transceivers_without_bypass": 2 * bill.without_bypass.circuit_count,
        "cost_without_bypass": bill.without_bypass.cost,
        "items": [item._asdict() | {"mode": item.mode or None} for item in bill.items],
    }
