"""A long solve shows how it gets on, and can be stopped with the best plan so far."""

import json
import re
import signal
import subprocess
import sys
from importlib.util import find_spec

import pytest

import qnet
from networks.core.generated.grid import grid
from networks.core.solve import solve
from networks.core.solvers import watch as watching
from networks.core.solvers.watch import Watch
from tests.support import outside_faults

WITHOUT_CPLEX = pytest.mark.skipif(not find_spec("cplex"), reason="the extra `cplex` is missing")


@pytest.fixture
def talkative(monkeypatch):
    monkeypatch.setattr(watching, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(watching, "_SECONDS_BETWEEN_REPORTS", 0.01)


@pytest.mark.parametrize(
    ("solver", "candidates"),
    [
        ("auto", "published"),
        ("auto", "free"),
        ("search", "wide"),
        ("highs", "published"),
        pytest.param("cplex", "published", marks=WITHOUT_CPLEX),
    ],
)
def test_a_stopped_solver_returns_the_plan_that_it_reported(talkative, solver, candidates):
    scenario = qnet.read("topohub:sndlib/polska", mirror=True, mean=30)
    reports = []

    def stop_at_first_plan(progress):
        reports.append(progress)
        if progress.cost:
            watch.stop.set()

    watch = Watch(stop_at_first_plan)
    result = solve(scenario, solver=solver, candidates=candidates, time_limit=3600, watch=watch)
    assert result.plan.cost <= reports[-1].cost
    assert reports[-1].lower_bound <= result.lower_bound


def test_only_improvements_are_said(talkative):
    lines = []
    qnet.solve(grid(16), time_limit=1, progress=lines.append)
    figures = [line.partition(" s: ")[2] for line in lines]
    assert len(set(figures)) == len(figures) > 1
    assert re.fullmatch(r"best cost \d+, lower bound \d+, gap \d+\.\d %", figures[-1])


def test_an_interrupt_in_python_gives_the_best_plan_and_a_warning(talkative):
    def interrupt(line):
        if "best cost" in line and not interrupted:
            interrupted.append(line)
            signal.raise_signal(signal.SIGINT)

    interrupted = []
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.warns(UserWarning, match="interrupted"):
            assert qnet.solve(grid(16), time_limit=3600, progress=interrupt).plan
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.slow
def test_ctrl_c_makes_the_command_print_its_best_plan():
    command = [sys.executable, "-m", "qnet", "solve", "grid:16", "--time-limit", "600", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "best cost" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert process.returncode == 0
    assert "interrupted" in err
    assert outside_faults(grid(16), json.loads(out)) == []
