"""Solvers from other packages work everywhere, and are trusted no further than can be checked."""

import doctest
import subprocess
import sys

import pytest
from django.contrib.auth.models import User

import networks.core.solve
from experimentdb.core.errors import ConsistencyError, InputError
from networks.core.basics.outage import Failures
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from networks.core.operation.control import Policy, step
from networks.core.plan import Circuit, Plan
from networks.core.result import Result
from networks.core.solve import solve
from networks.core.solvers.bounds import counting_bound
from networks.core.solvers.interface import Outcome, SolverEntry
from networks.core.solvers.registry import SOLVERS
from networks.models import Plan as PlanRow
from networks.services.control import set_up
from networks.services.scenarios import store_scenario
from tests.plugins import solver as plugin
from tests.support import ROOT, line, text_of

NAME = plugin.FEWEST_LEGS.name
GROOMABLE = line(("A", "B", 10), ("A", "C", 10), ("B", "C", 10))
"""Two circuits carry it, and the plugin takes three."""


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setenv("QNET_SOLVERS", "tests.plugins.solver:FEWEST_LEGS")
    vars(SOLVERS).pop("_added", None)
    yield
    vars(SOLVERS).pop("_added", None)


@pytest.fixture
def answering(monkeypatch):
    """Registers a solver that always gives this answer, and returns its name."""

    def register(answer, name="fixed"):
        monkeypatch.setattr(plugin, "FEWEST_LEGS", SolverEntry(name, name, lambda *_: answer))
        return name

    return register


@pytest.fixture
def signed_in(client, db):
    client.force_login(User.objects.create_user("user"))
    return client


def test_the_registry_loads_nothing_heavy():
    code = (
        "import sys, networks.core.solvers.registry;"
        "assert not {'numpy', 'highspy', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_the_example_of_solve_runs():
    outcome = doctest.testmod(networks.core.solve)
    assert outcome.attempted
    assert not outcome.failed


def test_a_plugins_bound_is_replaced_by_the_counting_bound():
    result = solve(GROOMABLE, solver=NAME)
    assert result.plan.cost == 3
    assert result.lower_bound == counting_bound(build_problem(GROOMABLE))
    assert result.status == "feasible"


def test_a_plugin_cannot_prove_that_no_plan_exists(answering):
    assert solve(GROOMABLE, solver=answering(Outcome(None, None))).status == "unknown"


def test_a_plugins_plan_that_breaks_a_limit_is_refused():
    demands = [("A", node, 10) for node in "BCD"]
    with pytest.raises(ConsistencyError, match="A needs 3 transceivers and has 2"):
        solve(line(*demands, transceivers=2), solver=NAME)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "None, which is no Outcome"),
        (Outcome([0]), "must be 3 integers"),
        (Outcome([0.0, 1.0, 3.0]), "must be 3 integers"),
        (Outcome([[0], [1, 2], 3]), "must be 3 integers"),
        (Outcome([0, 0, 0]), "route 0 for the demand from A to C"),
        (Outcome([-1, 1, 3]), "route -1 for the demand from A to B"),
        (Outcome([0, 1, 99]), "route 99 for the demand from B to C"),
    ],
)
def test_a_malformed_answer_is_explained(answering, answer, message):
    with pytest.raises(ConsistencyError, match=f"the solver fixed returned .*{message}"):
        solve(GROOMABLE, solver=answering(answer))


def test_a_loop_drops_no_demand_because_a_plugin_found_no_plan(answering):
    taken = step(GROOMABLE, None, Failures(), Policy(answering(Outcome(None))))
    assert taken.result.solver == "auto"


def test_no_plugin_can_pass_for_the_reference():
    with pytest.raises(InputError, match="reserved"):
        SolverEntry("reference", "", plugin.fewest_legs)


def test_a_loop_refuses_a_name_that_a_sampler_has_too(answering, db):
    with pytest.raises(InputError, match="both a solver and a sampler"):
        set_up(store_scenario(GROOMABLE), Policy(answering(None, "sa")))


def test_the_solve_command_runs_a_plugin(qnet):
    assert qnet("solve", "grid:4", "--solver", NAME, "--json").json["solver"] == NAME


def test_an_unknown_solver_is_refused_with_the_known_names(qnet):
    run = qnet("solve", "grid:4", "--solver", "higs")
    assert run.status == 2
    assert f"cplex, {NAME}; did you mean 'highs'?" in run.err


def test_a_broken_plugin_does_not_stop_a_built_in_solver(qnet, monkeypatch):
    monkeypatch.setenv("QNET_SOLVERS", "tests.plugins.missing:ENTRY")
    assert qnet("solve", "grid:3", "--solver", "highs").status == 0


def test_the_control_command_runs_a_plugin(qnet, db):
    run = qnet("control", "grid:4", "--solver", NAME, "--steps", 1, "--json")
    assert run.json["steps"][0]["solver"] == NAME


def test_a_networks_page_offers_and_runs_a_plugin(signed_in, inline_workers, drain):
    url = store_scenario(GROOMABLE).get_absolute_url()
    assert f"{NAME} (no grooming)" in text_of(signed_in.get(url))
    signed_in.post(url, {"solver": NAME, "candidates": "published", "time_limit": 1, "seed": 1})
    drain()
    plan = PlanRow.objects.get()
    assert plan.status == "feasible"
    assert NAME in text_of(signed_in.get(plan.get_absolute_url()))


@pytest.mark.parametrize(("route", "accepted"), [("plans", 202), ("loops", 201)])
def test_the_api_takes_registered_names_only(signed_in, route, accepted):
    scenario = store_scenario(grid(3))

    def status_for(solver):
        body = {"scenario": scenario.pk, "solver": solver}
        return signed_in.post(f"/api/v1/{route}/", body, "application/json").status_code

    assert status_for(NAME) == accepted
    assert status_for("tests.plugins.solver:FEWEST_LEGS") == 400


def test_a_result_prints_as_one_line():
    result = Result(Plan((Circuit(("A", "B"), 2),), ()), 1, 0.5, "auto")
    assert repr(result) == (
        "<Result: status feasible, cost 2, lower bound 1, solver auto, time 0.50 s>"
    )


def test_a_notebook_gets_names_and_reasons_escaped():
    plan = Plan((Circuit(("<b>", "B"), 1),), ())
    markup = Result(plan, 1, 0.0, "<b>", reasons=("<b>",))._repr_html_()
    assert "<b>" not in markup
    assert markup.count("&lt;b&gt;") == 3


def test_a_plugin_that_fails_is_named_without_a_traceback(qnet, monkeypatch):
    monkeypatch.setattr(plugin, "FEWEST_LEGS", SolverEntry("broken", "broken", lambda *_: 1 / 0))
    run = qnet("solve", "grid:3", "--solver", "broken")
    assert run.status == 1
    assert "the solver broken failed (ZeroDivisionError" in run.err
