"""The permission that work on a QPU needs. The model `QpuProblem` declares it to Django."""

from experimentdb.core.permissions import Permission

USE_QPU = Permission(
    name="annealing.use_qpu",
    allows="spend QPU time",
    refusal="QPU time needs its own permission. Ask an administrator.",
)
