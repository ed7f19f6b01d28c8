"""Put results in the output folder so that a reader never meets half a file, whatever happens to the run."""

import contextlib
import hashlib
import os
import re
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from typing import Any

from wordmend.corpus.reading.discovery import OWN_PREFIX, RESULT_FILES
from wordmend.corpus.storage import Storage, absolute, is_url, join
from wordmend.errors import InputError


@contextlib.contextmanager
def locked(folder: str, wait: bool = True) -> Iterator[bool]:
    """Lock the folder itself: that leaves no file behind, and the lock ends with its process, however that ends."""
    if is_url(folder) or sys.platform == "win32":
        yield wait
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            held = True
        except OSError:  # Taken, or a file system that has no locks.
            held = False
        yield held
    finally:
        os.close(handle)


@contextlib.contextmanager
def private_folder(parent: str, storage: Storage) -> Iterator[str]:
    """A hidden folder for this run alone, removed when it ends. Those that killed runs left are removed first."""
    parent = absolute(parent)
    folder = join(parent, f"{OWN_PREFIX}{uuid.uuid4().hex}")
    with contextlib.ExitStack() as stack:
        if not is_url(parent) and not os.path.exists(parent):
            stack.callback(_remove_if_empty, parent)
        storage.make_folder(parent)
        with locked(parent):
            for name in [] if is_url(parent) else os.listdir(parent):
                if re.fullmatch(f"{re.escape(OWN_PREFIX)}[0-9a-f]{{32}}", name):
                    with contextlib.suppress(OSError), locked(join(parent, name), wait=False) as abandoned:
                        if abandoned:
                            storage.delete(join(parent, name))
            storage.make_folder(folder)
            stack.enter_context(locked(folder))
        stack.callback(_remove_quietly, folder, storage)
        yield folder


def _remove_quietly(folder: str, storage: Storage) -> None:
    with contextlib.suppress(InputError):
        storage.delete(folder)


def _remove_if_empty(folder: str) -> None:
    with contextlib.suppress(OSError):
        os.rmdir(folder)


class Publication:
    """Files are written and flushed aside, and only then moved into place, in the order written."""

    def __init__(self, output: str, staging: str, storage: Storage) -> None:
        self.output, self.staging, self.storage = output, staging, storage
        self.files: dict[str, dict[str, Any]] = {}

    def write(self, name: str, parts: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with open(join(self.staging, name), "wb") as stream:
            for part in parts:
                digest.update(part)
                stream.write(part)
            stream.flush()
            os.fsync(stream.fileno())
            self.files[name] = {"bytes": stream.tell(), "sha256": digest.hexdigest()}

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        """No other run publishes to this folder from here until the files are in place."""
        with locked(self.output):
            yield
            for name in self.files:
                if is_url(self.output) or os.path.islink(join(self.output, name)):
                    with (
                        open(join(self.staging, name), "rb") as source,
                        self.storage.create(join(self.output, name)) as to,
                    ):
                        shutil.copyfileobj(source, to)
                else:
                    os.replace(join(self.staging, name), join(self.output, name))
            if not is_url(self.output) and sys.platform != "win32":
                handle = os.open(self.output, os.O_RDONLY)
                with contextlib.suppress(OSError):
                    os.fsync(handle)
                os.close(handle)


@contextlib.contextmanager
def publication(output: str, storage: Storage) -> Iterator[Publication]:
    for name in [] if is_url(output) else RESULT_FILES:
        if os.path.isdir(join(output, name)):
            raise InputError(
                f"{join(output, name)}: is a folder, where a result must go. Move it, or choose another -o."
            )
    with tempfile.TemporaryDirectory() if is_url(output) else private_folder(output, storage) as staging:
        yield Publication(output, staging, storage)
