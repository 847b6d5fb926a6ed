"""The two energy scales of an anneal: A(s), of tunnelling, and B(s), of the problem.

The figures are from D-Wave's published schedules of Advantage_system6 (document 09-1273A-F) and
Advantage2_system1 (09-1312A-N). They cover the part of the anneal in which anything is decided.
Before it every qubit is undecided, and after it none can flip.
"""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Floats


class EnergyScales(NamedTuple):
    """A(s) and B(s) in GHz, at evenly spaced anneal fractions from `first_s` to `last_s`."""

    first_s: float
    last_s: float
    a_ghz: tuple[float, ...]
    b_ghz: tuple[float, ...]

    def at(self, s: Floats) -> tuple[Floats, Floats]:
        """Return A and B. A falls by orders of magnitude, so its logarithm is interpolated."""
        known = np.linspace(self.first_s, self.last_s, len(self.a_ghz))
        return np.exp(np.interp(s, known, np.log(self.a_ghz))), np.interp(s, known, self.b_ghz)


ADVANTAGE = EnergyScales(
    0.15,
    0.70,
    (3.14, 2.28, 1.66, 1.17, 0.79, 0.502, 0.288, 0.144, 0.0623, 0.0222, 0.00658, 0.00158),
    (0.675, 0.875, 1.10, 1.35, 1.63, 1.93, 2.26, 2.61, 2.99, 3.40, 3.83, 4.28),
)
ADVANTAGE2 = EnergyScales(
    0.10,
    0.75,
    (
        5.71,
        4.30,
        3.28,
        2.51,
        1.89,
        1.38,
        0.964,
        0.627,
        0.372,
        0.195,
        0.0892,
        0.035,
        0.0117,
        0.00331,
    ),
    (1.09, 1.41, 1.77, 2.17, 2.62, 3.13, 3.70, 4.34, 5.04, 5.80, 6.61, 7.46, 8.36, 9.30),
)
