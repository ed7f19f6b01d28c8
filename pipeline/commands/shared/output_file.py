"""The single file that `apply`, `export` and `learn` write."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterator
from typing import BinaryIO

from wordmend.corpus.reading.compression import compressing
from wordmend.corpus.storage import Storage, is_url
from wordmend.errors import InputError


def refuse_to_overwrite(sources: list[str], targets: list[str | None]) -> None:
    def file_behind(path: str | None, standard: int) -> object:
        """Links and redirections give one file many names."""
        if path and is_url(path):
            return path
        try:
            status = os.fstat(standard) if path in (None, "-") else os.stat(str(path))
        except OSError:
            return None
        return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None

    read = {file_behind(path, 0) for path in sources} - {None}
    for target in targets:
        if file_behind(target, 1) in read:
            raise InputError(
                f"{target or 'standard output'}: is also an input, which is never overwritten. Choose another -o."
            )


@contextlib.contextmanager
def writing_to(target: str | None, storage: Storage) -> Iterator[BinaryIO]:
    """Standard output, a device, or a file that appears only when it is complete."""
    if target is None:
        yield sys.stdout.buffer
    elif os.path.isdir(target):
        raise InputError(f"{target}: is a folder. Name a file with -o.")
    elif os.path.exists(target) and not os.path.isfile(target):
        with open(target, "wb") as device:
            yield device
    else:
        storage.make_folder(os.path.dirname(target) or ".")
        with storage.create(target) as stream, compressing(stream, target) as inner:
            yield inner
