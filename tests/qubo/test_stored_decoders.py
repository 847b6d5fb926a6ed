"""A stored QUBO holds its own decoder."""

from dataclasses import replace

import numpy as np
import pytest

from experimentdb.core.arrays import pack_arrays, unpack_arrays
from experimentdb.core.errors import ConsistencyError
from networks.core.generated.grid import grid
from networks.services.scenarios import store_scenario
from qubo.core.encode import encode
from qubo.core.encoding import Decoder
from qubo.core.registry import Formulation
from qubo.models import Qubo
from qubo.services.qubos import store_qubo
from tests.support import random_scenario, text_of

pytestmark = pytest.mark.django_db
PAPER = Formulation("published", 1, 4)
RELEASED_COLUMNS = (
    "scenario",
    "qubo_class",
    "encoding",
    "accuracy",
    "candidates",
    "limits",
    "matrix",
)


def released_columns(row):
    return {name: getattr(row, name) for name in RELEASED_COLUMNS}


@pytest.mark.parametrize(
    "formulation",
    [PAPER, Formulation("compact", 3, None, None), Formulation("compact", 2, 3, (), "wide")],
)
def test_a_stored_qubo_decodes_as_the_one_that_was_stored(formulation):
    scenario = random_scenario(115, 4, 6)
    built = encode(scenario, formulation)
    row = store_qubo(store_scenario(scenario), formulation)
    stored = Qubo.objects.get(pk=row.pk).encoded
    bits = np.random.default_rng(1).integers(0, 2, (200, built.qubo.size), np.uint8)
    assert built.qubo.size > 0
    assert np.array_equal(stored.variables(bits), built.variables(bits))
    assert np.array_equal(stored.qubo.energies(bits), built.qubo.energies(bits))
    assert np.array_equal(stored.start, built.start)
    assert stored.qubo.blocks == built.qubo.blocks
    assert stored.thresholds == built.thresholds


def test_a_qubo_opens_when_its_encoding_is_no_longer_installed(admin_client):
    row = store_qubo(store_scenario(grid(3)), PAPER)
    Qubo._base_manager.filter(pk=row.pk).update(encoding="uninstalled")
    assert "66" in text_of(admin_client.get(row.get_absolute_url()))
    assert admin_client.get(f"/api/v1/qubos/{row.pk}/").status_code == 200


def test_one_matrix_with_two_meanings_gives_two_rows():
    scenario = store_scenario(grid(3))
    first = store_qubo(scenario, PAPER)
    decoder = first.encoded.decoder
    otherwise = replace(first.encoded, decoder=Decoder(decoder.matrix[:, ::-1], decoder.constant))
    second = store_qubo(scenario, PAPER, encoded=otherwise)
    assert second != first
    assert (second.encoded.decoder.matrix != decoder.matrix).nnz > 0
    assert store_qubo(scenario, PAPER, encoded=otherwise) == second
    assert store_qubo(scenario, PAPER) == first


def test_a_row_can_still_be_made_from_the_columns_of_the_first_release():
    row = store_qubo(store_scenario(grid(3)), PAPER)
    columns = released_columns(row)
    Qubo.objects.all().delete()
    again, new = Qubo.objects.get_or_create_from_parameters(**columns)
    assert new
    assert again.content_hash == row.content_hash
    assert np.array_equal(again.encoded.start, row.encoded.start)
    with pytest.raises(ConsistencyError, match="not what its scenario encodes to"):
        Qubo.objects.get_or_create_from_parameters(**columns | {"accuracy": 2})


@pytest.mark.parametrize(
    ("name", "damage", "complaint"),
    [
        ("legs", lambda legs: legs + 1000, "not numbered demand by demand"),
        ("first_route", lambda first: first[:-1], "not numbered demand by demand"),
        ("first_leg", lambda first: first[::-1], "not numbered demand by demand"),
        ("path_nodes", lambda nodes: nodes + 1, "leaves the fibres"),
        ("legs", lambda legs: np.roll(legs, 1), "does not join the ends"),
        ("term_bit", lambda bits: bits + 60, "reads only its own bits"),
        ("term_weight", lambda weights: weights << 40, "numbers below"),
        ("constant", lambda constant: np.append(constant, 0), "gives the routes"),
        ("start", lambda start: start[1:], "its start"),
        ("legs", lambda legs: legs + 0.5, "64-bit integers"),
    ],
)
def test_a_decoder_that_does_not_fit_is_refused(name, damage, complaint):
    row = store_qubo(store_scenario(grid(3)), PAPER)
    arrays = unpack_arrays(row.decoder)
    arrays[name] = damage(arrays[name])
    damaged = Qubo(**released_columns(row), decoder=pack_arrays(**arrays), blocks=row.blocks)
    with pytest.raises(ConsistencyError, match=complaint):
        damaged.prepare()
