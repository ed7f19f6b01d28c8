"""Spread a local pipeline's elements over this machine's cores.

Beam's own multi-process mode takes seconds to start for each pipeline and listens on every network interface.
The kernels release the GIL, so threads use every core; processes serve work that is mostly Python.
"""

import contextlib
import os
import signal
import sys
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from typing import Any

import apache_beam as beam

from wordmend.pipeline.worker import serve, through

_open_pools: dict[str, "Pool"] = {}


@dataclass
class Pool:
    """The first failure is kept in `error` as it was raised, since Beam would log and reword it."""

    token: str
    executor: Executor
    advance: Callable[[], None]
    error: BaseException | None = None


@contextlib.contextmanager
def open_pool(workers: int, processes: bool, advance: Callable[[], None]) -> Iterator[Pool]:
    with _processes(workers) if processes else _threads(workers) as executor:
        pool = Pool(uuid.uuid4().hex, executor, advance)
        _open_pools[pool.token] = pool
        try:
            yield pool
        finally:
            del _open_pools[pool.token]
        if pool.error:
            raise pool.error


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


class OnPool(beam.DoFn):
    """Passes each element through `functions` in turn, on the pool."""

    def __init__(self, token: str, functions: Sequence[Callable[[Any], Any]]) -> None:
        self.token, self.functions = token, functions

    def start_bundle(self) -> None:
        self.pool, self.running = _open_pools[self.token], list[Future]()

    def process(self, element: Any) -> None:
        self.running.append(self.pool.executor.submit(through, self.functions, element))

    def finish_bundle(self) -> Iterator[object]:
        for finished in as_completed(self.running):
            if error := finished.exception():
                self.pool.error = error
                return
            self.pool.advance()
            yield beam.window.GlobalWindows.windowed_value(finished.result())
