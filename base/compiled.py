"""The decorator that turns a function into a cached Numba kernel."""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import NullCache, _cache_log
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numpy.typing import NDArray

from wordmend.local_cache import cache_folder, load_cached, save_cached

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
    compiled = numba.njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = _KernelCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """A kernel that only kernels call. It is cached as part of them, and needs no code to read Python values."""
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(_nrt=False, error_model="numpy", **unwrapped)(function))


class _KernelCache(NullCache):
    """A checked file for each signature, named by everything that the code depends on.

    Numba's own cache trusts its files, and notices edits to a kernel's own module only.
    NUMBA_DEBUG_CACHE works here too.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _name(self, signature: Any, context: Any) -> str:
        module, name = self._function.__module__, self._function.__name__
        versions = sys.version_info[:2], numba.__version__, np.__version__, context.codegen().magic_tuple()
        key = hashlib.sha256(repr((_source_digest(module), module, versions, signature)).encode()).hexdigest()
        return f"kernels/{name}-{key[:24]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        if stored := load_cached(name := self._name(signature, context)):
            _cache_log("[cache] data loaded from %r", str(cache_folder() / name))
            return CompileResult._rebuild(context, *pickle.loads(stored))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            save_cached(name := self._name(signature, result.target_context), dumps(result._reduce()))
            _cache_log("[cache] data saved to %r", str(cache_folder() / name))


def inline(function: Function) -> Function:
    """A helper that is copied into the kernels that call it, and so may return views of their arrays."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def kernels_are_cached() -> bool:
    return next(cache_folder().glob("kernels/*"), None) is not None


@cache
def _source_digest(module: str) -> str:
    source = Path(str(sys.modules[module].__file__)).read_bytes()
    imported = "".join(_source_digest(name.decode()) for name in _OWN_IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()[:16]
