"""Reading a dimod SampleSet that was drawn elsewhere."""

import json
from pathlib import Path

import dimod
import numpy as np

from annealing.core.external import checked_spins
from experimentdb.core.arrays import Bits, Floats
from experimentdb.core.errors import InputError
from networks.core.formats.text import load
from qubo.core.qubo import QuboMatrix

_HOW_TO_WRITE = "write it with json.dump(sampleset.to_serializable(), file)"
_ENERGY_TOLERANCE = 1e-4
"""As a share of the largest energy. It allows for samplers that work in single precision."""


def read_samples(path: Path, qubo: QuboMatrix, check_energies: bool = True) -> Bits:
    """One row of bits per read, in the order of the QUBO's variables.

    Many QUBOs have the same number of variables. Only the energies in the file tell whether its
    samples are of this one, so they must agree with ours, apart from a constant offset.
    """
    upload = load(path)
    sampleset = _parsed(upload.data, upload.name)
    bits = (checked_spins(sampleset, range(qubo.size), upload.name) > 0).view(np.uint8)
    if check_energies:
        claimed = sampleset.record.energy.repeat(sampleset.record.num_occurrences)
        _require_same_energies(claimed, qubo, bits, upload.name)
    return bits


def _parsed(data: bytes, name: str) -> dimod.SampleSet:
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}"
        raise InputError(f"is not valid JSON ({error.msg}); {_HOW_TO_WRITE}", place) from None
    except (RecursionError, ValueError):
        raise InputError(f"is not usable JSON; {_HOW_TO_WRITE}", name) from None
    if not isinstance(document, dict) or document.get("type") != "SampleSet":
        raise InputError(f"is no serialised dimod SampleSet; {_HOW_TO_WRITE}", name)
    try:
        return dimod.SampleSet.from_serializable(document | {"info": {}})
    except Exception as error:  # dimod does not check the document, and so fails in many ways.
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise InputError(f"is a damaged SampleSet ({cause})", name) from None


def _require_same_energies(claimed: Floats, qubo: QuboMatrix, bits: Bits, name: str) -> None:
    ours = qubo.energies(bits)
    tolerance = _ENERGY_TOLERANCE * np.abs(ours).max(initial=1)
    if claimed.dtype.kind in "fiu":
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
