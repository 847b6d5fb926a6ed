"""Everything that writes QUBOs, hardware graphs and embeddings."""

from time import perf_counter
from typing import Any

from experimentdb.core.arrays import pack_arrays
from networks.models import Scenario
from qubo.core.chip import Chip
from qubo.core.choices import EMBEDDING_SECONDS, Formulation
from qubo.core.embedding import NoEmbedding, find_chains
from qubo.core.encode import encode
from qubo.models import Embedding, Hardware, Qubo, Structure


def store_qubo(scenario: Scenario, formulation: Formulation, owner: Any = None) -> Qubo:
    qubo = encode(scenario.core, formulation).qubo
    matrix = qubo.triangular
    row, _ = Qubo.objects.get_or_create_from_parameters(
        scenario=scenario,
        qubo_class={
            "structure": {"size": qubo.size, "pairs": pack_arrays(pairs=qubo.structure.pairs)},
            "penalty": formulation.penalty,
        },
        encoding=formulation.encoding.value,
        accuracy=formulation.accuracy,
        matrix=pack_arrays(
            data=matrix.data, indices=matrix.indices, indptr=matrix.indptr, offset=qubo.offset
        ),
        owner=owner,
    )
    return row


def store_hardware(chip: Chip) -> Hardware:
    row, _ = Hardware.objects.get_or_create_from_parameters(
        name=chip.name,
        family=chip.family,
        shape=list(chip.shape),
        graph=pack_arrays(qubits=chip.qubits, couplers=chip.couplers),
    )
    return row


def stored_embedding(
    structure: Structure, hardware: Hardware, number: int, timeout: float
) -> Embedding | None:
    """The first that was found; else a failure that had at least this much time."""
    rows = structure.embeddings.filter(hardware=hardware, number=number).order_by("pk")
    return rows.filter(reason="").first() or rows.filter(timeout__gte=timeout).first()


def embed(
    structure: Structure,
    hardware: Hardware,
    number: int = 1,
    timeout: float = EMBEDDING_SECONDS,
    owner: Any = None,
) -> Embedding:
    """The structure's embedding of this number, searched for only if none is stored."""
    if stored := stored_embedding(structure, hardware, number, timeout):
        return stored
    began, chains, reason = perf_counter(), None, ""
    try:
        chains = find_chains(structure.core, hardware.chip, number, timeout)
    except NoEmbedding as failure:
        reason = str(failure)
    row, _ = Embedding.objects.get_or_create_from_parameters(
        structure=structure,
        hardware=hardware,
        number=number,
        chains=chains,
        reason=reason,
        timeout=timeout,
        seconds=perf_counter() - began,
        owner=owner,
    )
    # Of two that searched at once, both go on with the first one's result.
    return stored_embedding(structure, hardware, number, timeout) or row
