"""The decorator that turns a function into a cached Numba kernel."""

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from wordmend.local_cache import cache_folder

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a kernel anew for each literal argument and keeps narrow types narrow; these casts prevent both.
int64: Callable[[Any], int] = cast(Any, np.int64)
boolean: Callable[[Any], bool] = cast(Any, np.bool_)

_OWN_IMPORT = re.compile(rb"^from (wordmend\.[\w.]+) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel releases the GIL and cannot allocate: its caller passes every buffer.

    Without allocation Numba needs no reference counts, which threads would otherwise contend for.
    """
    users_folder = numba.config.CACHE_DIR
    # Numba notices edits to a kernel's own file only, so the folder's name covers the files that it imports.
    numba.config.CACHE_DIR = str(_kernel_folder() / _source_digest(function.__module__))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, _nrt=False, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def inline(function: Function) -> Function:
    """A helper that is copied into the kernels that call it, and so may return views of their arrays."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def kernels_are_cached() -> bool:
    return next(_kernel_folder().rglob("*.nbc"), None) is not None


def _kernel_folder() -> Path:
    return cache_folder() / "kernels"


@cache
def _source_digest(module: str) -> str:
    source = Path(str(sys.modules[module].__file__)).read_bytes()
    imported = "".join(_source_digest(name.decode()) for name in _OWN_IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()[:16]
