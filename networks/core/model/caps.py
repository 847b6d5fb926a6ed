"""The largest inputs that qnet takes. docs/formats.md lists them."""

from experimentdb.core.errors import InputError

FILE_BYTES = 64 * 2**20
UNPACKED_BYTES = 256 * 2**20
CELLS = 8_000_000
NESTING = 32
NAME_LENGTH = 200
NODES = 5_000
WIDE_NODES = 1_000
LINKS = 50_000
DEMANDS = 600_000
ROUTED_DEMANDS = 100_000
"""Demands that get candidates. More can be read, counted and converted."""
CANDIDATE_LEGS = 20_000_000
CIRCUITS = 10_000_000
"""The total demand, in circuits. It keeps every load within 64 bits."""
ACCURACY = 16


class TooLarge(InputError):
    """An input, or what it would become, is beyond one of qnet's limits."""


def at_most(amount: int, limit: int, what: str, place: str = "") -> None:
    if amount > limit:
        raise TooLarge(f"{amount:,} {what} are more than the limit of {limit:,}", place)


def check_accuracy(accuracy: int | None) -> None:
    if accuracy is not None and not 0 <= accuracy <= ACCURACY:
        raise InputError(f"the accuracy must be 0 to {ACCURACY}, not {accuracy}")
