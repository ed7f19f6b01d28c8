"""Spread work over this machine's cores.

Beam's own multi-process mode takes seconds to start for each pipeline and listens on every network interface.
The kernels release the GIL, so threads use every core; processes serve work that is mostly Python.
"""

import contextlib
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from wordmend.pipeline.running.worker import serve


def open_pool(workers: int, processes: bool) -> contextlib.AbstractContextManager[Executor]:
    return _processes(workers) if processes else _threads(workers)


@contextlib.contextmanager
def _threads(workers: int) -> Iterator[Executor]:
    executor, interrupted = ThreadPoolExecutor(workers), False
    try:
        yield executor
    except KeyboardInterrupt:
        interrupted = True
        raise
    finally:
        executor.shutdown(wait=not interrupted, cancel_futures=True)


@contextlib.contextmanager
def _processes(workers: int) -> Iterator[Executor]:
    """Ctrl-C reaches only the main thread, so another one starts the workers and none is left half started."""
    started: list[Any] = []
    finished = False

    def start() -> None:
        from multiprocessing import resource_tracker

        import loky

        if sys.platform != "win32":
            resource_tracker.ensure_running()  # Starting it would lift the block.
            # A worker inherits the block, so Ctrl-C cannot reach it while it loads.
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        started.append(loky.ProcessPoolExecutor(workers, initializer=serve, initargs=(os.getpid(),)))
        started[0].submit(int)  # The first task starts them all.

    with ThreadPoolExecutor(1) as starter:
        try:
            starter.submit(start).result()
            yield started[0]
            finished = True
        finally:
            starter.submit(lambda: [each.shutdown(kill_workers=not finished) for each in started]).result()
