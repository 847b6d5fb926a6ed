"""Estimating whether a QUBO will fit a chip, without searching for an embedding."""

from dataclasses import replace

from networks.core.scenario import Scenario
from qubo.core.embedding.chain_search import require_room
from qubo.core.embedding.layout import NoEmbedding
from qubo.core.encode import encode
from qubo.core.hardware.chip import OTHER_FAMILY, Chip
from qubo.core.qubo import CouplingGraph
from qubo.core.registry import COMPACT, Formulation

# These three are estimated qubits, as multiples of the qubits that the chip has.
_COMFORTABLE = 0.45
"""Below this, an embedding is likely enough to suggest the QUBO to the user."""
_HOPELESS = 1.1
"""Above this, a search is not worth starting."""
_FAR_TOO_LARGE = 20
"""Above this, lower accuracies are not worth trying either."""

_HIGHEST_SUGGESTED_ACCURACY = 5


def likely_qubits(structure: CouplingGraph) -> float:
    """Estimate the qubits of an embedding.

    The formula is a rough fit to minorminer's results for both encodings on Pegasus. Zephyr needs
    fewer qubits.
    """
    couplings = len(structure.pairs)
    return structure.size + couplings * (0.3 + min(couplings, 4000) / 12_000)


def likely_seconds(structure: CouplingGraph) -> float:
    """Estimate the time that minorminer takes to find a first embedding."""
    return 0.5 + (likely_qubits(structure) / 450) ** 2


def require_chance(structure: CouplingGraph, chip: Chip) -> None:
    """Raise NoEmbedding where a search would be hopeless."""
    require_room(structure, chip)
    if chip.family == OTHER_FAMILY:
        return  # Its graph may be much denser than those that the estimate was fitted to.
    if (qubits := likely_qubits(structure)) > _HOPELESS * len(chip.qubits):
        raise NoEmbedding(
            f"{structure.size:,} bits would need about {round(qubits, -2):,.0f} qubits, "
            f"and {chip.name} has {len(chip.qubits):,} "
            "(a longer --embedding-timeout searches anyway)"
        )


def what_would_fit(scenario: Scenario, tried: Formulation, chip: Chip) -> str:
    """Advise a user whose QUBO did not fit: name the highest compact accuracy that should."""
    if scenario.has_equipment:
        return "the compact encoding cannot hold this equipment; --decompose works at any size"
    is_compact = tried.encoding == COMPACT
    other_encoding = "" if is_compact else "--encoding compact "
    highest = min(tried.accuracy - 1 if is_compact else tried.accuracy, _HIGHEST_SUGGESTED_ACCURACY)
    for accuracy in range(highest, 0, -1):
        smaller = replace(tried, encoding=COMPACT, accuracy=accuracy)
        qubits = likely_qubits(encode(scenario, smaller).qubo.structure)
        if qubits < _COMFORTABLE * len(chip.qubits):
            return f"try {other_encoding}--accuracy {accuracy}, or --decompose"
        if qubits > _FAR_TOO_LARGE * len(chip.qubits):
            break
    return "no --accuracy fits this network; --decompose works at any size"
