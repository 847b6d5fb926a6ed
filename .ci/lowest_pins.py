"""Print the lower bounds of pyproject.toml as exact pins, one per line.

The argument is `build` for what builds the wheel, or `run` for what qnet and its CPLEX extra need.
"""

import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement


def lowest_pin(declared: str) -> str:
    """Turn `django>=5.2,<5.3` into `django==5.2`."""
    requirement = Requirement(declared)
    bounds = [clause.version for clause in requirement.specifier if clause.operator == ">="]
    if len(bounds) != 1:
        sys.exit(f"pyproject.toml: {declared!r} needs exactly one lower bound, written with >=")
    return f"{requirement.name}=={bounds[0]}"


def main(purpose: str) -> None:
    document = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    project = document["project"]
    requirements = {
        "build": document["build-system"]["requires"],
        "run": project["dependencies"] + project["optional-dependencies"]["cplex"],
    }
    for declared in requirements[purpose]:
        print(lowest_pin(declared))


if __name__ == "__main__":
    main(sys.argv[1])
