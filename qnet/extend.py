"""What another package needs to add a sampler, an encoding or a solver. See CONTRIBUTING.md."""

from annealing.core.registry import SamplerEntry
from networks.core.solvers.registry import Outcome, SolverEntry
from qubo.core.encoding import decoded
from qubo.core.published import PublishedEncoding
from qubo.core.qubo import QuboMatrix
from qubo.core.registry import EncodingEntry

__all__ = [
    "EncodingEntry",
    "Outcome",
    "PublishedEncoding",
    "QuboMatrix",
    "SamplerEntry",
    "SolverEntry",
    "decoded",
]
