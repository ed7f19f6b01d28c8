"""Turn a function into a Numba kernel, and keep its compiled code in a checked file.

That file is named by everything the code depends on. Numba's own cache trusts its files, notices edits to a kernel's
own module only, and serves one processor model. This takes Numba's private API: where that is gone, kernels are
compiled plainly, in each process anew.
"""

import hashlib
import json
import pickle
import platform
import re
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from wordmend.kernels.local_cache import cache_folder, load_cached, save_cached

try:
    from numba.core.caching import NullCache, _cache_log
    from numba.core.compiler import CompileResult
    from numba.core.registry import cpu_target
    from numba.core.serialize import dumps

    attrgetter("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper")(cpu_target.options)
    attrgetter("_rebuild", "_reduce")(CompileResult)
    attrgetter("JITCPUCodegen.magic_tuple", "CPUCodeLibrary.has_dynamic_globals")(numba.core.codegen)
    HAS_PRIVATE_API = isinstance(numba.njit(lambda: None)._cache, NullCache)
except (ImportError, AttributeError):
    HAS_PRIVATE_API, NullCache = False, object

_LEAN = {"_nrt": False, "no_cfunc_wrapper": True} if HAS_PRIVATE_API else {}
_OWN_IMPORT = re.compile(rb"^from (wordmend\.[\w.]+) import", re.MULTILINE)
_X86_64_V3 = ("avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")


class KernelCache(NullCache):
    """This takes the place of Numba's cache for one kernel, and obeys NUMBA_DEBUG_CACHE too."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def names(self, signature: Any) -> Iterator[str]:
        """Yield the file's name for the processor that Numba compiles for, and then for this one's family."""
        module, name = self._function.__module__, self._function.__name__
        triple, *own = cpu_target.target_context.codegen().magic_tuple()
        versions = sys.version_info[:2], numba.__version__, np.__version__, triple
        for processor in (own, [common_processor(), ""]):
            facts = _source_digest(module), module, versions, processor, signature
            yield f"kernels/{name}-{hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:24]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        for name in self.names(list(map(described, signature))):
            if stored := load_cached(name):
                _cache_log("[cache] data loaded from %r", name)
                return CompileResult._rebuild(context, *pickle.loads(stored))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            save_cached(name := next(self.names(list(map(described, signature)))), dumps(result._reduce()))
            _cache_log("[cache] data saved to %r", str(cache_folder() / name))


@cache
def common_processor() -> str:
    """Return LLVM's name for a family that nearly every server of this architecture is in, if this one is."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return "generic"
    features = llvmlite.binding.get_host_cpu_features()
    return "x86-64-v3" if all(map(features.get, _X86_64_V3)) else "x86-64"


def described(kind: Any) -> Any:
    """Describe a Numba type in a form that JSON can hold."""
    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim}{kind.layout}" + " readonly" * (not kind.mutable)
    if isinstance(kind, types.BaseNamedTuple):
        return [f"{kind.instance_class.__module__}:{kind.instance_class.__name__}", *map(described, kind)]
    return ["builtins:tuple", *map(described, kind)] if isinstance(kind, types.BaseTuple) else str(kind)


def type_of(description: Any) -> Any:
    """Return the Numba type that was so `described`."""
    if isinstance(description, list):
        return types.BaseTuple.from_types(list(map(type_of, description[1:])), named(description[0]))
    name, *shape = description.split()
    scalar = numba.from_dtype(np.dtype(name))
    return types.Array(scalar, int(shape[0][0]), shape[0][1], readonly=len(shape) > 1) if shape else scalar


def named(path: str) -> Any:
    module, name = path.split(":")
    return getattr(import_module(module), name)


@cache
def _source_digest(module: str) -> str:
    source = Path(str(sys.modules[module].__file__)).read_bytes()
    imported = "".join(_source_digest(name.decode()) for name in _OWN_IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()[:16]


Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a kernel anew for each literal argument and keeps narrow types narrow; these casts prevent both.
int64: Callable[[Any], int] = cast(Any, np.int64)
boolean: Callable[[Any], bool] = cast(Any, np.bool_)


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel releases the GIL and cannot allocate: its caller passes every buffer.

    Without allocation Numba needs no reference counts, which threads would otherwise contend for.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", **_LEAN)(function)
    if HAS_PRIVATE_API:
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached within them, and needs no code to read Python values."""
    unwrapped = {"no_cpython_wrapper": True} if HAS_PRIVATE_API else {}
    return cast(Function, numba.njit(error_model="numpy", **_LEAN, **unwrapped)(function))


def inline(function: Function) -> Function:
    """Copy a function into the kernels that call it, so that it may return views of their arrays."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
