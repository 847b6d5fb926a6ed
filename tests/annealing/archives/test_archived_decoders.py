"""Samples from an archive keep the meaning that they had where they were drawn."""

from dataclasses import replace

import pytest
from django.db import transaction

from annealing.core.settings.sampling import Sampling
from annealing.models import Study, Submission
from annealing.services.archive import read_archive, write_archive
from annealing.services.submissions import Request, submit
from networks.core.generated.grid import grid
from networks.services.scenarios import store_scenario
from qubo.core.encode import encode
from qubo.core.encoding import Decoder
from qubo.core.registry import Formulation
from qubo.core.stored import decode_alike
from qubo.models import Qubo
from qubo.services.qubos import store_qubo

pytestmark = pytest.mark.django_db
PAPER = Formulation("published", 1, 4)


@pytest.fixture
def archive(tmp_path):
    """The archive of a study that the database does not have."""
    path = tmp_path / "study.zip"
    with transaction.atomic(), path.open("wb") as file:
        qubo = store_qubo(store_scenario(grid(3)), PAPER)
        study = Study.objects.create(name="elsewhere", designs=[{"network": "grid:3"}])
        study.submissions.add(submit(Request(qubo, Sampling("sa", reads=20)), None))
        write_archive(study, file)
        transaction.set_rollback(True)
    return path


def store_with_another_meaning():
    usual = encode(grid(3), PAPER)
    decoder = Decoder(usual.decoder.matrix[:, ::-1], usual.decoder.constant)
    return store_qubo(store_scenario(grid(3)), PAPER, encoded=replace(usual, decoder=decoder))


def test_an_archive_keeps_its_decoder_where_the_same_matrix_has_another(archive):
    ours = store_with_another_meaning()
    imported = read_archive(archive).submissions.get()
    assert imported.qubo != ours
    assert decode_alike(imported.qubo.encoded, encode(grid(3), PAPER))
    assert imported.content_hash == imported.address()


def test_importing_such_an_archive_again_adds_nothing(archive):
    store_with_another_meaning()
    read_archive(archive)
    read_archive(archive)
    assert Qubo.objects.count() == 2
    assert Submission.objects.count() == 1


def test_an_archive_shares_a_qubo_that_decodes_alike(archive):
    ours = store_qubo(store_scenario(grid(3)), PAPER)
    assert read_archive(archive).submissions.get().qubo == ours
