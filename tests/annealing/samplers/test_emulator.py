import dimod
import numpy as np
import pytest
from dwave.embedding import chain_breaks as ocean
from dwave.embedding.chain_strength import scaled, uniform_torque_compensation
from dwave.graphs import zephyr_graph
from dwave.system.coupling_groups import coupling_groups

from annealing.core.samplers import EmulatorSampler
from annealing.core.samplers.base import fractions
from annealing.core.sampling.chains import chain_strength, resolve_chains
from annealing.core.sampling.reads import EmbeddedProblem, draw
from annealing.core.settings.chip import EmulatorModel
from annealing.core.settings.sampling import ChainBreaks, ChainRule, Sampling
from annealing.core.settings.schedule import Schedule
from qubo.core.embedding.chain_search import find_chains
from qubo.core.embedding.layout import Layout
from qubo.core.encode import encode
from qubo.core.hardware.chip import ideal_chip
from qubo.core.hardware.solver_definition import read_definition
from qubo.core.registry import Formulation
from tests.support import line, shared

ENCODED = encode(line(("A", "C", 60), ("B", "C", 30)), Formulation("published", 1, 4))
QUBO = ENCODED.qubo


@pytest.fixture(scope="module")
def layout():
    chip = ideal_chip("pegasus")
    chains = find_chains(QUBO.structure, chip, 1, 10)
    taken = {qubit for chain in chains for qubit in chain}
    for chain in chains:  # Longer than they need be, so that they can break.
        for _ in range(2):
            chain.append(next(q for own in chain for q in chip.graph[own] if q not in taken))
            taken.add(chain[-1])
    return Layout.of(QUBO.structure, chains, chip)


def test_in_the_thermal_model_a_pause_is_a_run_of_sweeps_at_one_temperature():
    s = fractions(Schedule.parse("100@0.35+20").points())
    assert len(s) == 1200
    assert s[-1] == 1
    assert np.isclose(s, 0.35).sum() == 201


@pytest.mark.parametrize("model", EmulatorModel)
def test_auto_scaling_makes_the_size_of_a_model_irrelevant_and_drowns_small_biases(model):
    def share_down(h):
        answer = EmulatorSampler(model=model).sample_ising(h, {}, num_reads=2000, seed=1)
        return (answer.record.sample[:, 0] < 0).mean()

    assert share_down({30: 1e-4}) == 1
    assert share_down({30: 1e-4, 31: 1}) < 0.6


@pytest.mark.parametrize("model", EmulatorModel)
def test_control_noise_can_overturn_a_small_bias(model):
    def downs(noise):
        sampler = EmulatorSampler(noise=noise, model=model)
        answers = (sampler.sample_ising({30: 0.6, 31: 4}, {}, seed=seed) for seed in range(30))
        return sum(answer.first.sample[30] < 0 for answer in answers)

    assert downs(0) == 30 > downs(1)


def test_on_zephyr_it_has_the_ranges_of_the_recorded_advantage2():
    recorded = read_definition(shared("hardware/advantage2-solver.json.gz")).properties
    ours = EmulatorSampler(ideal_chip("zephyr")).properties
    for name in ("h_range", "extended_j_range", "per_group_coupling_range"):
        assert ours[name] == recorded[name]


def test_on_zephyr_the_couplings_of_each_group_are_scaled_into_their_range():
    graph = zephyr_graph(12)
    group = max(coupling_groups(graph), key=len)
    answer = EmulatorSampler(ideal_chip("zephyr")).sample_ising({}, dict.fromkeys(group, -2))
    assert answer.info["scale"] == pytest.approx(2 * len(group) / 13)
    assert answer.info["scale"] > 1


def test_the_thermal_model_keeps_the_ranges_of_release_0_1_0_on_zephyr():
    sampler = EmulatorSampler(ideal_chip("zephyr"), model="thermal")
    assert sampler.sample_ising({0: 12}, {}).info["scale"] == 3


def test_chain_rules_are_oceans():
    model = QUBO.ising()
    assert chain_strength(model, ChainRule.TORQUE) == pytest.approx(
        uniform_torque_compensation(model.to_bqm())
    )
    assert chain_strength(model, ChainRule.SCALED) == pytest.approx(scaled(model.to_bqm()))


def test_weak_chains_break_and_strong_ones_hold(layout):
    weak, strong = (draw(QUBO, layout, Sampling(chain_strength=c, reads=200)) for c in (0.02, 20))
    assert weak.chain_breaks.mean() > 0.05
    assert strong.chain_breaks.mean() < 0.05


def test_discarding_keeps_exactly_the_reads_whose_chains_are_whole(layout):
    reads = draw(QUBO, layout, Sampling(chain_strength=1.5, reads=200))
    whole = reads.bits[reads.chain_breaks == 0]
    assert 0 < len(whole) < 200
    assert reads.kept(ChainBreaks.DISCARD).bits.tolist() == whole.tolist()


def test_broken_chains_are_resolved_by_each_method(layout):
    spins = np.random.default_rng(1).choice(np.int8([-1, 1]), (4000, len(layout.qubits)))
    chains = np.split(np.arange(len(layout.qubits)), layout.first[1:-1])
    by = {method: resolve_chains(spins, layout, QUBO.ising(), method, 1) for method in ChainBreaks}
    bits, breaks = by[ChainBreaks.MAJORITY]
    assert (bits == (ocean.majority_vote((spins, range(spins.shape[1])), chains)[0] > 0)).all()
    assert breaks == pytest.approx(
        ocean.broken_chains((spins, range(spins.shape[1])), chains).mean(axis=1)
    )
    share = (spins[:, chains[0]] > 0).mean(axis=1)
    some = share == np.unique(share)[1]
    assert by[ChainBreaks.WEIGHTED_RANDOM][0][some, 0].mean() == pytest.approx(
        share[some][0], abs=0.05
    )
    assert (
        QUBO.energies(by[ChainBreaks.MINIMIZE_ENERGY][0]).mean() < QUBO.energies(bits).mean() / 1.5
    )


def test_a_spin_reversal_changes_the_problem_and_not_its_energies(layout):
    bits = np.random.default_rng(1).integers(0, 2, QUBO.size, np.uint8)
    plain, flipped = (EmbeddedProblem(QUBO, layout, Sampling(), k, bits) for k in (0, 1))
    assert plain.bqm != flipped.bqm
    assert flipped.bqm.energy(flipped.start) == pytest.approx(QUBO.energies(bits[None])[0])
    assert (flipped.reads(dimod.as_samples(flipped.start)[0], 1).bits == bits).all()


def test_a_shallow_reverse_anneal_keeps_its_start_and_a_deep_one_forgets_it(layout):
    start = ENCODED.start
    assert QUBO.energies(start[None])[0] == ENCODED.decode(start[None]).cost[0] == 3

    def kept(depth):
        reads = draw(
            QUBO,
            layout,
            Sampling(schedule=f"reverse:10@{depth}+5", reads=100, spin_reversals=3),
            start,
        )
        return (reads.bits == start).all(axis=1).mean()

    assert kept(0.95) > 0.9 > 0.5 > kept(0.05)
