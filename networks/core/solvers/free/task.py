"""What the stages of a solve on free candidates are given, and what they return."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from networks.core.choices import Free
from networks.core.model.problem import Problem
from networks.core.plan import Plan
from networks.core.solvers.free.chains import Legs, legs_of_choice
from networks.core.solvers.interface import Outcome
from networks.core.solvers.watch import Watch


@dataclass(frozen=True)
class Task:
    published: Problem
    """The problem on the published candidates."""
    free: Free
    seed: int
    watch: Watch
    prove: bool
    current: Plan | None = None
    move_cost: float = 0.0


class Solved(NamedTuple):
    """An outcome, with the problem whose routes it chooses from."""

    problem: Problem
    outcome: Outcome
    remarks: tuple[str, ...] = ()

    @property
    def cost(self) -> float:
        """In grains; infinite without a plan."""
        choice = self.outcome.choice
        return np.inf if choice is None else self.problem.grains(self.problem.circuits(choice))

    @property
    def legs(self) -> list[Legs]:
        choice = self.outcome.choice
        if choice is None:
            return [[] for _ in self.problem.scenario.demands]
        return legs_of_choice(self.problem, choice)
