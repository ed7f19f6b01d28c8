"""Rewrite files on this machine: a large one on all cores, and small ones side by side."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from wordmend.files.outputs import STANDARD
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import Storage
from wordmend.pipeline.applying.file_applier import Copy, FileApplier
from wordmend.pipeline.console import Progress
from wordmend.rewriting.rewriter import in_order
from wordmend.rewriting.stream_applier import Rewriters

_SMALL_FILE, _LONG_WORK, _STEPS = 4 << 20, 64 << 20, 100


class _Held(NamedTuple):
    """What a file has to say, until those before it are done."""

    messages: list[str]
    changes: list[bytes]


@dataclass
class LocalJob:
    """`tell` takes the messages and `note` the change log, both in the order of the files."""

    rewriters: Rewriters
    options: ReadOptions
    storage: Storage
    tell: Callable[[str], None]
    note: Callable[[bytes], object] | None
    # Takes each target once it is whole.
    written: list[str]

    def run(self, copies: Sequence[Copy], progress: Progress | None = None) -> None:
        total, done = sum(max(0, copy.found.file.size) for copy in copies), 0
        with _bar(progress, total) as reached:
            for is_small, group in groupby(copies, key=_is_small):
                own = list(group)
                held: Iterator[_Held] = in_order(
                    [partial(self._held, copy) for copy in own], min(len(own), self.rewriters.threads)
                )
                for copy in own:
                    if is_small:
                        self._release(next(held))
                    else:
                        self._rewrite(copy, self.tell, self.note, partial(reached, done), self.rewriters.threads)
                    reached(done := done + max(0, copy.found.file.size), 0)

    def _rewrite(self, copy: Copy, *how: Any) -> None:
        if FileApplier(copy, self.rewriters, self.options, self.storage, *how).run():
            self.written.append(copy.target)

    def _held(self, copy: Copy) -> _Held:
        held = _Held([], [])
        self._rewrite(copy, held.messages.append, held.changes.append if self.note else None)
        return held

    def _release(self, held: _Held) -> None:
        for message in held.messages:
            self.tell(message)
        if self.note:
            self.note(b"".join(held.changes))


def _is_small(copy: Copy) -> bool:
    """A compressed file may hold far more than its size says."""
    is_plain = copy.inspected is not None and not copy.inspected.compressed
    return 0 <= copy.found.file.size * (1 if is_plain else 10) < _SMALL_FILE and copy.target != STANDARD


@contextlib.contextmanager
def _bar(progress: Progress | None, total: int) -> Iterator[Callable[[int, int], None]]:
    """Yields what takes the bytes of the files that are done, and those of the one at hand."""
    if not progress or total < _LONG_WORK:
        yield lambda *_: None
        return
    with progress.stage("Rewriting", _STEPS) as advance:
        steps = 0

        def reached(before: int, within: int) -> None:
            nonlocal steps
            while steps < min(_STEPS, _STEPS * (before + within) // total):
                steps += 1
                advance()

        yield reached
