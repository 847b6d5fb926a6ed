"""The largest inputs that qnet takes. docs/formats.md lists them."""

from experimentdb.core.errors import InputError

UNLIMITED = 2**30
"""Stands for "no limit" among integers. No plan comes near it."""

FILE_BYTES = 64 * 2**20
UNPACKED_BYTES = 256 * 2**20
"""The size of a compressed file's content."""
CELLS = 8_000_000
"""The cells of a table."""
NESTING = 32
"""The depth to which a file's elements lie within one another."""
NAME_LENGTH = 200
NODES = 5_000
WIDE_NODES = 1_000
"""The nodes of a network that gets wide candidates."""
LINKS = 50_000
DEMANDS = 600_000
ROUTED_DEMANDS = 100_000
"""Demands that get candidates. More can be read, counted and converted."""
FAR_LINKS = 1_000
FAR_DEMANDS = 300
"""Routed demands whose ends lie more than FAR_LINKS links apart. Each takes very long to route."""
CANDIDATE_LEGS = 20_000_000
"""The circuit paths of all candidate routes, counted once per route that uses them."""
CIRCUITS = 10_000_000
"""The total demand, in circuits. It keeps every load within 64 bits."""
MODES = 32
MODE_GHZ = 5_000
RATE_UNITS = 20_000
"""The highest rate of a mode, as a multiple of the largest rate that divides all modes' rates."""
COST_DIGITS = 8
"""From the first digit of the dearest mode to the last decimal of any. A plan's cost then has at most 15."""
MIXES = 300_000
"""The combinations of modes that can be the best for some load."""
ACCURACY = 16
"""The binary digits kept of a demand's fraction of a circuit (the paper's a)."""


class TooLarge(InputError):
    """An input, or what it would become, is beyond one of the caps above."""


def at_most(amount: int, limit: int, what: str, place: str = "") -> None:
    """Raise TooLarge if the amount exceeds the cap. `what` is a plural noun, such as "nodes"."""
    if amount > limit:
        raise TooLarge(f"{amount:,} {what} are more than the limit of {limit:,}", place)


def check_accuracy(accuracy: int | None) -> None:
    if accuracy is not None and not 0 <= accuracy <= ACCURACY:
        raise InputError(f"the accuracy must be 0 to {ACCURACY}, not {accuracy}")
