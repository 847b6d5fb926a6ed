"""What every sampler promises, the QPU's on its stand-in."""

import dimod
import numpy as np
import pytest
from dwave.graphs import pegasus_graph

from annealing.core import samplers
from annealing.core.settings.schedule import Schedule
from qubo.core.hardware.chip import Chip

GRAPH = pegasus_graph(4)
QUBITS = [60, *GRAPH[60]][:9]
CLASSICAL = [name for name in samplers.__all__ if name != "QpuSampler"]


@pytest.fixture(params=samplers.__all__)
def sampler(request):
    if request.param == "QpuSampler":
        request.getfixturevalue("dwave")
        with samplers.QpuSampler() as qpu:
            yield qpu
    elif request.param == "EmulatorSampler":
        yield samplers.EmulatorSampler(Chip.of("P4", "pegasus", (4,), GRAPH))
    else:
        yield getattr(samplers, request.param)()


def model(vartype):
    bqm = dimod.generators.uniform(GRAPH.subgraph(QUBITS), vartype, low=-3, high=3, seed=5)
    bqm.offset = 2.5
    return bqm


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_it_gives_the_reads_asked_for_with_true_energies(sampler, vartype):
    dimod.testing.assert_sampler_api(sampler)
    bqm = model(vartype)
    answer = sampler.sample(bqm, num_reads=70, seed=1)
    assert (answer.vartype.name, set(answer.variables)) == (vartype, set(QUBITS))
    assert answer.record.num_occurrences.sum() == 70
    assert answer.record.energy.dtype == np.float64
    dimod.testing.assert_sampleset_energies(answer, bqm)
    assert bqm == model(vartype)


def test_it_says_whether_it_is_quantum(sampler):
    assert sampler.properties["quantum"] == isinstance(sampler, samplers.QpuSampler)


def test_it_finds_a_small_ground_state(sampler):
    bqm = model("SPIN")
    answer = sampler.sample(
        bqm, num_reads=3000, seed=1, anneal_schedule=Schedule.parse("10").points()
    )
    assert answer.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)


@pytest.mark.parametrize("text", ["1", "20@0.35+5", "20@0.5/1", "reverse:20@0.4+5"])
def test_it_takes_every_kind_of_schedule(sampler, text):
    schedule = Schedule.parse(text)
    start = dict.fromkeys(QUBITS, 1) if schedule.reverse else None
    answer = sampler.sample(
        model("BINARY"), num_reads=5, anneal_schedule=schedule.points(), initial_state=start
    )
    assert answer.record.num_occurrences.sum() == 5


def test_it_takes_a_model_without_couplings_or_biases(sampler):
    assert len(sampler.sample_ising({60: 0}, {}, num_reads=3).variables) == 1


def test_it_warns_of_an_unknown_parameter(sampler):
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        sampler.sample(model("SPIN"), colour="red")


@pytest.mark.parametrize("sampler", CLASSICAL, indirect=True)
def test_a_seed_repeats_classical_samples(sampler):
    def drawn(seed):
        options = {"num_reads": 200, "anneal_schedule": [[0, 0], [0.1, 1]], "seed": seed}
        return sampler.sample(model("SPIN"), **options).record.sample

    assert (drawn(1) == drawn(1)).all()
    assert (drawn(1) != drawn(2)).any()


@pytest.mark.parametrize("sampler", ["EmulatorSampler", "QpuSampler"], indirect=True)
@pytest.mark.parametrize("coupler", [(60, 200), ("a", "b")], ids=str)
def test_a_sampler_on_a_chip_refuses_a_coupler_that_it_lacks(sampler, coupler):
    with pytest.raises(dimod.BinaryQuadraticModelStructureError):
        sampler.sample_ising({}, {coupler: 1})
