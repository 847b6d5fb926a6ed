"""Stored plans, with what has been worked out about them."""

from functools import lru_cache

from networks.core.display.examined import ExaminedPlan
from networks.models import Plan

_PLANS_KEPT = 8


def examined(row: Plan) -> ExaminedPlan:
    """The row must hold a plan. Plans never change, so each process keeps the latest few."""
    return _examined(row.content_hash)


@lru_cache(_PLANS_KEPT)
def _examined(content_hash: str) -> ExaminedPlan:
    row = Plan.objects.get(content_hash=content_hash)
    assert row.result.plan, "only a row that holds a plan is examined"
    return ExaminedPlan(row.scenario.core, row.result.plan)
