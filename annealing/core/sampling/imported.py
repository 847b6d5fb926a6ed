"""Checking that samples which were drawn elsewhere are of our QUBO."""

from pathlib import Path

import numpy as np

from annealing.core.sampling.external import checked_spins
from annealing.core.sampling.sample_files import read_sampleset
from experimentdb.core.arrays import Bits, Floats
from experimentdb.core.errors import InputError
from qubo.core.qubo import QuboMatrix

_ENERGY_TOLERANCE = 1e-4
"""As a share of the largest energy. It allows for samplers that work in single precision."""


def read_samples(
    path: Path, qubo: QuboMatrix, check_energies: bool = True
) -> tuple[Bits, list[str]]:
    """One row of bits per read, in the order of the QUBO's variables, and warnings.

    Many QUBOs have the same number of variables. Only the energies in the file tell whether its
    samples are of this one, so they must agree with ours, apart from a constant offset.
    """
    sampleset, warnings = read_sampleset(path)
    bits = (checked_spins(sampleset, range(qubo.size), str(path)) > 0).view(np.uint8)
    if check_energies:
        claimed = sampleset.record.energy.repeat(sampleset.record.num_occurrences)
        _require_same_energies(claimed, qubo, bits, str(path))
    return bits, warnings


def _require_same_energies(claimed: Floats, qubo: QuboMatrix, bits: Bits, name: str) -> None:
    ours = qubo.energies(bits)
    tolerance = _ENERGY_TOLERANCE * np.abs(ours).max(initial=1)
    if claimed.dtype.kind in "fiu":
        if np.isnan(claimed).all():
            cause = "holds no energies, which show that samples are of this QUBO; give --ignore-energies"
            raise InputError(cause, name)
        shift = ours - claimed
        # Samples of one energy agree with any QUBO up to a constant, so then only the constants
        # that come from dropping our offset are accepted.
        known_shifts = np.array([0, qubo.offset, qubo.ising().offset])
        is_plausible = (
            np.ptp(ours) > tolerance or np.abs(known_shifts - shift[0]).min() <= tolerance
        )
        if np.ptp(shift) <= tolerance and is_plausible:
            return
    raise InputError(
        "its energies are not those of this QUBO; give the options that `qnet export` had, "
        "or --ignore-energies if the sampler scaled them",
        name,
    )
