"""A QUBO and its decoder as named arrays, and back. docs/api.md describes them for other readers.

Nothing here searches for candidates or encodes anything. So stored samples keep their meaning,
whatever becomes of the encoding that made their QUBO.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from experimentdb.core.arrays import Ints
from experimentdb.core.errors import ConsistencyError
from experimentdb.core.hashing import content_hash
from networks.core.candidates.stored import candidate_arrays, check_candidates
from networks.core.model.program import Block
from qubo.core.encoding import Decoder, Encoding
from qubo.core.qubo import QuboMatrix

Arrays = Mapping[str, NDArray[Any]]

_LARGEST_VARIABLE = 2**31
"""Below this, no sum of circuits can overflow 64 bits."""


def matrix_arrays(qubo: QuboMatrix) -> dict[str, Any]:
    matrix = qubo.triangular
    return {
        "data": matrix.data,
        "indices": matrix.indices,
        "indptr": matrix.indptr,
        "offset": qubo.offset,
    }


def matrix_from(arrays: Arrays, blocks: tuple[Block, ...]) -> QuboMatrix:
    size = len(arrays["indptr"]) - 1
    matrix = sparse.csr_array((arrays["data"], arrays["indices"], arrays["indptr"]), (size, size))
    matrix.check_format(full_check=True)
    return QuboMatrix(matrix, float(arrays["offset"]), blocks)


def decoder_arrays(encoded: Encoding) -> dict[str, Ints]:
    """Return the candidates, the decoder, and the bits that a reverse anneal starts from.

    A *term* is one entry of the decoder's matrix: a variable, a bit, and the bit's weight in it.
    """
    terms = encoded.decoder.matrix.tocoo()
    order = np.lexsort((terms.col, terms.row))
    arrays = candidate_arrays(encoded.problem.candidates) | {
        "term_variable": terms.row[order],
        "term_bit": terms.col[order],
        "term_weight": terms.data[order],
        "constant": encoded.decoder.constant,
        "start": encoded.start,
    }
    return {name: values.astype(np.int64) for name, values in arrays.items()}


def decoder_from(arrays: Arrays) -> Decoder:
    places = (arrays["term_variable"], arrays["term_bit"])
    shape = (len(arrays["constant"]), arrays["term_bit"].max(initial=-1) + 1)
    return Decoder(sparse.csr_array((arrays["term_weight"], places), shape), arrays["constant"])


def decode_alike(one: Encoding, other: Encoding) -> bool:
    """Whether every string of bits means the same routes and circuits in both."""
    is_same_problem = (
        one.problem.scenario == other.problem.scenario
        and one.problem.accuracy == other.problem.accuracy
    )
    if not is_same_problem or one.qubo.size != other.qubo.size:
        return False
    theirs = decoder_arrays(other)
    return all(
        np.array_equal(values, theirs[name])
        for name, values in decoder_arrays(one).items()
        if name != "start"
    )


def decoder_hash(encoded: Encoding) -> str:
    """Return the hash that tells apart two QUBOs that differ only in what their bits mean."""
    return content_hash(*decoder_arrays(encoded).values())


def fingerprint(encoded: Encoding) -> str:
    """Return a hash of the QUBO's coefficients and of what its bits mean, whatever it is called."""
    entries = encoded.qubo.triangular.tocoo()
    order = np.lexsort((entries.col, entries.row))
    coefficients = np.array([entries.row, entries.col, entries.data], float)[:, order]
    return content_hash(coefficients, float(encoded.qubo.offset), decoder_hash(encoded))


def check_encoding(encoded: Encoding) -> None:
    """Raise ConsistencyError unless its parts fit each other and the scenario."""
    candidates = encoded.problem.candidates
    check_candidates(candidates, encoded.problem.scenario)
    qubo = encoded.qubo
    entries = qubo.triangular.tocoo()
    decoder = encoded.decoder
    variables, bits_read = decoder.matrix.shape
    largest = abs(decoder.matrix.astype(float)).sum(axis=1) + abs(decoder.constant.astype(float))
    all_variables = candidates.routes + encoded.problem.bundles.kinds
    rules = {
        "its matrix is an upper triangle": (entries.row <= entries.col).all(),
        "its coefficients are finite": np.isfinite(np.append(entries.data, qubo.offset)).all(),
        "its blocks add up to its bits": sum(block.size for block in qubo.blocks) == qubo.size,
        "its decoder gives the routes, or the routes and the circuits": (
            variables in (candidates.routes, all_variables)
        ),
        "its decoder reads only its own bits": bits_read <= qubo.size,
        "its decoder gives numbers below 2^31": (largest < _LARGEST_VARIABLE).all(),
        "its start is a 0 or 1 for each bit": (
            encoded.start.shape == (qubo.size,) and (encoded.start <= 1).all()
        ),
    }
    for rule, holds in rules.items():
        if not holds:
            raise ConsistencyError(f"the QUBO breaks the rule that {rule}")
