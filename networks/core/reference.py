"""The classical plan that samples are compared with."""

from dataclasses import replace

from networks.core.result import Result
from networks.core.scenario import Scenario
from networks.core.solve import solve
from networks.core.solvers.interface import REFERENCE

REFERENCE_SECONDS = 2.0


def solve_reference(scenario: Scenario, accuracy: int | None, candidates: str) -> Result:
    """Solve on demands rounded to this accuracy, or with None on the true demands."""
    result = solve(scenario, accuracy=accuracy, candidates=candidates, time_limit=REFERENCE_SECONDS)
    return replace(result, solver=REFERENCE)
