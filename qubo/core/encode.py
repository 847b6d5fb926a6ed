"""From a scenario to its QUBO, with a check of what a plugin's encoding returns."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Ints
from experimentdb.core.errors import ConsistencyError
from networks.core.model.problem import Problem, build_problem
from networks.core.model.program import Block
from networks.core.scenario import Scenario
from qubo.core.encoding import Decoder, Encoding
from qubo.core.qubo import QuboMatrix
from qubo.core.registry import ENCODINGS, Formulation
from qubo.core.stored import check_encoding


def encode(scenario: Scenario, formulation: Formulation) -> Encoding:
    problem = build_problem(scenario, formulation.accuracy, formulation.candidates)
    return encode_problem(problem, formulation)


def encode_problem(problem: Problem, formulation: Formulation) -> Encoding:
    """Write the problem in bits. Raise ConsistencyError if a plugin's answer cannot be used."""
    built = formulation.entry.build(problem, formulation)
    if formulation.encoding in ENCODINGS.built_in:
        return built
    try:
        return _checked(built)
    except ConsistencyError as fault:
        raise ConsistencyError(
            f"the encoding {formulation.encoding!r} is faulty: {fault}"
        ) from None


def _checked(built: Encoding) -> Encoding:
    """Return a plugin's encoding in the types that are stored, so that it decodes alike later."""
    _require_type(built, Encoding, "what it returns")
    _require_type(built.problem, Problem, "`problem`")
    _require_type(built.qubo, QuboMatrix, "`qubo`")
    _require_type(built.decoder, Decoder, "`decoder`")
    _check_penalties(built)
    start = _integers(built.start, "`start`")
    if start.shape != (built.qubo.size,) or not np.isin(start, (0, 1)).all():
        raise ConsistencyError(f"`start` must be a 0 or 1 for each of the {built.qubo.size} bits")
    encoded = replace(
        built,
        qubo=_checked_qubo(built.qubo),
        decoder=_checked_decoder(built),
        start=start.astype(np.uint8),
    )
    check_encoding(encoded)
    return encoded


def _checked_qubo(qubo: QuboMatrix) -> QuboMatrix:
    try:
        blocks = tuple(Block(str(name), int(size)) for name, size in qubo.blocks)
    except (TypeError, ValueError):
        raise ConsistencyError("the QUBO's blocks must be pairs of a name and a size") from None
    return replace(qubo, blocks=blocks)


def _checked_decoder(built: Encoding) -> Decoder:
    given = built.decoder.matrix
    if np.ndim(given) != 2:
        raise ConsistencyError("the decoder's matrix must have rows and columns")
    matrix = sparse.csr_array(given, copy=True)
    matrix.data = _integers(matrix.data, "the decoder's matrix")
    rows, columns = matrix.shape
    routes = built.problem.candidates.routes
    routes_and_paths = routes + built.problem.bundles.kinds
    if rows not in (routes, routes_and_paths) or columns > built.qubo.size:
        raise ConsistencyError(
            f"the decoder's matrix is {rows} × {columns}. It needs a row per route ({routes}) or "
            f"per route and circuit path ({routes_and_paths}), and at most a column per bit "
            f"({built.qubo.size})"
        )
    constant = _integers(built.decoder.constant, "the decoder's constant")
    if constant.shape != (rows,):
        raise ConsistencyError(
            f"the decoder's constant must have the shape ({rows},), not {constant.shape}"
        )
    return Decoder(matrix, constant)


def _check_penalties(built: Encoding) -> None:
    for name, by_kind in (("weights", built.weights), ("thresholds", built.thresholds)):
        if not isinstance(by_kind, dict) or not all(isinstance(x, Real) for x in by_kind.values()):
            raise ConsistencyError(f"`{name}` must be a dict with a number per kind of constraint")
    for kind in built.thresholds:
        if kind not in built.weights:
            raise ConsistencyError(f"`thresholds` has {kind!r}, which `weights` lacks")


def _require_type(value: object, wanted: type, name: str) -> None:
    if not isinstance(value, wanted):
        raise ConsistencyError(
            f"{name} must be of the class {wanted.__name__}, not {type(value).__name__}"
        )


def _integers(values: Any, name: str) -> Ints:
    """Convert whole numbers of any type, such as 1.0 or True. Refuse to round others."""
    array = np.asarray(values)
    is_numeric = array.dtype.kind in "biuf"
    if not (is_numeric and np.isfinite(array).all() and (array % 1 == 0).all()):
        raise ConsistencyError(f"{name} must hold only whole numbers")
    return array.astype(np.int64)
