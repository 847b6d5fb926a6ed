"""Checking the arguments of the library's functions, as Typer does those of the command line."""

import inspect
from collections.abc import Callable
from functools import wraps
from os import PathLike
from typing import ParamSpec, TypeVar

from experimentdb.core.errors import InputError, quoted
from networks.core.formats.options import SEEDS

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


def checked_arguments(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Hold each argument against its annotation, if that names only plain types.

    NumPy's numbers, as from a sweep over `np.arange`, become Python's. The annotations must be
    text, as `from __future__ import annotations` makes them.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def checked(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        given = signature.bind(*positional, **keywords)
        for name, value in given.arguments.items():
            given.arguments[name] = _checked(name, value, signature.parameters[name].annotation)
        if not 0 <= given.arguments.get("seed", 0) < SEEDS:
            raise InputError(f"must be 0 to {SEEDS - 1}, not {given.arguments['seed']}", "seed")
        return function(*given.args, **given.kwargs)

    return checked


def _checked(name: str, value: object, annotation: str) -> object:
    type_names = annotation.split(" | ")
    if not all(type_name in _PLAIN_TYPES for type_name in type_names):
        return value
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if not any(isinstance(value, _PLAIN_TYPES[type_name]) for type_name in type_names):
        raise InputError(f"must be {' or '.join(type_names)}, not {quoted(value)}", name)
    return value
