"""The library's keyword arguments: checking them, and naming them in errors and warnings."""

import inspect
import re
import warnings
from collections.abc import Callable
from functools import wraps
from os import PathLike
from typing import ParamSpec, TypeVar

from experimentdb.core.errors import InputError
from networks.core.formats.options import SEEDS, check_type, without_numpy

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_PLAIN_TYPES: dict[str, tuple[type, ...]] = {
    "None": (type(None),),
    "bool": (bool,),
    "int": (int,),
    "float": (int, float),
    "str": (str,),
    "Path": (PathLike,),
}
_KEYWORDS: set[str] = set()
"""The keywords of all library functions, since an error of `solve` may name one of `read`."""
_FLAG = re.compile(r"(?<!\S)--([a-z][a-z-]*)")
_OUR_PACKAGES = ("qnet", "annealing", "qubo", "networks", "experimentdb")


def checked_arguments(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Check each argument against its annotation, if that names only plain types.

    NumPy's numbers become Python's. The annotations must be text,
    as `from __future__ import annotations` makes them.
    """
    signature = inspect.signature(function)
    _KEYWORDS.update(signature.parameters)

    @wraps(function)
    def checked(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        given = signature.bind(*positional, **keywords)
        for name, value in given.arguments.items():
            given.arguments[name] = _checked(name, value, signature.parameters[name].annotation)
        if not 0 <= given.arguments.get("seed", 0) < SEEDS:
            raise InputError(f"must be 0 to {SEEDS - 1}, not {given.arguments['seed']}", "seed")
        try:
            return function(*given.args, **given.kwargs)
        except InputError as error:
            error.args = (with_keywords(str(error)),)
            raise

    return checked


def _checked(name: str, value: object, annotation: str) -> object:
    type_names = annotation.split(" | ")
    if not all(type_name in _PLAIN_TYPES for type_name in type_names):
        return value
    value = without_numpy(value)
    types = tuple(plain for type_name in type_names for plain in _PLAIN_TYPES[type_name])
    check_type(value, types, " or ".join(type_names), name)
    return value


def with_keywords(message: str) -> str:
    """Turn the flags in a message, such as --time-limit, into keywords, such as `time_limit`."""

    def keyword(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return f"`{name}`" if name in _KEYWORDS else flag[0]

    return _FLAG.sub(keyword, message)


def warn_caller(message: str) -> None:
    """Issue a Python warning that points at the line which called the library."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_PACKAGES:
        frame = frame.f_back
        level += 1
    warnings.warn(with_keywords(message), stacklevel=level)
