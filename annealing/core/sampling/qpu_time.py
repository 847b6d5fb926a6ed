"""What sampling would take on an Advantage2, for comparing methods that ran on something else.

The figures are the timing data of Advantage2_system1.5, as D-Wave's API gave them in August 2025.
"""

import math
from typing import NamedTuple

import numpy as np

from annealing.core.sampling.reads import transforms
from annealing.core.settings.sampling import Sampling

_PROGRAMMING_US = 34_636.7
_DELAY_US = 60.57
_REVERSE_DELAY_US = 16.07
_READOUT_QUBITS = (1, 7.23, 43.25, 337.8)
_READOUT_US = (23.28, 44.66, 61.05, 97.85)
"""The time to read that many qubits out. In between, the logarithms are interpolated."""
_LONGEST_PROBLEM_US = 950_000
_MOST_READS = 10_000


class QpuUse(NamedTuple):
    calls: int
    """The problems that the sampler was given. A QPU is programmed once for each."""
    seconds: float
    """Their access time."""


def total(uses: list[QpuUse]) -> QpuUse:
    return QpuUse(sum(use.calls for use in uses), round(sum(use.seconds for use in uses), 6))


def on_advantage2(qubits: int, sampling: Sampling) -> QpuUse:
    if not qubits:
        return QpuUse(0, 0.0)
    schedule = sampling.schedule
    readout_us = math.exp(np.interp(math.log(qubits), np.log(_READOUT_QUBITS), np.log(_READOUT_US)))
    delay_us = _REVERSE_DELAY_US if schedule.reverse else _DELAY_US
    rest_us = sampling.readout_thermalization  # It adds none to reduce intersample correlation.
    read_us = schedule.duration_us + readout_us + delay_us + rest_us
    most_reads = min(_MOST_READS, (_LONGEST_PROBLEM_US - _PROGRAMMING_US) // read_us)
    calls = sum(math.ceil(reads / most_reads) for reads in transforms(sampling).values())
    return QpuUse(calls, (calls * _PROGRAMMING_US + sampling.reads * read_us) / 1e6)
