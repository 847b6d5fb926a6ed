"""Every sampler, behind dimod's interface.

All take `num_reads`, `anneal_schedule`, `initial_state` and `seed`, and say in
`properties["quantum"]` whether they are quantum.
"""

from annealing.core.samplers.emulator.sampler import EmulatorSampler
from annealing.core.samplers.fast import FastAnnealingSampler
from annealing.core.samplers.logical import PathIntegralSampler, UniformSampler
from annealing.core.samplers.qpu.sampler import QpuSampler

__all__ = [
    "EmulatorSampler",
    "FastAnnealingSampler",
    "PathIntegralSampler",
    "QpuSampler",
    "UniformSampler",
]
