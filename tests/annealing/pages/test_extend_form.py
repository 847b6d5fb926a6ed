"""The Extend form keeps a study's own samplers, and lets no request name new code to import."""

import json
import sys

import pytest

from annealing.core.sampling.external import named_sampler
from annealing.models import Study
from experimentdb.models import Job

pytestmark = pytest.mark.django_db
MODULE = "lab_samplers"
OWN = f"{MODULE}:Guessing"
SOURCE = """
import dimod

class Guessing:
    parameters = properties = {}

    def sample(self, bqm, num_reads=1, mode="", depth=0):
        return dimod.RandomSampler().sample(bqm, num_reads=num_reads)

class Paid(Guessing):
    properties = {"quantum": True}
"""


def forget_module():
    sys.modules.pop(MODULE, None)
    named_sampler.cache_clear()


@pytest.fixture
def module_file(write, monkeypatch):
    path = write(SOURCE, f"{MODULE}.py")
    monkeypatch.syspath_prepend(path.parent)
    yield path
    forget_module()


@pytest.fixture
def study_with(qnet, write, inline_workers, module_file):
    """Runs a study file with these samplers, and leaves this process without their module."""

    def run(*samplers, in_cells=False):
        lines = ['network = "grid:4"', "accuracy = 2", "reads = 4"]
        if in_cells:
            lines += [f"[[cells]]\nsampler = {json.dumps(sampler)}" for sampler in samplers]
        else:
            lines.append(f"sampler = {json.dumps(samplers)}")
        finished = qnet("study", write("\n".join(lines), "own.toml"))
        assert finished.status == 0, finished.err
        forget_module()
        return Study.objects.get()

    return run


def extend(client, study, **changes):
    """Post the form as a browser would, which can tick only the boxes that the page has."""
    address = f"/studies/{study.pk}/extend/"
    form = client.get(address).context["form"]
    ticked = [box.data["value"] for box in form["sampler"] if box.data["selected"]]
    return client.post(address, form.initial | {"sampler": ticked} | changes)


def reads_by_sampler(study):
    reads = {}
    for row in study.submissions.all():
        reads[row.sampler] = reads.get(row.sampler, 0) + row.requested_reads
    return reads


@pytest.mark.parametrize("in_cells", [False, True])
def test_more_reads_go_to_every_sampler_of_the_study(admin_client, study_with, drain, in_cells):
    study = study_with("SA", OWN, in_cells=in_cells)
    extend(admin_client, study, reads="7", launch="")
    drain()
    assert reads_by_sampler(study) == {"sa": 7, OWN: 7}


@pytest.mark.parametrize(
    "written",
    [
        OWN,
        f"{OWN}  mode=Fast depth=2",
        "dimod.reference.samplers:RandomSampler",
        "tests.plugins.sampler:OnKingsGraph",
    ],
)
def test_an_unchanged_form_adds_nothing_however_the_file_wrote_it(
    admin_client, study_with, written
):
    proposal = extend(admin_client, study_with(written)).context["proposal"]
    assert len(proposal.design.cells) == 1
    assert proposal.estimate.submissions == 0


def test_a_registered_sampler_can_join_the_studys_own(admin_client, study_with, drain):
    study = study_with(OWN)
    extend(admin_client, study, sampler=[OWN, "sa"], launch="")
    drain()
    assert reads_by_sampler(study) == {"sa": 4, OWN: 4}


def test_the_site_does_not_import_the_studys_sampler(admin_client, study_with):
    response = extend(admin_client, study_with(OWN), reads="7", launch="")
    assert response.status_code == 302
    assert MODULE not in sys.modules


@pytest.mark.parametrize("new", [f"{MODULE}:Paid", f"{OWN} depth=3"])
def test_a_request_cannot_name_another_class_or_parameter(admin_client, study_with, new):
    response = extend(admin_client, study_with(OWN), sampler=[new], launch="")
    assert "sampler" in response.context["form"].errors
    assert MODULE not in sys.modules


def test_a_document_that_never_ran_here_gets_nothing_imported(admin_client, module_file):
    """An archive brings such a study: documents, and no jobs."""
    study = Study.objects.create(name="theirs", designs=[{"network": "grid:4", "sampler": OWN}])
    [error] = extend(admin_client, study, launch="").context["form"].non_field_errors()
    assert "run the study's file" in error
    assert not Job.objects.exists()
    assert MODULE not in sys.modules


def test_the_studys_quantum_sampler_still_needs_the_permission(
    client, django_user_model, study_with
):
    study = study_with(f"{MODULE}:Paid")
    client.force_login(django_user_model.objects.create_user("curator", is_staff=True))
    [error] = extend(client, study, reads="7", launch="").context["form"].non_field_errors()
    assert "QPU time needs its own permission" in error


def test_a_worker_without_the_module_says_so(admin_client, study_with, module_file, drain):
    study = study_with(OWN)
    module_file.unlink()
    extend(admin_client, study, reads="7", launch="")
    drain()
    error = Job.objects.get(state="failed").error
    assert f"on this worker: cannot import '{OWN}'" in error
    assert "PYTHONPATH" in error
