"""pyproject.toml declares every package that the source imports. .ci/lowest tries the bounds."""

import ast
import sys
import tomllib
from functools import cache
from importlib.metadata import distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
EXTRAS = PYPROJECT["project"]["optional-dependencies"]
RUNTIME = [Requirement(text) for text in PYPROJECT["project"]["dependencies"] + EXTRAS["cplex"]]
TESTING = [Requirement(text) for text in EXTRAS["test"]]
SHIPPED = PYPROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
OURS = {*SHIPPED, "tests", "benchmarks"}


def imported_names(path):
    """The dotted names that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@cache
def distributions_by_module():
    """For each installed module, the distribution that brought it."""
    found = {}
    for distribution in distributions():
        name = canonicalize_name(distribution.name)
        for file in distribution.files or ():
            if file.suffix == ".py":
                found[".".join(file.with_suffix("").parts).removesuffix(".__init__")] = name
    return found


def distribution_of(dotted_name):
    """The longest installed prefix decides, because several distributions share `dwave`.

    What is not installed, as CPLEX may not be, is taken to be named after its module.
    """
    parts = dotted_name.split(".")
    for length in range(len(parts), 0, -1):
        if name := distributions_by_module().get(".".join(parts[:length])):
            return name
    return canonicalize_name(parts[0])


def imported_distributions(folders):
    """Each third-party distribution that the folders import, with one file that does."""
    return {
        distribution_of(name): str(path.relative_to(ROOT))
        for folder in folders
        for path in (ROOT / folder).rglob("*.py")
        for name in imported_names(path)
        if name.partition(".")[0] not in OURS | sys.stdlib_module_names
    }


def undeclared(imported, requirements):
    declared = {canonicalize_name(requirement.name) for requirement in requirements}
    return {name: file for name, file in imported.items() if name not in declared}


@pytest.mark.parametrize(
    ("dotted_name", "distribution"),
    [
        ("dwave.cloud.api.Problems", "dwave-cloud-client"),
        ("dwave.graphs", "dwave-graphs"),
        ("rest_framework.serializers", "djangorestframework"),
    ],
)
def test_an_import_is_traced_to_its_distribution(dotted_name, distribution):
    assert distribution_of(dotted_name) == distribution


def test_what_the_source_imports_is_declared():
    imported = imported_distributions(SHIPPED)
    assert "numpy" in imported
    assert undeclared(imported, RUNTIME) == {}


def test_what_the_tests_import_is_declared():
    imported = imported_distributions(["tests"])
    assert "pytest" in imported
    assert undeclared(imported, RUNTIME + TESTING) == {}


def test_every_dependency_has_a_lower_bound():
    unbounded = [
        requirement.name
        for requirement in RUNTIME
        if not any(clause.operator == ">=" for clause in requirement.specifier)
    ]
    assert unbounded == []
