"""A result belongs to the QUBO that was sampled, and not to the name of its encoding."""

from dataclasses import replace

import pytest

from annealing.core.settings.parameters import varying_settings
from annealing.models import Study, Submission
from annealing.services.anneals import request_anneal
from annealing.statistics import summaries
from experimentdb.models import Job
from networks.core.generated.grid import grid
from networks.services.scenarios import store_scenario
from qnet.extend import published_encoding
from qubo.core.registry import ENCODINGS
from qubo.models import Qubo
from tests.plugins import encoding as plugin
from tests.support import text_of

pytestmark = pytest.mark.django_db
DESIGN = (
    'name = "mine"\nnetwork = "grid:3"\nencoding = "mirrored"\nsampler = "sa"\npenalty = [2, 4]\n'
)


@pytest.fixture
def weigh(monkeypatch):
    """A function that edits the plugin, so that it multiplies the penalty by a factor."""

    def edit(factor):
        def build(problem, formulation):
            return published_encoding(problem, factor * formulation.penalty)

        monkeypatch.setattr(plugin, "MIRRORED", replace(plugin.MIRRORED, build=build))
        vars(ENCODINGS).pop("_added", None)

    monkeypatch.setenv("QNET_ENCODINGS", "tests.plugins.encoding:MIRRORED")
    edit(1)
    yield edit
    vars(ENCODINGS).pop("_added", None)


@pytest.fixture
def run_study(qnet, write, weigh, inline_workers):
    def run(reads=20):
        finished = qnet("study", write(f"{DESIGN}reads = {reads}", "mine.toml"))
        assert finished.status == 0, finished.err
        return finished.out + finished.err

    return run


def reads_by_qubo():
    submissions = Study.objects.get().submissions.order_by("qubo")
    totals = {}
    for qubo, reads in submissions.values_list("qubo", "reads"):
        totals[qubo] = totals.get(qubo, 0) + reads
    return list(totals.values())


def test_an_edited_encoding_is_sampled_anew_and_kept_apart(run_study, weigh, admin_client):
    run_study()
    assert varying_settings(summaries(Submission.objects)) == ["penalty"]
    weigh(3)
    assert "now gives another QUBO of grid:3" in run_study()
    assert reads_by_qubo() == [20, 20, 20, 20]
    assert varying_settings(summaries(Submission.objects)) == ["penalty", "qubo"]
    page = text_of(admin_client.get(Study.objects.get().get_absolute_url()))
    assert "An encoding was edited" in page
    for submission in Submission.objects.all():
        assert f"QUBO {submission.qubo_id}" in page
    assert "nothing to add" in run_study()


def test_an_edit_that_is_undone_finds_its_samples_again(run_study, weigh):
    run_study()
    weigh(3)
    run_study()
    weigh(1)
    said = run_study()
    assert "nothing to add" in said
    qubos = Qubo.objects.order_by("pk").values_list("pk", flat=True)
    assert [f"than QUBO {pk}," in said for pk in qubos] == [False, False, True, True]


def test_reads_of_release_0_2_0_count_only_for_the_qubo_that_they_are_of(run_study, weigh):
    run_study()
    for job in Job.objects.filter(kind="sample"):
        settings_alone, _ = job.arguments["cell"].split()
        Job.objects.filter(pk=job.pk).update(arguments=job.arguments | {"cell": settings_alone})
    assert "nothing to add" in run_study()
    weigh(3)
    run_study()
    run_study(reads=30)
    assert reads_by_qubo() == [20, 20, 30, 30]


def test_the_site_anneals_again_after_an_edit(weigh):
    scenario = store_scenario(grid(3))
    arguments = {"sampler": "sa", "encoding": "mirrored", "reads": 5, "seed": 1}
    first = request_anneal(scenario, arguments, None)
    assert request_anneal(scenario, arguments, None) == first
    weigh(3)
    assert request_anneal(scenario, arguments, None) != first
