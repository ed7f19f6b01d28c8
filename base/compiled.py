"""The decorator that turns a function into a cached Numba kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from wordmend.kernel_cache import KernelCache

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a kernel anew for each literal argument and keeps narrow types narrow; these casts prevent both.
int64: Callable[[Any], int] = cast(Any, np.int64)
boolean: Callable[[Any], bool] = cast(Any, np.bool_)


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel releases the GIL and cannot allocate: its caller passes every buffer.

    Without allocation Numba needs no reference counts, which threads would otherwise contend for.
    """
    compiled = numba.njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """A kernel that only kernels call. It is cached as part of them, and needs no code to read Python values."""
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(_nrt=False, error_model="numpy", **unwrapped)(function))


def inline(function: Function) -> Function:
    """A helper that is copied into the kernels that call it, and so may return views of their arrays."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
