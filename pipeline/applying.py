"""Decide where `wordmend apply` puts each input's copy, and make the copies on this machine."""

import contextlib
import json
import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import BinaryIO

from wordmend.errors import InputError
from wordmend.files.discovery import OWN_PREFIX, Found, find_files
from wordmend.files.outputs import STANDARD, Outputs
from wordmend.files.sources import ReadOptions
from wordmend.files.storage import File, Storage, absolute, fixed_part, identity, is_matched, is_url, join
from wordmend.pipeline.console import Progress, warn
from wordmend.rewriting.engine import Engine
from wordmend.rewriting.files import Copier, Copy
from wordmend.threads import in_order

_STANDARD_INPUT = Found(File(STANDARD, -1, ""), True, "standard input")
_LIST_VERSION = 1
_SMALL_FILE, _LONG_WORK, _STEPS = 4 << 20, 64 << 20, 100


class Destinations:
    """One named file goes to the file `output`. More go into that folder, laid out as they were.

    Where that folder lies within an input, a hidden list beside it tells the copies of earlier runs from the corpus.
    """

    def __init__(self, inputs: Sequence[str], output: str, storage: Storage) -> None:
        self._storage, self._folder = storage, f"{identity(output)}/"
        parent, name = os.path.split(identity(output))
        self._list = join(parent, f"{OWN_PREFIX}copies-{name}")
        if identity(output) in map(identity, inputs) and storage.is_folder(output):
            raise InputError(f"{output}: is also an input, which is never overwritten. Choose another -o.")
        around = [given for given in inputs if output != STANDARD and self._lies_within(given)]
        self._sizes = self._listed() if around else {}
        files = []
        for given in inputs:
            found = [_STANDARD_INPUT] if given == STANDARD else find_files([given], storage, warn)
            files += [each for each in found if each.named or given not in around or not self._is_copy(each.file)]
        if not files:
            raise InputError(f"{inputs[0]}: holds no file to rewrite. Check the path.")
        is_folder = len(files) > 1 or not files[0].named or os.path.isdir(output) or output.endswith("/")
        self.copies = _mirrored(files, output) if is_folder and output != STANDARD else [(f, output) for f in files]
        self.is_within_input = is_folder and any(_finds(given, copy) for given in around for _, copy in self.copies)

    def _lies_within(self, given: str) -> bool:
        return self._folder[:-1].startswith(_root_and_pattern(given)[0])

    def _is_copy(self, file: File) -> bool:
        return self._sizes.get(identity(file.path).removeprefix(self._folder)) == file.size

    def _listed(self) -> dict[str, int]:
        try:
            return dict(json.loads(self._storage.read(self._list))["sizes"])
        except (ValueError, KeyError, TypeError):
            return {}

    def list_copies(self, written: list[str]) -> None:
        if self.is_within_input and written:
            for file in filter(None, map(self._storage.find, written)):
                self._sizes[identity(file.path).removeprefix(self._folder)] = file.size
            self._storage.write(self._list, json.dumps({"version": _LIST_VERSION, "sizes": self._sizes}).encode())


def _root_and_pattern(given: str) -> tuple[str, list[str]]:
    root, pattern = (given, []) if os.path.isdir(given) else fixed_part(f"{given}/")
    return f"{identity(root).rstrip('/')}/", pattern


def _finds(given: str, path: str) -> bool:
    root, pattern = _root_and_pattern(given)
    return is_matched(identity(path).removeprefix(root).split("/"), pattern)


def _mirrored(files: Sequence[Found], folder: str) -> list[tuple[Found, str]]:
    if _STANDARD_INPUT in files:
        raise InputError(f"{folder}: is taken as a folder, and standard input has no name to take there. Name a file.")
    named = {absolute(found.file.path): found for found in files}
    paths = [os.path.join(os.sep, path.replace("://", "/") if is_url(path) else path) for path in named]
    shared = os.path.commonpath(list(map(os.path.dirname, paths)))
    targets = (join(folder, os.path.relpath(path, shared)) for path in paths)
    return list(zip(named.values(), targets, strict=True))


def make_copies(
    copies: Sequence[Copy],
    engine: Engine,
    options: ReadOptions,
    outputs: Outputs,
    tell: Callable[[str], None],
    changes: BinaryIO | None,
    progress: Progress | None = None,
) -> None:
    """Rewrite a large file on all cores, and small ones side by side. Messages and changes keep the files' order."""

    def note(lines: bytes) -> None:
        assert changes
        changes.write(lines)
        changes.flush()  # A full disk must show before a store takes the copy.

    def held_back(copy: Copy) -> tuple[list[str], list[bytes]]:
        messages, lines = list[str](), list[bytes]()
        Copier(copy, engine, options, outputs, messages.append, lines.append if changes else None).run()
        return messages, lines

    with contextlib.ExitStack() as stack:
        done, reached = 0, stack.enter_context(_bar(progress, sum(max(0, copy.found.file.size) for copy in copies)))
        for is_small, group in ((is_small, list(group)) for is_small, group in groupby(copies, key=_is_small)):
            held = in_order([partial(held_back, copy) for copy in group], min(len(group), engine.threads))
            stack.callback(held.close)  # After an error, no thread may go on to write a copy.
            for copy in group:
                if is_small:
                    messages, lines = next(held)
                    for message in messages:
                        tell(message)
                    for part in lines:
                        note(part)
                else:
                    how = tell, note if changes else None, partial(reached, done), engine.threads
                    Copier(copy, engine, options, outputs, *how).run()
                reached(done := done + max(0, copy.found.file.size), 0)


def _is_small(copy: Copy) -> bool:
    """A compressed file may hold far more than its size says."""
    is_plain = copy.inspected is not None and not copy.inspected.compressed
    return 0 <= copy.found.file.size * (1 if is_plain else 10) < _SMALL_FILE and copy.target != STANDARD


@contextlib.contextmanager
def _bar(progress: Progress | None, total: int) -> Iterator[Callable[[int, int], None]]:
    """Yield what takes the bytes of the files that are done, and those of the one at hand."""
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
