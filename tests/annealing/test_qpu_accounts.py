"""Commands share a QPU budget exactly if they give the sampler the same problems."""

import pytest

from annealing.core.options import AnnealOptions, SamplingOptions
from annealing.core.registry import SAMPLERS
from annealing.models import QpuProblem

pytestmark = pytest.mark.django_db


def options(reads=None, schedule=None, chain_strength=None, **others):
    sampling = SamplingOptions(reads=reads, schedule=schedule, chain_strength=chain_strength)
    return AnnealOptions(sampler=SAMPLERS.get("qpu"), sampling=sampling, **others)


@pytest.mark.parametrize(
    "default_of_a_whole_qubo",
    [{"reads": 1000}, {"schedule": "100"}, {"chain_strength": "local"}, {"encoding": "compact"}],
)
def test_an_option_that_changes_the_rounds_changes_the_account(default_of_a_whole_qubo):
    assert options(calls=3, **default_of_a_whole_qubo).document() != options(calls=3).document()


def test_a_default_that_is_spelt_out_keeps_the_account_of_a_whole_qubo():
    assert options(accuracy=2, reads=1000).document() == options(accuracy=2).document()


def test_two_commands_with_other_reads_have_two_accounts(qnet, dwave):
    command = ("anneal", "grid:4", "--sampler=qpu", "--calls=1")
    qnet(*command)
    qnet(*command, "--reads=1000")
    assert len(set(QpuProblem.objects.values_list("account", flat=True))) == 2


def test_an_account_of_release_0_2_0_goes_on(qnet, dwave, monkeypatch):
    command = ("anneal", "grid:4", "--sampler=qpu", "--calls=2", "--budget=0.06")
    with monkeypatch.context() as released:
        released.setattr(AnnealOptions, "document", AnnealOptions.released_document)
        qnet(*command)
    assert len(dwave.problems) == 1
    assert "reached the QPU budget" in qnet(*command).err
    assert len(dwave.problems) == 1
