"""What qnet makes of the mistakes that the author of an encoding may make."""

from dataclasses import replace

import numpy as np
import pytest

import qnet
from qnet.extend import Decoder, EncodingEntry, published_encoding
from qubo.core.encode import encode
from qubo.core.registry import ENCODINGS, Formulation
from qubo.core.stored import decode_alike


@pytest.fixture
def encode_changed(monkeypatch):
    """Encode with a plugin that returns the published encoding after the given change."""

    def run(change):
        entry = EncodingEntry("mine", lambda problem, _: change(published_encoding(problem, 4)))
        monkeypatch.setitem(vars(ENCODINGS), "_added", {"mine": entry})
        return encode(qnet.read("grid:3"), Formulation("mine", 1))

    return run


def with_matrix(encoded, matrix):
    return replace(encoded, decoder=Decoder(matrix, encoded.decoder.constant))


MISTAKES = {
    "Encoding, not NoneType": lambda e: None,
    "QuboMatrix, not csr_array": lambda e: replace(e, qubo=e.qubo.triangular),
    "blocks must be pairs": lambda e: replace(e, qubo=replace(e.qubo, blocks=None)),
    "blocks add up": lambda e: replace(e, qubo=replace(e.qubo, blocks=())),
    "only whole numbers": lambda e: with_matrix(e, e.decoder.matrix / 2),
    "a row per route": lambda e: with_matrix(e, e.decoder.matrix[1:]),
    "must have rows and columns": lambda e: with_matrix(e, None),
    "constant must have the shape": lambda e: replace(e, decoder=Decoder(e.decoder.matrix, 0)),
    "`start` must be a 0 or 1": lambda e: replace(e, start=2 * e.start.astype(int) - 1),
    "`weights` must be a dict": lambda e: replace(e, weights=4),
    "which `weights` lacks": lambda e: replace(e, weights={}),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named_with_its_encoding(encode_changed, message):
    with pytest.raises(qnet.ConsistencyError, match=f"'mine' is faulty: .*{message}"):
        encode_changed(MISTAKES[message])


def test_a_dense_matrix_of_whole_floats_means_the_same_as_integers(encode_changed):
    dense = encode_changed(lambda e: with_matrix(e, e.decoder.matrix.toarray().astype(float)))
    assert dense.decoder.matrix.dtype == np.int64
    assert decode_alike(dense, encode_changed(lambda e: e))
