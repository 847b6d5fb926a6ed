"""Allocate optical circuits in wide-area networks, by quantum annealing or classically.

    >>> import qnet
    >>> qnet.solve(qnet.read("grid:3")).plan.cost
    6

Importing this is quick, and loads neither Django nor Celery. docs/library.md is the reference.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from qnet import own_packages  # noqa: F401

# isort: split
from experimentdb.core.errors import ConsistencyError, InputError, QnetError
from qnet.library import anneal, encode, plot, read, solve

if TYPE_CHECKING:
    from annealing.core.anneal.run import Run
    from annealing.core.sampling.encoded import DecodedSamples, EncodedScenario
    from networks.core.plan import Plan
    from networks.core.result import Result
    from networks.core.scenario import Scenario

__all__ = [
    "ConsistencyError",
    "DecodedSamples",
    "EncodedScenario",
    "InputError",
    "Plan",
    "QnetError",
    "Result",
    "Run",
    "Scenario",
    "anneal",
    "encode",
    "plot",
    "read",
    "solve",
]

_MODULE_OF_CLASS = {
    "DecodedSamples": "annealing.core.sampling.encoded",
    "EncodedScenario": "annealing.core.sampling.encoded",
    "Plan": "networks.core.plan",
    "Result": "networks.core.result",
    "Run": "annealing.core.anneal.run",
    "Scenario": "networks.core.scenario",
}


def __getattr__(name: str) -> type:
    """Import a class at its first use, since its module loads NumPy and more."""
    if name not in _MODULE_OF_CLASS:
        raise AttributeError(f"module 'qnet' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF_CLASS[name]), name)


def __dir__() -> list[str]:
    return __all__
