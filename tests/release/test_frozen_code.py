"""The frozen code of release 0.1.0 gives what that release gave.

The hashes were taken from the release's own encodings, at commit accbfa7. They never change.
"""

from types import SimpleNamespace

import numpy as np
import pytest

from experimentdb.core.arrays import pack_arrays, unpack_arrays
from qubo.release_0_1_0.candidates import candidates_of
from qubo.release_0_1_0.decoders import decoder_columns
from tests.release.golden_networks import FORMULATIONS, digest, network_row

GOLDEN_HASHES = [
    "9593d573ddf3fe08399431a8",
    "fa5f844d2d24eb940c5dd702",
    "5ee1fbdfb8e3f9c0b4af7f41",
    "6b67133a470c7a6b588184a7",
    "c65167e184a8e3629c791490",
    "bb29774c732fa4e4cd34ee6c",
    "be521ec3e0f272399c4f2900",
]
# Without coefficients no helper bit is set. test_stored_data.py checks those on a real matrix.
ZERO_MATRIX = pack_arrays(data=[], indices=np.zeros(0, int), indptr=np.zeros(5000, int))


@pytest.mark.parametrize(
    ("formulation", "golden"), list(zip(FORMULATIONS, GOLDEN_HASHES, strict=True))
)
def test_candidates_and_decoders_are_those_of_the_release(formulation, golden):
    decoders = []
    for scenario in map(network_row, range(24)):
        qubo = SimpleNamespace(scenario=scenario, matrix=ZERO_MATRIX, **formulation)
        columns = decoder_columns(qubo, candidates_of(scenario, qubo.candidates))
        decoders.append(unpack_arrays(columns["decoder"]))
    assert digest(decoders) == golden
