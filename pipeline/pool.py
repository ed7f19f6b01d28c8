"""Spread a local pipeline's elements over this machine's cores.

Beam's own multi-process mode takes seconds to start for each pipeline and listens on every network interface.
The kernels release the GIL, so threads use every core; processes serve work that is mostly Python.
"""

import os
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from typing import Any

import apache_beam as beam

from wordmend.pipeline.worker import serve, through

_open_pools: dict[str, "Pool"] = {}


class Pool:
    """The first failure is kept in `error` as it was raised, since Beam would log and reword it."""

    def __init__(self, workers: int, processes: bool, advance: Callable[[], None]) -> None:
        self.token, self.advance, self.processes = uuid.uuid4().hex, advance, processes
        self.error: BaseException | None = None
        if processes:
            import loky

            self.executor: Executor = loky.ProcessPoolExecutor(workers, initializer=serve, initargs=(os.getpid(),))
        else:
            self.executor = ThreadPoolExecutor(workers)

    def __enter__(self) -> "Pool":
        _open_pools[self.token] = self
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        del _open_pools[self.token]
        if self.processes:
            self.executor.shutdown(kill_workers=bool(kind or self.error))  # type: ignore[call-arg]
        else:
            self.executor.shutdown(wait=kind is not KeyboardInterrupt, cancel_futures=True)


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
