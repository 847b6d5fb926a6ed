"""Numba's settings, in one place."""

import hashlib
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import is_jitted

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

    It files a function under its name, so the name gains a digest of the files from which that
    function's module has imported compiled helpers.
    """
    helpers = (value for value in function.__globals__.values() if is_jitted(value))
    files = {inspect.getfile(helper.py_func) for helper in helpers} - {inspect.getfile(function)}
    if files:
        sources = b"".join(Path(file).read_bytes() for file in sorted(files))
        function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:8]}"
    return cast(Function, numba.njit(cache=True, **options)(function))
