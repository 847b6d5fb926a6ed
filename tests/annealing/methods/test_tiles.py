"""Planning with a chip full of tiles."""

import itertools

import dimod
import numpy as np
import pytest
from dwave import graphs

import qnet as library
from annealing.core.anneal.runner import ExperimentRunner
from annealing.core.methods.controls import steepest_descent
from annealing.core.methods.decomposition import complete
from annealing.core.methods.rounds import Rounds
from annealing.core.methods.tiles import quadratic
from annealing.core.methods.tiles.search import TiledSearch
from annealing.core.sampling.qpu_parts import access_seconds, parts_of
from annealing.core.sampling.qpu_time import on_advantage2
from annealing.core.settings.sampling import Sampling
from annealing.models import Decomposition, QpuProblem, Submission
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from qubo.core.embedding.layout import Layout
from qubo.core.embedding.tiling import find_tiling, repeated
from qubo.core.hardware.chip import Chip, ideal_chip, without_dead_qubits
from qubo.core.hardware.solver_definition import read_definition
from qubo.models import Embedding
from tests.annealing.qpu_support import words
from tests.processes import Site
from tests.stand_in import Solver
from tests.support import (
    brute_force,
    figure_on,
    line,
    outside_faults,
    random_scenario,
    shared,
    text_of,
)

pytestmark = pytest.mark.django_db
POLSKA = ("topohub:sndlib/polska", "--mirror", "--mean=30")


def guessing(density, seed=1):
    random = np.random.default_rng(seed)
    return lambda qubo, _: (random.random((32, qubo.size)) < density).view(np.uint8)


def smoothed_cost(problem, choice):
    share = problem.route_loads[choice].sum(axis=0) / problem.capacity
    circuits = np.ceil(share)
    return np.where(share > 0, circuits - 0.4 * (1 - np.sqrt(share - circuits + 1)), 0).sum()


def test_a_tiles_qubo_is_exact_for_one_move_and_for_two():
    problem = build_problem(grid(6))
    search = TiledSearch(problem, 1, None, tiles=2, tile_bits=8)
    offer = search._offer(heat=0)
    qubo = quadratic.side_by_side(offer.matrices)
    now = smoothed_cost(problem, search.best)
    assert qubo.couplings.any()
    for pair in itertools.combinations_with_replacement(range(8, 16), 2):
        routes = offer.routes.ravel()[list(pair)]
        choice = search.best.copy()
        choice[problem.candidates.route_demand[routes]] = routes
        bits = np.isin(np.arange(16), pair).astype(np.uint8)
        assert qubo.energies(bits[None])[0] == pytest.approx(smoothed_cost(problem, choice) - now)


def test_only_moves_that_a_read_asks_for_are_made():
    search = TiledSearch(build_problem(grid(8)), 1, None, tiles=20, tile_bits=16)
    assert [one.taken for one in search.rounds(guessing(0), 5)] == [0] * 5
    assert search.lowest_cost == search.start_cost


@pytest.mark.parametrize("seed", range(12))
def test_on_small_networks_with_limits_it_finds_the_optimum_of_brute_force(seed):
    problem = build_problem(random_scenario(seed, 4, 5))
    search = TiledSearch(problem, seed, None, tiles=20, tile_bits=16)
    list(search.rounds(guessing(0.4), 30))
    assert search.lowest_cost == brute_force(problem)
    assert search.best is None or problem.fits(problem.circuits(search.best))


def test_steepest_descent_ends_in_a_local_minimum_of_every_tile():
    qubo = quadratic.side_by_side(np.triu(np.random.default_rng(1).normal(size=(3, 6, 6))))
    reads = steepest_descent(qubo, 20, np.random.default_rng(1))
    bqm = qubo.to_bqm()
    assert len(np.unique(reads, axis=0)) > 1
    for read in reads:
        neighbours = read ^ np.eye(18, dtype=np.uint8)
        assert (bqm.energies((neighbours, range(18))) >= bqm.energy((read, range(18))) - 1e-9).all()


@pytest.mark.parametrize("schedule", ["20", "1000", "reverse:20@0.4+5"])
@pytest.mark.parametrize("qubits", [3, 100, 4000])
def test_the_estimate_of_qpu_time_is_that_of_dwaves_model_for_the_recorded_advantage2(
    qubits, schedule
):
    chip = read_definition(shared("hardware/advantage2-solver.json.gz"))
    sampling = Sampling(schedule=schedule, reads=3000, spin_reversals=2, readout_thermalization=50)
    parts = parts_of(chip, qubits, sampling)
    use = on_advantage2(qubits, sampling)
    assert use.calls == len(parts)
    assert use.seconds == pytest.approx(access_seconds(parts), rel=1e-3)


def test_a_tiling_fills_a_chip_with_dead_qubits():
    chip = without_dead_qubits(ideal_chip("pegasus"), 100)
    chains = find_tiling(complete(40), chip, seed=1, timeout=10)
    assert len(chains) >= 12 * 40
    Layout.of(repeated(complete(40), len(chains) // 40), chains, chip)


def test_plain_anneal_beats_direct_routes_and_shows_its_controls(qnet, admin_client):
    run = qnet("anneal", *POLSKA, "--calls=3", "--reads=32", "--json")
    experiment = run.json["experiment"]
    scenario = library.read(POLSKA[0], mirror=True, mean=30)
    assert outside_faults(scenario, run.json) == []
    assert "The method is tiles" in words(run)
    assert "classical emulator" in run.json["solver"]
    assert experiment["calls"] == 3
    assert experiment["tiles"] == 84
    assert 0.1 < experiment["qpu_seconds"] < 0.13
    controls = experiment["controls"]
    assert max(run.json["cost"], controls["random"], controls["descent"]) < controls["direct"]

    row = Decomposition.objects.get()
    assert [row.direct_cost, row.control_cost, row.descent_cost] == list(controls.values())
    page = admin_client.get(row.get_absolute_url())
    lines = {trace["name"]: trace for trace in figure_on(page, "qpu-seconds")}
    assert lines["classical emulator"]["y"][-1] == run.json["cost"]
    assert lines["steepest descent"]["y"][-1] == controls["descent"]
    assert lines["classical solver"]["y"][0] == experiment["reference_cost"]
    assert lines["random bits"]["x"][-1] == pytest.approx(experiment["qpu_seconds"], abs=1e-4)
    assert "84 copies" in text_of(admin_client.get(row.embedding.get_absolute_url()))

    again = qnet("anneal", *POLSKA, "--calls=3", "--reads=32", "--json")
    assert again.json["routes"] == run.json["routes"]
    assert Embedding.objects.count() == 1


class AllOnes(dimod.Sampler):
    parameters = properties = {}

    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 1), bqm)


def test_even_a_useless_sampler_gives_no_more_circuits_than_direct_routes():
    run = library.anneal(grid(8), sampler=AllOnes(), calls=2)
    assert run.experiment["method"] == "tiles"
    assert run.plan.cost <= run.experiment["controls"]["direct"]


def test_spin_reversals_count_as_calls():
    run = library.anneal(grid(8), reads=6, spin_reversals=3, calls=7)
    assert run.experiment["rounds"] == 2
    assert run.experiment["calls"] == 6


def test_a_tiny_network_is_sampled_whole_and_tiles_mend_what_rounding_lost(qnet, write):
    scenario = line(("A", "B", 60), ("B", "C", 60), ("A", "C", 30))
    run = qnet("anneal", write(scenario_document(scenario)), "--sampler=sa", "--reads=20", "--json")
    assert Submission.objects.count() == 1
    assert run.json["cost"] == 2
    assert run.json["experiment"]["method"] == "tiles"
    assert run.json["experiment"]["calls"] <= 30


def test_a_whole_qubo_reports_its_calls_and_controls(qnet):
    run = qnet("anneal", "grid:6", "--accuracy=3", "--sampler=sa", "--reads=50", "--json")
    experiment = run.json["experiment"]
    assert experiment["method"] == "whole"
    assert experiment["calls"] == 1
    assert 0.04 < experiment["qpu_seconds"] < 0.05
    assert min(experiment["controls"].values()) >= run.json["lower_bound"]


def test_calls_and_rounds_exclude_each_other(qnet):
    assert "give one of them" in words(qnet("anneal", "grid:6", "--calls=3", "--rounds=3"))


def test_a_dry_run_gives_the_time_that_the_calls_then_take(qnet, dwave):
    command = ("anneal", "grid:6", "--sampler=qpu", "--calls=2", "--reads=5", "--json")
    estimate = qnet(*command, "--dry-run").json
    assert not Embedding.objects.exists()
    assert estimate["qpu_problems"] == 2
    assert qnet(*command).json["experiment"]["qpu_seconds"] == pytest.approx(
        estimate["qpu_seconds"], abs=1e-5
    )


def test_calls_go_on_after_the_graph_has_changed_and_none_is_paid_twice(qnet, dwave):
    command = ("anneal", "grid:6", "--sampler=qpu", "--calls=4", "--reads=5", "--json")
    assert qnet(*command, "--budget=0.04").json["experiment"]["calls"] == 2
    dwave.solver.lose(Embedding.objects.get().chains[0][:1])
    assert qnet(*command).json["experiment"]["calls"] == 4
    assert len(dwave.problems) == 4
    assert [row.graph_id for row in QpuProblem.objects.order_by("pk")] == ["g1", "g1", "g1x", "g1x"]


@pytest.mark.slow
def test_on_the_recorded_advantage2_it_resumes_after_a_kill(serve_dwave, tmp_path):
    dwave = serve_dwave(Solver.recorded(shared("hardware/advantage2-solver.json.gz")))
    command = ("anneal", *POLSKA, "--sampler=qpu", "--calls=8", "--reads=8", "--json")
    with Site(tmp_path) as site:
        doomed = site.start(*command)
        assert dwave.arrived.wait(200)
        site.until(
            "SELECT count(*) >= 4 FROM annealing_qpuproblem WHERE attempts > 0 AND problem_id != ''"
        )
        doomed.kill()
        doomed.wait()
        assert len(dwave.problems) < 8
        plan = site.run(*command)
    assert len(dwave.problems) == plan["experiment"]["calls"] == 8
    assert plan["cost"] < plan["experiment"]["controls"]["direct"]


class AllZeros(AllOnes):
    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, -1), bqm)


def test_a_sampler_that_improves_nothing_gets_no_credit():
    run = library.anneal(grid(8), sampler=AllZeros(), calls=2)
    assert run.experiment["calls"] == 2
    assert run.result.solver == "direct routes"


def test_tiles_of_two_bits_may_use_every_qubit():
    chip = Chip.of("P2", "pegasus", (2,), graphs.pegasus_graph(2))
    chains = find_tiling(complete(2), chip, seed=1, timeout=10)
    assert len(chains) == len(chip.qubits)


def test_calls_that_do_not_pay_for_one_round_are_refused(qnet):
    run = qnet("anneal", "grid:3", "--calls=1", "--spin-reversals=4")
    assert "take 4 calls at a time" in words(run)
    assert run.status == 2


def test_tiles_never_discard_reads_with_broken_chains():
    with pytest.warns(match="use majority"):
        run = library.anneal(grid(8), calls=1, reads=8, chain_strength=0.3, chain_breaks="discard")
    assert run.experiment["chain_break_fraction"] > 0
    assert run.plan.cost < run.experiment["controls"]["direct"]


def test_copies_change_nothing_for_a_sampler_without_a_chip(qnet):
    run = qnet("anneal", "grid:4", "--sampler=sa", "--copies=2", "--calls=1", "--reads=4", "--json")
    assert run.json["experiment"]["method"] == "tiles"


def test_ctrl_c_while_the_controls_run_keeps_the_plan_and_levels_them(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("annealing.core.methods.rounds.ThreadPoolExecutor.map", interrupted)
    request = Rounds(build_problem(grid(8)), Sampling("random", reads=8), 5, 60, tile_bits=8)
    run = ExperimentRunner().decompose(grid(8), request)
    assert run.result.plan.cost < run.direct_cost
    assert len(run.rounds) == len(run.random.costs) == len(run.descent.costs) == 1
