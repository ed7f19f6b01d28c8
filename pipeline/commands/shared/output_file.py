"""The single file that `apply`, `export` and `learn` write."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import BinaryIO

from wordmend.corpus.overwriting import STANDARD
from wordmend.corpus.reading.compression import compressing
from wordmend.corpus.storage import Storage
from wordmend.errors import InputError


@contextlib.contextmanager
def writing_to(target: str, storage: Storage, compression: str | None) -> Iterator[BinaryIO]:
    """Standard output, a device, or a file that appears only when it is complete."""
    if target in (STANDARD, "/dev/stdout"):
        yield sys.stdout.buffer
    elif os.path.isdir(target):
        raise InputError(f"{target}: is a folder. Name a file with -o.")
    # A file behind a descriptor is open already, so replacing it would cut its other writers off.
    elif (os.path.exists(target) and not os.path.isfile(target)) or target.startswith(("/dev/stderr", "/dev/fd/")):
        with open(target, "ab") as device:
            yield device
    else:
        storage.make_folder(os.path.dirname(target) or ".")
        with storage.create(target) as stream, compressing(stream, compression) as inner:
            yield inner
