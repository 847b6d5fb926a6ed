"""Some work cannot be stopped, so the user is told when a solve was late, and why."""

import re
import time
import warnings

import pytest

from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.solve import solve
from networks.core.solvers.interface import DeadlineWarning, SolverEntry
from networks.core.solvers.registry import SOLVERS
from tests.plugins import solver as plugin


@pytest.fixture
def late_by(monkeypatch):
    """Registers a solver that returns this many seconds after its deadline, and gives its name."""

    def register(seconds):
        def dawdle(problem, deadline, seed, current):
            time.sleep(max(deadline + seconds - time.perf_counter(), 0))
            return plugin.fewest_legs(problem, deadline, seed, current)

        monkeypatch.setattr(plugin, "FEWEST_LEGS", SolverEntry("dawdler", "slow", dawdle))
        return "dawdler"

    monkeypatch.setenv("QNET_SOLVERS", "tests.plugins.solver:FEWEST_LEGS")
    vars(SOLVERS).pop("_added", None)
    yield register
    vars(SOLVERS).pop("_added", None)


def test_a_late_solver_is_named_and_its_plan_is_kept(late_by):
    with pytest.warns(DeadlineWarning, match="the solver dawdler overran its deadline"):
        result = solve(grid(3), solver=late_by(0.4), time_limit=0.05)
    assert result.plan


def test_a_solver_that_stops_at_its_deadline_is_not_blamed(late_by):
    with warnings.catch_warnings(action="error", category=DeadlineWarning):
        assert solve(grid(3), solver=late_by(0), time_limit=0.05).plan


def test_the_command_prints_the_warning_as_its_own(late_by, qnet):
    run = qnet("solve", "grid:3", "--solver", late_by(0.4), "--time-limit", 0.05, "--json")
    assert run.status == 0
    assert "warning: the solver dawdler overran its deadline" in run.err
    assert run.json["cost"] == 6


def test_a_solve_that_overruns_by_half_names_what_took_the_time(qnet, monkeypatch):
    def slowly(*arguments):
        time.sleep(1.6)
        return build_problem(*arguments)

    monkeypatch.setattr("networks.core.solve.build_problem", slowly)
    run = qnet("solve", "grid:3", "--time-limit", 1, "--json")
    [reason] = run.json["reasons"]
    seconds = re.search(r"limit is 1 s: ([\d.]+) s for finding the candidate routes", reason)[1]
    assert float(seconds) >= 1.6
    assert f"warning: {reason}" in run.err


@pytest.mark.parametrize("candidates", ["published", "free"])
@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_a_vast_time_limit_is_no_limit_and_is_not_overrun(solver, candidates):
    result = solve(grid(3), solver=solver, candidates=candidates, time_limit=1e308)
    assert result.status == "optimal"
    assert result.reasons == ()
