"""One dictionary, with its plain finder at once and its engine once that is worth loading."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeVar

from wordmend.rewriting.finder import EditFinder
from wordmend.text.blanking import blank

if TYPE_CHECKING:
    from wordmend.rewriting.engine import Engine

Item = TypeVar("Item")
# Loading the kernels takes as long as applying a dictionary to this much without them.
BYTES_WORTH_KERNELS = 1 << 20
_MOST_WAITING = 10_000


class Rewriter:
    def __init__(self, finder: EditFinder, threads: int = 1) -> None:
        self.finder, self.threads, self._bytes_seen = finder, threads, 0
        self._engine: Engine | None = None
        self._lock = threading.Lock()

    def is_worth_kernels(self, size: int = 0) -> bool:
        """With so many more bytes to rewrite."""
        self._bytes_seen += size
        return self._bytes_seen >= BYTES_WORTH_KERNELS

    @property
    def engine(self) -> "Engine":
        from wordmend.rewriting.engine import Engine

        with self._lock:
            self._engine = self._engine or Engine(self.finder, self.threads)
            return self._engine

    def blank(self, text: bytes, final: bool) -> bytes:
        if not self.is_worth_kernels(len(text)):
            return blank(text, final)
        from wordmend.text.blanking_kernel import blank_quickly

        return blank_quickly(text, final)


def in_order(items: Iterable[Item | Callable[[], Item]], threads: int) -> Iterator[Item]:
    """Each item, or what it gives if it is work still to be done. With more threads than one, a few are done ahead."""
    if threads == 1:
        yield from (item() if callable(item) else item for item in items)
        return
    pool, waiting, running = ThreadPoolExecutor(threads), deque[Item | Future[Item]](), 0
    try:
        for item in items:
            waiting.append(pool.submit(item) if callable(item) else item)
            running += callable(item)
            while waiting and (running > 2 * threads or len(waiting) > _MOST_WAITING or not _is_pending(waiting[0])):
                running -= isinstance(first := waiting.popleft(), Future)
                yield first.result() if isinstance(first, Future) else first
        yield from (each.result() if isinstance(each, Future) else each for each in waiting)
    finally:
        pool.shutdown(wait=not isinstance(sys.exception(), KeyboardInterrupt), cancel_futures=True)


def _is_pending(item: object) -> bool:
    return isinstance(item, Future) and not item.done()
