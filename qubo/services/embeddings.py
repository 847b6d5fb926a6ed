"""Storing hardware graphs, and finding embeddings on them."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from time import perf_counter
from typing import Any

from django.contrib.auth.models import User

from experimentdb.core.arrays import pack_arrays
from experimentdb.core.errors import ConsistencyError, InputError, quoted
from qubo.core.embedding.layout import Chains, Layout, NoEmbedding
from qubo.core.embedding.processes import find_best_chains
from qubo.core.embedding.tiling import repeated
from qubo.core.hardware.chip import Chip
from qubo.core.hardware.families import Family
from qubo.core.hardware.placement import EMBEDDING_SECONDS, Placement
from qubo.core.qubo import CouplingGraph
from qubo.models import Embedding, Hardware, Structure
from qubo.services.qubos import structure_columns


def _hardware_columns(chip: Chip) -> dict[str, Any]:
    graph = pack_arrays(qubits=chip.qubits, couplers=chip.couplers)
    return {
        "name": chip.name,
        "family": chip.family,
        "shape": list(chip.shape),
        "graph": graph,
        "properties": dict(chip.properties),
    }


@lru_cache(8)
def _hardware_hash(chip: Chip) -> str:
    return Hardware(**_hardware_columns(chip)).address()


def store_hardware(chip: Chip) -> Hardware:
    row, _ = Hardware.objects.get_or_create_from_parameters(**_hardware_columns(chip))
    return row


def stored_definitions() -> dict[str, Chip]:
    """Return the chips of real solvers that are stored here, by their references."""
    return {
        row.chip.reference: row.chip
        for row in Hardware.objects.exclude(properties={}).order_by("pk")
    }


def stored_definition(reference: str) -> Chip:
    name, _, _ = reference.rpartition("#")
    for row in Hardware.objects.filter(name=name).exclude(properties={}):
        if row.chip.reference == reference:
            return row.chip
    raise InputError(
        f"{quoted(reference)} is none of {', '.join(Family)} and the solver definitions stored here"
    )


def store_placement(placement: Placement) -> dict[str, Any]:
    """Return its document. A definition is stored, so that workers find it without the file."""
    if placement.definition:
        store_hardware(placement.definition)
    return placement.document()


def placement_from(document: Mapping[str, Any]) -> Placement:
    reference = document.get("definition")
    return Placement(**{**document, "definition": reference and stored_definition(reference)})


def find_embedding(
    structure: CouplingGraph, chip: Chip, number: int, timeout: float
) -> Embedding | None:
    """Look up `stored_embedding` for a structure and a chip that may not be stored themselves."""
    row = Structure.objects.find(**structure_columns(structure))
    hardware = Hardware.objects.filter(content_hash=_hardware_hash(chip)).first()
    return stored_embedding(row, hardware, number, timeout) if row and hardware else None


def stored_embedding(
    structure: Structure, hardware: Hardware, number: int, timeout: float
) -> Embedding | None:
    """Return the oldest embedding of this number, if one was found.

    Otherwise return a failed search that had at least `timeout` seconds, since repeating it would
    fail too. None means that a search is worth running.
    """
    rows = structure.embeddings.filter(hardware=hardware, number=number).order_by("pk")
    return rows.filter(reason="").first() or rows.filter(timeout__gte=timeout).first()


def embed(
    structure: Structure,
    hardware: Hardware,
    number: int = 1,
    timeout: float = EMBEDDING_SECONDS,
    owner: User | None = None,
    tick: Callable[[], None] | None = None,
) -> Embedding:
    """Return the structure's embedding of this number, and search for it only if none is stored.

    An embedding on another working graph of the same chip is taken over, and repaired if it no
    longer works. The search ends if `tick` raises.
    A failed search is stored too, as a row with a `reason` and no chains.
    """
    if stored := stored_embedding(structure, hardware, number, timeout):
        return stored
    began = perf_counter()
    origin = _embedding_to_take_over(structure, hardware, number)
    old = origin.chains if origin else None
    chains = None
    reason = ""
    try:
        if old and _still_works(old, structure, hardware):
            chains = old
        else:
            chains = find_best_chains(structure.core, hardware.chip, number, timeout, old, tick)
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
    # If two processes searched at the same time, both continue with the result stored first.
    return stored_embedding(structure, hardware, number, timeout) or row


def stored_tiling(
    tile: CouplingGraph, chip: Chip, number: int, copies: int | None
) -> Embedding | None:
    """Return the oldest embedding of this many copies, or for None one that fills the chip."""
    tile_hash = Structure(**structure_columns(tile)).address()
    tilings = Embedding.objects.filter(
        tile__content_hash=tile_hash, hardware__content_hash=_hardware_hash(chip), number=number
    )
    wanted = {"structure__size": tile.size * copies} if copies else {"fills_chip": True}
    return tilings.filter(**wanted).order_by("pk").first()


def store_tiling(
    tile: CouplingGraph,
    chip: Chip,
    chains: Chains,
    fills_chip: bool,
    placement: Placement,
    seconds: float,
    owner: User | None,
) -> Embedding:
    row, _ = Embedding.objects.get_or_create_from_parameters(
        structure=structure_columns(repeated(tile, len(chains) // tile.size)),
        tile=structure_columns(tile),
        fills_chip=fills_chip,
        hardware=store_hardware(chip),
        number=placement.number,
        chains=chains,
        timeout=placement.timeout,
        seconds=seconds,
        owner=owner,
    )
    return row


def _embedding_to_take_over(
    structure: Structure, hardware: Hardware, number: int
) -> Embedding | None:
    """Return the latest embedding on a chip of this name, or else the oldest on one of its shape."""
    same_shape = structure.embeddings.filter(
        number=number, reason="", hardware__family=hardware.family, hardware__shape=hardware.shape
    )
    return same_shape.filter(hardware__name=hardware.name).last() or same_shape.first()


def _still_works(chains: Chains, structure: Structure, hardware: Hardware) -> bool:
    try:
        Layout.of(structure.core, chains, hardware.chip)
    except ConsistencyError:
        return False
    return True
