"""Where `wordmend apply` puts each input's copy."""

import contextlib
import json
import os
from collections.abc import Iterator, Sequence

from wordmend.errors import InputError
from wordmend.files.discovery import OWN_PREFIX, Found, find_files
from wordmend.files.outputs import STANDARD
from wordmend.files.storage import File, Storage, absolute, fixed_part, identity, is_matched, is_url, join
from wordmend.pipeline.console import warn

_STANDARD_INPUT = Found(File(STANDARD, -1, ""), True, "standard input")
_LIST_VERSION = 1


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

    @contextlib.contextmanager
    def listing(self) -> Iterator[list[str]]:
        """Takes the path of each copy that has been written."""
        written: list[str] = []
        try:
            yield written
        finally:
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
    return [
        (found, join(folder, os.path.relpath(path, shared))) for found, path in zip(named.values(), paths, strict=True)
    ]
