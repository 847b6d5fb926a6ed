"""Storing hardware graphs, and finding embeddings on them."""

from collections.abc import Callable
from functools import lru_cache, partial
from time import perf_counter
from typing import Any

from experimentdb.core.arrays import pack_arrays
from experimentdb.core.errors import ConsistencyError
from qubo.core import qubo as plain
from qubo.core.chain_search import find_chains
from qubo.core.chip import Chip
from qubo.core.choices import EMBEDDING_SECONDS
from qubo.core.embedding import Chains, Layout, NoEmbedding
from qubo.core.embedding_process import find_chains_in_process
from qubo.models import Embedding, Hardware, Structure
from qubo.services.qubos import structure_columns


def _hardware_columns(chip: Chip) -> dict[str, Any]:
    graph = pack_arrays(qubits=chip.qubits, couplers=chip.couplers)
    return {"name": chip.name, "family": chip.family, "shape": list(chip.shape), "graph": graph}


@lru_cache(8)
def _hardware_hash(chip: Chip) -> str:
    return Hardware(**_hardware_columns(chip)).address()


def store_hardware(chip: Chip) -> Hardware:
    row, _ = Hardware.objects.get_or_create_from_parameters(**_hardware_columns(chip))
    return row


def find_embedding(
    structure: plain.CouplingGraph, chip: Chip, number: int, timeout: float
) -> Embedding | None:
    """As stored_embedding, for a structure and a chip that may not be stored."""
    row = Structure.objects.find(**structure_columns(structure))
    hardware = Hardware.objects.filter(content_hash=_hardware_hash(chip)).first()
    return stored_embedding(row, hardware, number, timeout) if row and hardware else None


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
    tick: Callable[[], None] | None = None,
) -> Embedding:
    """The structure's embedding of this number, searched for only if none is stored.

    One from another working graph of the same chip is taken over, and repaired if it is broken.
    With `tick` the search runs in a process of its own, and ends if `tick` raises.
    """
    if stored := stored_embedding(structure, hardware, number, timeout):
        return stored
    began, chains, reason = perf_counter(), None, ""
    relatives = structure.embeddings.filter(
        number=number, reason="", hardware__family=hardware.family, hardware__shape=hardware.shape
    )
    origin = relatives.filter(hardware__name=hardware.name).last() or relatives.first()
    old = origin.chains if origin else None
    try:
        if old and _still_works(old, structure, hardware):
            chains = old
        else:
            search = partial(find_chains_in_process, tick=tick) if tick else find_chains
            chains = search(structure.core, hardware.chip, number, timeout, old)
    except NoEmbedding as failure:
        reason = str(failure)
    row, _ = Embedding.objects.get_or_create_from_parameters(
        structure=structure,
        hardware=hardware,
        number=number,
        chains=chains,
        reason=reason,
        origin=origin,
        timeout=timeout,
        seconds=perf_counter() - began,
        owner=owner,
    )
    # Of two that searched at once, both go on with the first one's result.
    return stored_embedding(structure, hardware, number, timeout) or row


def _still_works(chains: Chains, structure: Structure, hardware: Hardware) -> bool:
    try:
        Layout.of(structure.core, chains, hardware.chip)
    except ConsistencyError:
        return False
    return True
