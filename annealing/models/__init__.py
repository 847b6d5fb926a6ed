"""Studies, submissions, their samples, and what was sent to a QPU."""

from annealing.models.decomposition import Decomposition, Round
from annealing.models.qpu import QpuProblem
from annealing.models.sample import Sample
from annealing.models.study import Study
from annealing.models.submission import Submission

__all__ = ["Decomposition", "QpuProblem", "Round", "Sample", "Study", "Submission"]
