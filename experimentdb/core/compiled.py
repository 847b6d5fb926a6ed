"""Numba's settings, in one place."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba would write its cache beside the source, which belongs to the installer.
if not numba.config.CACHE_DIR:
    os.environ["NUMBA_CACHE_DIR"] = str(platformdirs.user_cache_path("qnet") / "numba")
    numba.config.reload_config()

# Without Numba's runtime no array is reference-counted, which is most of a tight loop's time.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}


def compiled(function: Function) -> Function:
    """Compile on first use and cache on disk. The function frees the GIL and cannot allocate."""
    return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))


def compiled_exactly(function: Function) -> Function:
    """As `compiled`, but floating point is never reordered, so all processors give the same bits."""
    return cast(Function, numba.njit(cache=True, **_OPTIONS | {"fastmath": False})(function))


def compiled_with_arrays(function: Function) -> Function:
    """As `compiled_exactly`, for a function that makes arrays. Calls that pass arrays are slower."""
    options = _OPTIONS | {"fastmath": False, "_nrt": True}
    return cast(Function, numba.njit(cache=True, **options)(function))


def inlined(function: Function) -> Function:
    """Compile a helper into the functions that call it.

    Keep it in their file, because Numba's cache notices changes to that file only.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
