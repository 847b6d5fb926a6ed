"""Numba's settings, in one place."""

import hashlib
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from numbers import Number
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba would write its cache beside the source, which belongs to the installer.
if not numba.config.CACHE_DIR:
    os.environ["NUMBA_CACHE_DIR"] = str(platformdirs.user_cache_path("qnet") / "numba")
    numba.config.reload_config()

# Without Numba's runtime no array is reference-counted, which is most of a tight loop's time.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}
# Python never calls a helper, and the wrappers that would let it take long to compile.
_HELPER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile on first use and cache on disk. The function frees the GIL and cannot allocate."""
    return _cached(function, _OPTIONS)


def compiled_exactly(function: Function) -> Function:
    """As `compiled`, but floating point is never reordered, so all processors give the same bits."""
    return _cached(function, _OPTIONS | {"fastmath": False})


def compiled_with_arrays(function: Function) -> Function:
    """As `compiled_exactly`, for a function that makes arrays. Calls that pass arrays are slower."""
    return _cached(function, _OPTIONS | {"fastmath": False, "_nrt": True})


def inlined(function: Function) -> Function:
    """Compile a helper into the functions that call it."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def merged(function: Function) -> Function:
    """As `inlined`, but the helper is typed once and merged by LLVM, which compiles much sooner."""
    return cast(Function, numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


def called(function: Function) -> Function:
    """Compile a helper that is too large to merge into each of its callers."""
    return cast(Function, numba.njit(**_HELPER_OPTIONS)(function))


def _cached(function: Function, options: dict[str, object]) -> Function:
    """Numba's cache notices changes to the function's own file only.

    It files a function under its name, so the name gains a digest of all else that it may rest on.
    """
    digest = hashlib.sha256(repr((options, _HELPER_OPTIONS)).encode())
    for part in _ingredients(sys.modules[function.__module__], seen=set()):
        digest.update(part.encode())
    function.__qualname__ += f"_{digest.hexdigest()[:8]}"
    return cast(Function, numba.njit(cache=True, **options)(function))


def _ingredients(module: ModuleType, seen: set[ModuleType]) -> Iterator[str]:
    """Yield what Numba may build into a module's kernels, through any chain of imports.

    That is its source, the values of its constants, the fields of the records that it imports,
    and the same for each module from which it takes compiled code.
    """
    seen.add(module)
    yield Path(inspect.getfile(module)).read_text("utf-8")
    for name, value in vars(module).items():
        if isinstance(value, Number | np.generic | np.ndarray | tuple) and name.isupper():
            yield f"{name} = {value.tolist() if isinstance(value, np.ndarray) else value}"
        elif inspect.isclass(value) and issubclass(value, tuple):
            yield f"{name}{getattr(value, '_fields', ())}"
        elif (home := _home_of_compiled_code(value)) and home not in seen:
            yield from _ingredients(home, seen)


def _home_of_compiled_code(value: object) -> ModuleType | None:
    """Return the module of a compiled function. A module that has any is its own home."""
    if isinstance(value, ModuleType):
        has_any = any(map(_is_compiled, vars(value).values()))
        return value if has_any and not value.__name__.startswith("numba") else None
    return sys.modules[value.__module__] if _is_compiled(value) else None


def _is_compiled(value: object) -> bool:
    return isinstance(value, Dispatcher | _Intrinsic)
