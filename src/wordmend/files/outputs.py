"""Write a command's files, so that none takes the place of an input and none is seen half written."""

import contextlib
import os
import stat
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from wordmend.errors import InputError
from wordmend.files.compression import compressing
from wordmend.files.storage import Storage, identity, is_url, written_aside

# In place of a path: standard input or standard output.
STANDARD = "-"


def refuse_to_overwrite(inputs: Iterable[str], outputs: Iterable[str], cure: str = "Choose another -o.") -> None:
    read, written = {_file_behind(path, 0): path for path in inputs}, dict[object, str]()
    for output in outputs:
        name = "standard output" if output == STANDARD else output
        if (file := _file_behind(output, 1)) is None:
            continue
        if file in read:
            other = "also an input" if read[file] in (output, STANDARD) else f"the input {read[file]}"
            raise InputError(f"{name}: is {other}, which is never overwritten. {cure}")
        if file in written:
            alias = "" if written[file] == name else f" (once as {written[file]})"
            raise InputError(f"{name}: would be written twice{alias}. Give each output a file of its own.")
        written[file] = name


def _file_behind(path: str, descriptor: int) -> object:
    """Links and redirections give one file many names. A pipe or a device holds nothing to lose, and gives None."""
    if is_url(path):
        return path
    try:
        # The way to a file may lead through a folder that is yet to be made, as in new/../old.
        status = os.fstat(descriptor) if path == STANDARD else os.stat(path if os.path.exists(path) else identity(path))
    except OSError:
        return None if path == STANDARD else identity(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


class Outputs(contextlib.AbstractContextManager["Outputs"]):
    """Holds a command's files aside until all are complete. An object store takes each as soon as that is."""

    def __init__(self, storage: Storage) -> None:
        self.storage, self._waiting = storage, deque[tuple[str, str]]()
        # The targets that are in their places.
        self.written: list[str] = []

    @contextlib.contextmanager
    def writing_to(self, target: str, compression: str | None) -> Iterator[BinaryIO]:
        """Open standard output, a device or a file."""
        if target in (STANDARD, "/dev/stdout"):
            yield sys.stdout.buffer
        elif os.path.isdir(target):
            raise InputError(f"{target}: is a folder. Name a file with -o.")
        # A file behind a descriptor is open already, so replacing it would cut its other writers off.
        elif (os.path.exists(target) and not os.path.isfile(target)) or target.startswith(("/dev/stderr", "/dev/fd/")):
            with open(target, "ab") as device:
                yield device
        else:
            self.storage.make_folder(os.path.dirname(target) or ".")
            aside = written_aside(target, lambda unfinished, _: self._waiting.append((unfinished, target)))
            with (
                self.storage.create(target) if is_url(target) else aside as stream,
                compressing(stream, compression) as out,
            ):
                yield out
            self.written += [target] * is_url(target)

    def __exit__(self, failure: object, *details: object) -> None:
        try:
            while self._waiting and not failure:
                unfinished, target = self._waiting[0]
                if not os.path.exists(unfinished):
                    raise InputError(f"{target}: is being written by another run too. Wait for that, and run again.")
                os.replace(unfinished, identity(target))
                self.written.append(self._waiting.popleft()[1])
        finally:
            for unfinished, _ in self._waiting:
                self.storage.delete(unfinished)


@contextlib.contextmanager
def writing_to(target: str, storage: Storage, compression: str | None) -> Iterator[BinaryIO]:
    with Outputs(storage) as outputs, outputs.writing_to(target, compression) as out:
        yield out
