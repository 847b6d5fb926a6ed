"""Withdrawing the bounds of release 0.1.0 that rested on rounded demands.

Where one circuit had more than 2^38 of the demands' common unit, that release rounded them up and
took the result for exact. Its plans are right, but their bounds and proofs need not be. A migration
and the import of old archives both correct them here, so this file must keep giving the same values.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

_FINEST_EXACT_STEPS = 2**38
_EXACT_PROOFS = ("its own traffic needs", "on one path, and max_circuits is")


class Correction(NamedTuple):
    """New values for the columns of a stored plan."""

    lower_bound: int
    reasons: list[str]
    withdrawn: str


def correction(
    demands: Sequence[tuple[str, str, float]],
    circuit_gbps: float,
    lower_bound: int | None,
    reasons: Sequence[str],
) -> Correction | None:
    """For a plan of release 0.1.0 on unrounded demands; None where its claim holds."""
    shares = [Fraction(repr(gbps)) / Fraction(repr(circuit_gbps)) for _, _, gbps in demands]
    if math.lcm(*(share.denominator for share in shares)) <= _FINEST_EXACT_STEPS:
        return None
    counted = _counting_bound(demands, shares)
    if lower_bound is None:
        if any(proof in reason for proof in _EXACT_PROOFS for reason in reasons):
            return None
        claim = f"that no plan exists ({'; '.join(reasons)})"
        reasons = ["none was found"]
    elif lower_bound > counted:
        claim = f"the lower bound {lower_bound}"
    else:
        return None
    withdrawn = f"Release 0.1.0 claimed {claim}. That rested on rounded demands, and is withdrawn."
    return Correction(counted, list(reasons), withdrawn)


def _counting_bound(demands: Sequence[tuple[str, str, float]], shares: list[Fraction]) -> int:
    sent: dict[str, Fraction] = defaultdict(Fraction)
    received: dict[str, Fraction] = defaultdict(Fraction)
    for (source, target, _), share in zip(demands, shares, strict=True):
        sent[source] += share
        received[target] += share
    return max(sum(map(math.ceil, loads.values())) for loads in (sent, received))
