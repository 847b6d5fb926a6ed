"""What pages work out from a stored QUBO. A QUBO never changes, so each process keeps the latest."""

from functools import lru_cache

from experimentdb.core.arrays import unpack_arrays
from qubo.core.gaps import gap_histogram
from qubo.core.histogram import Histogram, guessed_energies
from qubo.core.stored import matrix_from
from qubo.models import Qubo

_MOST_GUESSES = 10_000
_GUESSING_WORK = 5_000_000


@lru_cache(2000)
def random_gaps(qubo_hash: str, reference: float | None) -> Histogram:
    """How far the energies of random bits lie from the reference cost."""
    stored = Qubo.objects.values_list("matrix", flat=True).get(content_hash=qubo_hash)
    matrix = matrix_from(unpack_arrays(stored), blocks=())
    return gap_histogram(guessed_energies(matrix, _MOST_GUESSES, _GUESSING_WORK), reference)
