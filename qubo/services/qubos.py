"""Storing QUBOs and their structures."""

from typing import Any

from experimentdb.core.arrays import pack_arrays
from networks.models import Scenario
from qubo.core import qubo as plain
from qubo.core.choices import Formulation
from qubo.core.encode import encode
from qubo.models import Qubo, Structure


def store_qubo(scenario: Scenario, formulation: Formulation, owner: Any = None) -> Qubo:
    qubo = encode(scenario.core, formulation).qubo
    matrix = qubo.triangular
    row, _ = Qubo.objects.get_or_create_from_parameters(
        scenario=scenario,
        qubo_class={
            "structure": structure_columns(qubo.structure),
            "penalty": formulation.penalty,
        },
        encoding=formulation.encoding,
        accuracy=formulation.accuracy,
        candidates=formulation.candidates,
        limits=None if formulation.limits is None else list(formulation.limits),
        matrix=pack_arrays(
            data=matrix.data, indices=matrix.indices, indptr=matrix.indptr, offset=qubo.offset
        ),
        owner=owner,
    )
    return row


def structure_columns(structure: plain.CouplingGraph) -> dict[str, Any]:
    return {"size": structure.size, "pairs": pack_arrays(pairs=structure.pairs)}


def store_structure(structure: plain.CouplingGraph) -> Structure:
    row, _ = Structure.objects.get_or_create_from_parameters(**structure_columns(structure))
    return row
