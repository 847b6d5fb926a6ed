"""Which solvers of a control loop only some users may run."""

from experimentdb.core.permissions import Permission

SOLVER_PERMISSIONS: dict[str, Permission] = {}
"""The permission that a solver needs, by the solver's name. The app that adds a solver fills it in."""
