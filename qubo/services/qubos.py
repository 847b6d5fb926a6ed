"""Storing QUBOs and their structures."""

from typing import Any

from django.contrib.auth.models import User

from experimentdb.core.arrays import pack_arrays
from networks.models import Scenario
from qubo.core import qubo as plain
from qubo.core.encode import encode
from qubo.core.encoding import Encoding
from qubo.core.registry import Formulation
from qubo.core.stored import decode_alike, decoder_hash, matrix_arrays
from qubo.models import Qubo, Structure
from qubo.models.qubo import decoder_columns


def store_qubo(
    scenario: Scenario,
    formulation: Formulation,
    owner: User | None = None,
    encoded: Encoding | None = None,
) -> Qubo:
    """The row of a scenario's QUBO. Give `encoded` if the scenario has been encoded already."""
    encoded = encoded or encode(scenario.core, formulation)
    columns = {
        "scenario": scenario,
        "qubo_class": {
            "structure": structure_columns(encoded.qubo.structure),
            "penalty": formulation.penalty,
        },
        "encoding": formulation.encoding,
        "accuracy": formulation.accuracy,
        "candidates": formulation.candidates,
        "limits": None if formulation.limits is None else list(formulation.limits),
        "matrix": pack_arrays(**matrix_arrays(encoded.qubo)),
        "owner": owner,
        **decoder_columns(encoded),
    }
    row, new = Qubo.objects.get_or_create_from_parameters(**columns)
    if not (new or decode_alike(row.encoded, encoded)):
        # Other code has stored this matrix with another meaning, which its samples must keep.
        variant = decoder_hash(encoded)
        row, _ = Qubo.objects.get_or_create_from_parameters(**columns, variant=variant)
    return row


def structure_columns(structure: plain.CouplingGraph) -> dict[str, Any]:
    return {"size": structure.size, "pairs": pack_arrays(pairs=structure.pairs)}


def store_structure(structure: plain.CouplingGraph) -> Structure:
    row, _ = Structure.objects.get_or_create_from_parameters(**structure_columns(structure))
    return row
