"""Share work among the threads of one process."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def available_cores() -> int:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1


def once_per_process(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Cache a function so that a second caller waits for the first. Few results are kept, as workers outlive jobs."""
    cached: Any = lru_cache(maxsize=3)(function)
    lock = threading.RLock()

    @wraps(function)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with lock:
            return cached(*args, **kwargs)

    return guarded


def in_order(work: Iterable[Callable[[], Result]], threads: int) -> Generator[Result, None, None]:
    """Give the result of each call. With more threads than one, a few are made ahead."""
    if threads == 1:
        yield from (call() for call in work)
        return
    pool, waiting = ThreadPoolExecutor(threads), deque[Future[Result]]()
    try:
        for call in work:
            waiting.append(pool.submit(call))
            while waiting and (len(waiting) > 2 * threads or waiting[0].done()):
                yield waiting.popleft().result()
        yield from (each.result() for each in waiting)
    finally:
        pool.shutdown(wait=not isinstance(sys.exception(), KeyboardInterrupt), cancel_futures=True)
