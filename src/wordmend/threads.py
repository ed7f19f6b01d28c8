"""Share work among the threads of one process."""

import os
import threading
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar


def available_cores() -> int:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1


Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def once_per_process(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Like `lru_cache`, but a second caller waits for the first. Few results are kept: workers outlive jobs."""
    cached: Any = lru_cache(maxsize=3)(function)
    lock = threading.RLock()

    @wraps(function)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with lock:
            return cached(*args, **kwargs)

    return guarded
