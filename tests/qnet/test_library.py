"""`import qnet`: the library gives what the command line gives, without a database."""

import doctest
import inspect
import subprocess
import sys
from dataclasses import fields
from fractions import Fraction

import dimod
import numpy as np
import pytest
import typer
from dwave.samplers import SimulatedAnnealingSampler

import qnet as library
from annealing.models import Submission
from networks.core.formats.options import ReadOptions
from networks.core.reading import read_scenario
from qnet.cli import app
from tests.support import ROOT, line

pytestmark = pytest.mark.filterwarnings("ignore:the penalty 4 is not proven")
GRID = library.read("grid:3")
PAPER = {"encoding": "published", "accuracy": 1, "penalty": 4}


@pytest.fixture(scope="module")
def encoded():
    return library.encode(GRID, **PAPER)


@pytest.fixture(scope="module")
def sampleset(encoded):
    return SimulatedAnnealingSampler().sample(encoded.bqm, num_reads=60, seed=1)


def modules_after(code):
    script = f"import sys, qnet; {code}; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


def test_importing_loads_nothing_heavy():
    assert not modules_after("pass") & {"django", "celery", "numpy", "dimod", "typer"}


def test_nothing_loads_django_unless_it_stores():
    code = "s = qnet.read('grid:3'); qnet.plot(s, qnet.anneal(s, sampler='sa', reads=5).plan)"
    assert not modules_after(code) & {"django", "celery"}


@pytest.mark.parametrize("module", [library, library.library])
def test_the_examples_in_the_docstrings_run(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize(
    ("function", "command"),
    [("read", "solve"), ("solve", "solve"), ("anneal", "anneal"), ("encode", "import-samples")],
)
def test_options_have_the_defaults_of_the_command_line(function, command):
    options = {
        one.name: one.default for one in typer.main.get_command(app).commands[command].params
    }
    _, *keywords = inspect.signature(getattr(library, function)).parameters.values()
    only_in_python = {"sampler_parameters", "store", "progress", "current"}
    ours = {one.name: one.default for one in keywords if one.name not in only_in_python}
    assert ours == {name: options[name] for name in ours}


def test_the_model_is_the_one_that_export_writes(qnet, encoded, tmp_path):
    qnet("export", "grid:3", "-o", tmp_path / "grid.bqm")
    assert dimod.BQM.from_file((tmp_path / "grid.bqm").read_bytes()) == encoded.bqm


def test_decoding_gives_the_energies_that_dimod_gives(encoded, sampleset):
    samples = encoded.decode(sampleset)
    frame = samples.to_dataframe()
    assert np.allclose(frame.energy, encoded.bqm.energies(samples.bits))
    assert frame.occurrences.sum() == 60
    assert (frame.feasible == (frame.breaks == "")).all()
    assert samples.best.cost == library.solve(GRID, solver="highs").plan.cost


def test_decoding_takes_spins_in_any_order_and_counts_occurrences(encoded, sampleset):
    spins = sampleset.change_vartype("SPIN", inplace=False).aggregate()
    turned = dimod.SampleSet.from_samples(
        (spins.record.sample[:, ::-1], list(spins.variables)[::-1]),
        "SPIN",
        energy=0,
        num_occurrences=spins.record.num_occurrences,
        sort_labels=False,
    )
    assert encoded.decode(turned).to_dataframe().equals(encoded.decode(sampleset).to_dataframe())


def test_without_a_feasible_sample_there_is_no_best_plan(encoded):
    nothing = dimod.SampleSet.from_samples_bqm(dict.fromkeys(encoded.bqm.variables, 0), encoded.bqm)
    samples = encoded.decode(nothing)
    assert samples.best is None
    assert samples.to_dataframe().breaks.tolist() == ["demands"]


def test_a_qubo_without_bits_decodes_to_the_presolves_plan():
    encoded = library.encode(line(("A", "B", 10)), encoding="compact")
    assert encoded.decode(dimod.ExactSolver().sample(encoded.bqm)).best.cost == 1


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0, 1], "must be a dimod SampleSet, not list"),
        (dimod.SampleSet.from_samples([], "BINARY", []), "holds no samples"),
        (dimod.SampleSet.from_samples([0, 1], "BINARY", 0), "has 2 variables where the QUBO has"),
        (dimod.SampleSet.from_samples([2] * 66, "INTEGER", 0), "must be all 0 or 1"),
    ],
)
def test_samples_of_something_else_are_refused(encoded, answer, message):
    with pytest.raises(library.InputError, match=message):
        encoded.decode(answer)


@pytest.mark.django_db
@pytest.mark.parametrize(
    "options",
    [
        PAPER | {"sampler": "sa", "reads": 50},
        {"accuracy": 2, "reads": 50},
        {"sampler": "sa", "decompose": True, "rounds": 4},
    ],
)
def test_memory_the_database_and_the_command_give_the_same(qnet, options):
    scenario = library.read("grid:4")
    in_memory = library.anneal(scenario, **options)
    stored = library.anneal(scenario, store=True, **options)
    flags = [f"--{key}" if value is True else f"--{key}={value}" for key, value in options.items()]
    printed = qnet("anneal", "grid:4", "--json", *flags).json["experiment"]

    def figures(experiment):
        return {k: v for k, v in experiment.items() if k not in ("submission", "decomposition")}

    assert figures(in_memory.experiment) == figures(stored.experiment) == figures(printed)
    assert printed["logical_qubits"] > 0
    assert in_memory.plan == stored.plan
    if "decompose" in options:
        assert in_memory.samples is None
    else:
        assert in_memory.samples.to_dataframe().equals(stored.samples.to_dataframe())


def test_a_penalty_that_may_be_too_small_gives_a_warning():
    with pytest.warns(UserWarning, match="the penalty 4 is not proven"):
        library.anneal(GRID, sampler="random", reads=1, **PAPER)


@pytest.mark.django_db
def test_the_qpus_samples_are_stored_unasked(dwave):
    run = library.anneal(library.read("grid:4"), sampler="qpu", accuracy=2, reads=5)
    assert Submission.objects.get(quantum=True).pk == run.experiment["submission"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: library.solve("grid:3"), "scenario: must be what qnet.read gives, not str"),
        (lambda: library.encode(GRID, encoding="compct"), "did you mean 'compact'"),
        (lambda: library.anneal(GRID, sampler="emulater"), "did you mean 'emulator'"),
        (lambda: library.anneal(GRID, sampler=SimulatedAnnealingSampler), "and not its class"),
        (lambda: library.anneal(GRID, reads=1e2), "reads: must be int or None, not 100.0"),
        (lambda: library.anneal(GRID, repair="no"), "repair: must be bool or None"),
        (lambda: library.solve(GRID, seed=-1), "seed: must be 0 to"),
        (lambda: library.solve(GRID, current=GRID), "current: must be a Plan"),
        (lambda: library.read({}), "network: must be str or Path"),
        (lambda: library.anneal(GRID, reads=0), "the reads must be"),
        (lambda: library.anneal(GRID, rounds=0), "the rounds must be"),
        (lambda: library.anneal(GRID, initial_sample=1), "needs store=True"),
        (lambda: library.plot(GRID, library.solve(GRID)), "such as result.plan"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(library.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("function", "first"),
    [
        (library.read, "grid:3"),
        (library.solve, GRID),
        (library.encode, GRID),
        (library.anneal, GRID),
        (library.plot, GRID),
    ],
)
def test_every_keyword_refuses_a_wrong_type_and_an_absurd_size(function, first):
    _, *keywords = inspect.signature(function).parameters.values()
    for keyword in keywords:
        wrong = [10**400, -(10**5000), [10**5000], {1: None}, np.array([1, 2]), 1j, object()]
        wrong.append(5 if "bool" in keyword.annotation else True)
        for value in wrong:
            with pytest.raises(library.InputError, match=keyword.name):
                function(first, **{keyword.name: value})


def test_read_scenario_checks_its_options_too():
    for option in fields(ReadOptions):
        for value in (10**400, [5], np.array([1, 2]), Fraction(1, 2)):
            with pytest.raises(library.InputError, match=option.name.replace("_", "-")):
                read_scenario("grid:3", **{option.name: value})
    assert read_scenario("grid:3", scale=np.float64(2)) == read_scenario("grid:3", scale=2)


@pytest.mark.django_db
def test_numpys_integers_are_integers():
    seed, accuracy = np.array([3, 2])
    library.anneal(
        library.read("grid:4"), sampler="sa", reads=2, seed=seed, accuracy=accuracy, store=True
    )
    assert Submission.objects.get().seed == 3


def test_a_plan_of_another_scenario_is_not_drawn():
    with pytest.raises(library.ConsistencyError):
        library.plot(library.read("grid:4"), library.solve(GRID).plan)


def test_a_name_stays_text_in_notebooks_and_plots(write):
    nodes = [{"id": "A"}, {"id": "B"}]
    graph = {"name": "<b>x</b>", "demands": {"A": {"B": 10}}}
    links = [{"source": "A", "target": "B", "dist": 10}]
    scenario = library.read(write({"graph": graph, "nodes": nodes, "links": links}, "n.json"))
    run = library.anneal(scenario, sampler="sa", reads=2)
    for shown in (run._repr_html_(), library.encode(scenario)._repr_html_()):
        assert "&lt;b&gt;x" in shown
    assert library.plot(scenario).layout.title.text == "&lt;b&gt;x&lt;/b&gt;"


def test_errors_and_warnings_name_keywords_and_point_at_the_caller():
    scenario = library.read("grid:3")
    with pytest.raises(library.InputError, match=r"^`max_detour`: must be a factor"):
        library.solve(scenario, candidates="wide", max_detour=0.5)
    with pytest.warns(UserWarning, match="`decompose` has no use") as caught:
        library.anneal(scenario, sampler="random", decompose=True, rounds=1, accuracy=2)
    assert caught[0].filename == __file__


@pytest.mark.django_db
def test_a_stored_scenario_keeps_the_seed_of_its_demands():
    library.anneal(library.read("grid:3", seed=7), sampler="random", reads=2, store=True)
    assert Submission.objects.get().qubo.scenario.traffic_seed == 7
