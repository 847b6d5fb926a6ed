"""What a solver or a sampler concludes."""

from dataclasses import dataclass
from enum import StrEnum

from experimentdb.core.amounts import Amount
from experimentdb.core.notebook import facts_html
from networks.core.plan import Plan

__all__ = ["Result", "Status"]


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    """Proven, within the candidates."""
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Result:
    """A verified plan, or the reasons why there is none."""

    plan: Plan | None
    lower_bound: Amount | None
    """No plan on the same candidates and demands costs less. None where no plan exists."""
    seconds: float
    solver: str
    accuracy: int | None = None
    """Where set, the plan's circuits and the bound are for demands rounded to this accuracy."""
    true_cost: Amount | None = None
    """With an accuracy: the cost of the same routes on the true demands."""
    reasons: tuple[str, ...] = ()
    """Why there is no plan, or what else must be known of it."""
    candidates: str = "published"
    """The set that the bound and the status speak of."""

    @property
    def status(self) -> Status:
        if self.plan is None:
            return Status.INFEASIBLE if self.lower_bound is None else Status.UNKNOWN
        return Status.OPTIMAL if self.plan.cost == self.lower_bound else Status.FEASIBLE

    def __repr__(self) -> str:
        facts = ", ".join(f"{name} {value}" for name, value in self._facts().items())
        return f"<Result: {facts}>"

    def _repr_html_(self) -> str:
        """A table of the facts and then the plan, which Jupyter shows."""
        plan = self.plan._repr_html_() if self.plan else ""
        return facts_html("Result", self._facts()) + plan

    def _facts(self) -> dict[str, object]:
        """What a person wants to know first, without the facts that do not apply."""
        facts = {
            "status": self.status,
            "cost": self.plan.cost if self.plan else None,
            "lower bound": self.lower_bound,
            "accuracy": self.accuracy,
            "true cost": self.true_cost,
            "solver": self.solver,
            "time": f"{self.seconds:.2f} s",
            "reasons": "; ".join(self.reasons) or None,
        }
        return {name: value for name, value in facts.items() if value is not None}
