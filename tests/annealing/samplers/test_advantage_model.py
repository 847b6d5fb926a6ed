"""The emulator's advantage model, against exact answers and against recorded hardware."""

import hashlib
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from annealing.core.samplers import EmulatorSampler
from annealing.core.samplers.emulator import energy_scales
from annealing.core.samplers.emulator.advantage import (
    FITTED,
    Anneal,
    anneal_like_advantage,
    sweep_plan,
)
from annealing.core.samplers.emulator.clusters import strong_clusters
from annealing.core.samplers.emulator.energy_scales import EnergyScales
from annealing.core.settings.schedule import Schedule
from benchmarks.emulator import as_users_get_it
from benchmarks.recorded_runs import predict, recorded_runs, short_and_long
from qubo.core.qubo import Ising
from tests.support import shared

IDEAL = replace(FITTED, susceptibility=0, flux_bias=0, tunnelling_per_us=1e12)
TWICE_KT_GHZ = 2 * FITTED.temperature_mk * 0.020837
LONG_PAUSE = [[0, 0.5], [1e4, 0.5]]


def ising(h, couplings):
    pairs = np.array(list(couplings), np.int64).reshape(-1, 2)
    return Ising(np.array(h, float), pairs, np.array(list(couplings.values()), float), 0.0)


def held_at(transverse, problem):
    """Energy scales that never change, in units of 2kT."""
    return EnergyScales(0, 1, (transverse * TWICE_KT_GHZ,) * 2, (problem * TWICE_KT_GHZ,) * 2)


def exact_shares(model, transverse, problem):
    """The chance of each string of spins in equilibrium, by integrating over all directions."""
    tangents = np.linspace(-1, 1, 81)[:-1] + 1 / 80
    angles = np.stack(np.meshgrid(*[2 * np.arctan(tangents)] * len(model.h)), -1).reshape(
        -1, len(model.h)
    )
    z = np.sin(angles)
    energy = problem * (z @ model.h + z[:, model.pairs].prod(axis=2) @ model.j)
    weights = np.exp(transverse * np.cos(angles).sum(axis=1) - energy)
    return np.bincount((z > 0) @ 2 ** np.arange(len(model.h)), weights) / weights.sum()


def shares_of(spins):
    size = spins.shape[1]
    return np.bincount((spins > 0) @ 2 ** np.arange(size), minlength=2**size) / len(spins)


@pytest.mark.parametrize("crossings", [1e12, 0.01], ids=["free", "rare"])
def test_held_at_one_point_it_reaches_the_exact_equilibrium(crossings):
    model = ising([0.3, -0.1, 0.2], {(0, 1): -2, (1, 2): 0.5, (0, 2): 0.3})
    physics = replace(IDEAL, tunnelling_per_us=crossings)
    spins = anneal_like_advantage(model, Anneal(LONG_PAUSE, held_at(2, 1.5)), 20_000, 1, physics)
    assert shares_of(spins) == pytest.approx(exact_shares(model, 2, 1.5), abs=0.012)


def test_the_susceptibility_is_that_of_dwaves_documentation():
    """Two couplers through one qubit add χ·J·J between their ends, and h leaks as χ·J·h."""
    chi = -0.2
    programmed = ising([0, 1, 0], {(0, 1): 1, (1, 2): -1})
    felt = ising([chi, 1, -chi], {(0, 1): 1, (1, 2): -1, (0, 2): -chi})
    physics = replace(IDEAL, susceptibility=chi)
    spins = anneal_like_advantage(programmed, Anneal(LONG_PAUSE, held_at(1, 1)), 20_000, 1, physics)
    assert shares_of(spins) == pytest.approx(exact_shares(felt, 1, 1), abs=0.012)
    assert shares_of(spins) != pytest.approx(exact_shares(programmed, 1, 1), abs=0.012)


def test_clusters_are_the_chains_whatever_their_signs_and_strengths():
    chains = {(0, 1): -2, (1, 2): 2, (3, 4): -1.2}
    found = strong_clusters(ising([0] * 6, chains | {(2, 3): 0.5, (4, 5): 0.5, (0, 5): 0}))
    assert [cluster.qubits for cluster in found] == [(0, 1, 2), (0, 1, 2, 3, 4, 5), (3, 4)]


def test_tunnelling_turns_a_chain_that_single_qubits_cannot():
    chain = ising([0.2, 0.2], {(0, 1): -2})
    stuck = Anneal(LONG_PAUSE, held_at(0.5, 12), start=np.int8([1, 1]))
    assert (anneal_like_advantage(chain, stuck, 500, 1, IDEAL, clusters=[]) > 0).mean() > 0.9
    assert (anneal_like_advantage(chain, stuck, 500, 1, IDEAL) > 0).mean() < 0.01


def test_a_pause_adds_sweeps_at_its_point_and_takes_none_from_the_ramp():
    def plan(text):
        return sweep_plan(
            Schedule.parse(text).points(), energy_scales.ADVANTAGE, FITTED.sweep_exponent
        )

    plain, _ = plan("100")
    paused, times_us = plan("100@0.35+900")
    assert times_us[paused == 0.35].sum() == pytest.approx(900)
    assert (paused != 0.35).sum() == pytest.approx(len(plain), abs=2)


def test_a_rest_between_reads_undoes_the_harm_of_a_long_anneal():
    def share_wrong(**delays):
        answer = EmulatorSampler().sample_ising(
            {30: 0.3, 2000: 4},
            {},
            num_reads=50_000,
            anneal_schedule=[[0, 0], [2000, 1]],
            seed=1,
            **delays,
        )
        return (answer.record.sample[:, 0] > 0).mean()

    hurried = share_wrong()
    assert share_wrong(reduce_intersample_correlation=True) < 0.9 * hurried
    assert share_wrong(readout_thermalization=10_000) < 0.9 * hurried


@pytest.mark.parametrize(
    ("scales", "file"),
    [(energy_scales.ADVANTAGE, "advantage-6"), (energy_scales.ADVANTAGE2, "advantage2-1")],
)
def test_the_energy_scales_are_dwaves(scales, file):
    workbook = openpyxl.load_workbook(shared(f"hardware/{file}-schedule.xlsx"), read_only=True)
    _, *rows = workbook["Standard-Annealing Schedule"].values
    s, a_ghz, b_ghz = np.array([row[:3] for row in rows if row[0] is not None], float).T
    covered = (scales.first_s <= s) & (s <= scales.last_s)
    our_a, our_b = scales.at(s[covered])
    assert our_a == pytest.approx(a_ghz[covered], rel=0.04)
    assert our_b == pytest.approx(b_ghz[covered], rel=0.01)


def test_a_seed_gives_the_samples_that_stored_submissions_have():
    """A change of this hash breaks the promise that submissions rerun to the same samples."""
    sampler = EmulatorSampler()
    couplers = sampler.edgelist[:300]
    j = {pair: (-2, 0.4, -0.3, 0.7, 0.1)[k % 5] for k, pair in enumerate(couplers)}
    points = Schedule.parse("20@0.4+5").points()
    answer = sampler.sample_ising(
        {couplers[0][0]: 1}, j, num_reads=70, anneal_schedule=points, seed=1
    )
    assert hashlib.sha256(answer.record.sample.tobytes()).hexdigest()[:16] == "694bcf914ba5d3ed"


@pytest.mark.slow
def test_it_predicts_recorded_runs_that_it_was_not_fitted_to():
    shared("hardware/railway-runs.json")
    left_out = [run for run in recorded_runs() if not run.is_fitted]
    predictions = [predict(as_users_get_it("advantage"), run, range(1, 4), 2) for run in left_out]
    errors = np.exp(np.abs([one.log_ratio for one in predictions]))
    assert np.median(errors) <= 1.2
    assert (errors <= 1.5).mean() >= 0.85
    for short, long in short_and_long(predictions):
        assert (long.residual > short.residual) == (long.run.residual > short.run.residual), (
            long.run.name
        )
