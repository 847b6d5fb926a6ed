"""Whether a QUBO will fit a chip, told before any search."""

from dataclasses import replace

from networks.core.scenario import Scenario
from qubo.core.chain_search import require_room
from qubo.core.chip import OTHER_FAMILY, Chip
from qubo.core.choices import Formulation
from qubo.core.embedding import NoEmbedding
from qubo.core.encode import encode
from qubo.core.qubo import CouplingGraph
from qubo.core.registry import (
    COMPACT,
)

_HOPELESS, _COMFORTABLE = 1.1, 0.45


def likely_qubits(structure: CouplingGraph) -> float:
    """A rough fit to minorminer's results for both encodings on Pegasus. Zephyr needs fewer."""
    couplings = len(structure.pairs)
    return structure.size + couplings * (0.3 + min(couplings, 4000) / 12_000)


def likely_seconds(structure: CouplingGraph) -> float:
    """Until minorminer has a first embedding."""
    return 0.5 + (likely_qubits(structure) / 450) ** 2


def require_chance(structure: CouplingGraph, chip: Chip) -> None:
    """Raise NoEmbedding where a search would be hopeless."""
    require_room(structure, chip)
    if chip.family == OTHER_FAMILY:  # It may be much denser than the graphs that the fit is for.
        return
    if (qubits := likely_qubits(structure)) > _HOPELESS * len(chip.qubits):
        raise NoEmbedding(
            f"{structure.size:,} bits would need about {round(qubits, -2):,.0f} qubits, and {chip.name} has "
            f"{len(chip.qubits):,} (a longer --embedding-timeout searches anyway)"
        )


def what_would_fit(scenario: Scenario, tried: Formulation, chip: Chip) -> str:
    """Options to suggest, the finest first."""
    is_compact = tried.encoding == COMPACT
    other_encoding = "" if is_compact else "--encoding compact "
    finest = min(tried.accuracy - 1 if is_compact else tried.accuracy, 5)
    for accuracy in range(finest, 0, -1):
        other = replace(tried, encoding=COMPACT, accuracy=accuracy)
        qubits = likely_qubits(encode(scenario, other).qubo.structure)
        if qubits < _COMFORTABLE * len(chip.qubits):
            return f"try {other_encoding}--accuracy {accuracy}, or --decompose"
        if qubits > 20 * len(chip.qubits):
            break
    return "no --accuracy fits this network; --decompose works at any size"
