"""What another package needs to add a sampler, an encoding or a solver. See CONTRIBUTING.md."""

from annealing.core.settings.samplers import SamplerEntry
from networks.core.solvers.interface import Outcome, SolverEntry
from qubo.core.encoding import Decoder, Encoding
from qubo.core.published import published_encoding
from qubo.core.qubo import QuboMatrix
from qubo.core.registry import EncodingEntry

__all__ = [
    "Decoder",
    "Encoding",
    "EncodingEntry",
    "Outcome",
    "QuboMatrix",
    "SamplerEntry",
    "SolverEntry",
    "published_encoding",
]
