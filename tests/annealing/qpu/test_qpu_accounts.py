"""Commands share a QPU budget exactly if they give the sampler the same problems."""

import pytest

from annealing.core.settings.anneal import AnnealOptions, SamplingOptions
from annealing.core.settings.samplers import SAMPLERS
from annealing.models import QpuProblem, Submission
from experimentdb.core.hashing import content_hash
from networks.models import Scenario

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


@pytest.mark.parametrize(
    ("given", "released"),
    [
        ({"calls": 3}, "2ce0a36f53bb"),
        ({"calls": 3, "reads": 50}, "c0285c8ce5aa"),
        ({"encoding": "published"}, "512ad14e6454"),
    ],
)
def test_a_command_keeps_the_account_that_release_0_2_0_gave_it(given, released):
    assert content_hash(options(**given).document())[:12] == released


def test_a_request_that_was_paid_on_a_users_row_of_the_network_is_not_paid_again(
    on_qpu, dwave, django_user_model
):
    on_qpu()
    # In release 0.2.0 the command took the row of whoever had stored the network first.
    Scenario.objects.update(owner=django_user_model.objects.create_user("uploader"))
    assert on_qpu().json["experiment"]["submission"] == Submission.objects.get().pk
    assert len(dwave.problems) == 1
