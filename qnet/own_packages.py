"""qnet's packages have plain names, which a user's own file can hide. Importing this checks for that."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("annealing", "experimentdb", "networks", "qnet_site", "qubo")


def _refuse_if_hidden(package: str) -> None:
    ours = Path(__file__).parents[1] / package / "__init__.py"
    found = find_spec(package)
    if found and found.origin and Path(found.origin).resolve() != ours.resolve():
        raise ImportError(
            f"{found.origin} hides qnet's own package {package!r}, since Python finds it first. "
            "Rename it, or run from another folder",
            name=package,
        )


for _package in _PACKAGES:
    _refuse_if_hidden(_package)
