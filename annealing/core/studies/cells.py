"""The cells of a study. Each is one combination of the values of its axes."""

from dataclasses import fields, replace
from typing import Any, NamedTuple

from annealing.core.methods.rounds import rounds_within
from annealing.core.methods.tiles.search import MOST_TILE_BITS, TILE_BITS
from annealing.core.settings.anneal import MOST_CALLS, MOST_ROUNDS
from annealing.core.settings.sampling import (
    CALLS,
    ROUND_DEFAULTS,
    ROUNDS,
    TILE_DEFAULTS,
    ChainBreaks,
    Sampling,
    usual_chain_rule,
)
from annealing.core.settings.values import Parser, flag, whole_from
from experimentdb.core.errors import InputError
from qubo.core.hardware.families import Family
from qubo.core.hardware.placement import Placement, hardware_fields
from qubo.core.registry import ENCODINGS, Formulation

DECOMPOSITION_AXES: dict[str, Parser] = {
    "decompose": flag,
    "calls": whole_from(1, MOST_CALLS),
    "tile_bits": whole_from(2, MOST_TILE_BITS),
    "rounds": whole_from(1, MOST_ROUNDS),
}
WHOLE_QUBO_AXES = ("encoding", "accuracy", "penalty", "limits", "copies", "embeddings")
"""The axes that a decomposition has no use for."""

Point = dict[str, Any]
"""One checked value per axis."""


class NetworkSource(NamedTuple):
    """Where a cell's scenario comes from."""

    network: str
    """A file, or a name such as `grid:6`."""
    traffic_seed: int


class QuboSource(NamedTuple):
    """All that decides a cell's QUBO. Cells that agree in it share one."""

    source: NetworkSource
    formulation: Formulation


class Cell(NamedTuple):
    """One combination of settings, on one embedding.

    `sampling.reads` counts all of its reads, which may be split over several submissions.
    """

    source: NetworkSource
    formulation: Formulation
    placement: Placement
    sampling: Sampling
    names_model: bool = False
    """Whether its design says which model the emulator runs."""

    @property
    def qubo_source(self) -> QuboSource:
        return QuboSource(self.source, self.formulation)


class DecompositionCell(NamedTuple):
    """One decomposition of a network. `sampling` is that of each round."""

    source: NetworkSource
    candidates: str
    placement: Placement
    sampling: Sampling
    rounds: int
    """The most that are run."""
    tile_bits: int
    """0 where each round is one small QUBO."""
    names_model: bool = False


def cell_at(point: Point, timeout: float, scale: float) -> Cell | DecompositionCell:
    """A point is a decomposition if it has any of their axes, unless `decompose` is false."""
    if point.get("decompose", any(key in point for key in DECOMPOSITION_AXES)):
        return _decomposition_at(point, timeout, scale)
    encoding = point.get("encoding", Formulation.encoding)
    defaults = {
        "penalty": ENCODINGS.get(encoding).penalty,
        "chain_strength": usual_chain_rule(encoding),
    }
    point = defaults | point
    sampling = _sampling_at(point, scale)
    return Cell(
        source=_source_at(point, sampling),
        formulation=Formulation(**_arguments_for(Formulation, point)),
        placement=_placement_at(point, sampling, timeout),
        sampling=sampling,
        names_model=_names_model(point, sampling),
    )


def _decomposition_at(point: Point, timeout: float, scale: float) -> DecompositionCell:
    is_tiled = "calls" in point or "tile_bits" in point
    if is_tiled and "rounds" in point:
        raise InputError(
            "calls and tile_bits are for tiles, and rounds is for single small QUBOs; "
            "to compare the two, give each a [[cells]] table"
        )
    defaults = TILE_DEFAULTS if is_tiled else ROUND_DEFAULTS
    sampling = _sampling_at(defaults | point | {"copies": 1}, scale)
    rounds = point.get("rounds", ROUNDS)
    if is_tiled:
        rounds = rounds_within(point.get("calls", CALLS), sampling)
    if not rounds:
        raise InputError("the calls are too few for one round of so many reads or spin reversals")
    if is_tiled and sampling.chain_breaks is ChainBreaks.DISCARD:
        raise InputError(
            "tiles would lose nearly all reads if those with broken chains were discarded"
        )
    return DecompositionCell(
        source=_source_at(point, sampling),
        candidates=point.get("candidates", Formulation.candidates),
        # Complete graphs always get the same embedding, so another number would only repeat the run.
        placement=_placement_at(point | {"embeddings": 1}, sampling, timeout),
        sampling=sampling,
        rounds=rounds,
        tile_bits=point.get("tile_bits", TILE_BITS) if is_tiled else 0,
        names_model=_names_model(point, sampling),
    )


def _source_at(point: Point, sampling: Sampling) -> NetworkSource:
    return NetworkSource(point["network"], point.get("traffic_seed", sampling.seed))


def _sampling_at(point: Point, scale: float) -> Sampling:
    sampling = Sampling(**_arguments_for(Sampling, point))
    scaled_reads = max(round(sampling.reads * scale), sampling.spin_reversals, 1)
    return replace(sampling, reads=scaled_reads)


def _placement_at(point: Point, sampling: Sampling, timeout: float) -> Placement:
    placement = Placement(
        **hardware_fields(point.get("hardware", Family.PEGASUS)),
        dead_qubits=point.get("dead_qubits", 0),
        number=point.get("embeddings", 1),
        timeout=timeout,
    )
    if sampling.sampler.emulated:
        return placement
    # Only the emulator's graph can be chosen. The embedding's number stays even for a sampler
    # without chains, so that all samplers of a study draw equally many reads.
    return Placement(number=placement.number, timeout=timeout)


def _names_model(point: Point, sampling: Sampling) -> bool:
    return "emulator_model" in point and sampling.emulator_model is not None


def _arguments_for(settings: type[Sampling | Formulation], point: Point) -> dict[str, Any]:
    """Return those values of the point that are fields of this dataclass."""
    return {field.name: point[field.name] for field in fields(settings) if field.name in point}
