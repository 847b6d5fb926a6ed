"""The problems into which a request for reads is split, on a QPU or in a rehearsal for one."""

from typing import NamedTuple

from annealing.core.samplers.qpu.checks import problem_sizes, solver_parameters
from annealing.core.sampling.reads import transforms
from annealing.core.settings.sampling import Sampling
from qubo.core.hardware.chip import Chip


class Part(NamedTuple):
    transform: int
    reads: int
    estimated_us: float


def parts_of(chip: Chip, qubits: int, sampling: Sampling) -> list[Part]:
    """For a real solver's chip. Raise InputError if the solver would refuse the problems."""
    any_start = {0: 1} if sampling.schedule.reverse else None
    points = sampling.schedule.points()
    parameters = solver_parameters(chip.properties, points, any_start, sampling.delays)
    return [
        Part(transform, size.reads, size.estimated_us)
        for transform, reads in transforms(sampling).items()
        for size in problem_sizes(chip, qubits, reads, parameters)
    ]


def access_seconds(parts: list[Part]) -> float:
    return round(sum(part.estimated_us for part in parts) / 1e6, 6)
