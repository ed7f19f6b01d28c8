"""Put results in the output folder so that a reader never meets half a file, whatever happens to the run."""

import contextlib
import errno
import hashlib
import json
import os
import re
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from typing import Any

from wordmend.errors import InputError
from wordmend.files.discovery import OWN_PREFIX, RESULT_FILES
from wordmend.files.storage import Storage, absolute, is_url, join

_LOCK = f"{OWN_PREFIX}lock"


@contextlib.contextmanager
def locked(folder: str, wait: bool = True) -> Iterator[bool]:
    """Lock a folder, and yield whether that could be done. The lock ends with its process, however that ends.

    It is held on a file that is open for writing, as NFS passes no other kind between hosts.
    """
    if is_url(folder) or sys.platform == "win32":
        yield wait
        return
    if (handle := _locked_file(path := join(folder, _LOCK), wait)) is None:
        yield False
        return
    try:
        yield True
    finally:
        with contextlib.suppress(OSError):
            os.remove(path)
        os.close(handle)


def _locked_file(path: str, wait: bool) -> int | None:
    """Open and lock a file. Return None if the lock is taken, or the file system has no locks or may not be written."""
    import fcntl

    while True:
        with contextlib.ExitStack() as stack:
            try:
                stack.callback(os.close, handle := os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW))
                with contextlib.suppress(PermissionError):
                    os.fchmod(handle, 0o666)  # Other users' jobs may share the folder.
                fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except OSError as error:
                if error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                    with contextlib.suppress(OSError):
                        os.remove(path)
                return None
            # The last holder removes the file, and a lock on a removed file would keep nobody out.
            with contextlib.suppress(OSError):
                if os.path.samestat(os.fstat(handle), os.stat(path)):
                    stack.pop_all()
                    return handle


@contextlib.contextmanager
def private_folder(parent: str, storage: Storage) -> Iterator[str]:
    """Make a hidden folder for this run alone, and remove it afterwards. Those that killed runs left go first."""
    parent = absolute(parent)
    folder = _new_folder_in(parent)
    with contextlib.ExitStack() as stack:
        if not is_url(parent) and not os.path.exists(parent):
            stack.callback(_remove_if_empty, parent)
        storage.make_folder(parent)
        with locked(parent):
            for name in [] if is_url(parent) else os.listdir(parent):
                if re.fullmatch(f"{re.escape(OWN_PREFIX)}[0-9a-f]{{32}}", name) and _is_abandoned(join(parent, name)):
                    storage.delete(join(parent, name))
            # NFS cannot remove a folder in which a file is open, so the lock is given up first.
            stack.callback(_remove_quietly, folder, storage)
            storage.make_folder(folder)
            stack.enter_context(locked(folder))
        yield folder


def _new_folder_in(parent: str) -> str:
    return join(parent, f"{OWN_PREFIX}{uuid.uuid4().hex}")


def _is_abandoned(folder: str) -> bool:
    with locked(folder, wait=False) as is_free:
        return is_free


def _remove_quietly(folder: str, storage: Storage) -> None:
    """Remove a folder after renaming it, as an interrupted job's threads may still be writing to it."""
    if not is_url(folder):
        with contextlib.suppress(OSError):
            os.rename(folder, renamed := _new_folder_in(os.path.dirname(folder)))
            folder = renamed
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
        os.makedirs(os.path.dirname(path := join(self.staging, name)), exist_ok=True)
        with open(path, "wb") as stream:
            for part in parts:
                digest.update(part)
                stream.write(part)
            stream.flush()
            os.fsync(stream.fileno())
            self.files[name] = {"bytes": stream.tell(), "sha256": digest.hexdigest()}

    def write_json(self, name: str, content: object) -> None:
        self.write(name, [json.dumps(content, indent=1).encode(), b"\n"])

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        """Move the files into place on leaving. Until then no other run publishes to this folder."""
        with locked(self.output):
            yield
            folders = dict.fromkeys(os.path.dirname(join(self.output, name)) for name in self.files)
            for folder in folders:
                self.storage.make_folder(folder)
            for name in self.files:
                staged, final = join(self.staging, name), join(self.output, name)
                if is_url(final) or os.path.islink(final):
                    with open(staged, "rb") as source, self.storage.create(final) as copy:
                        shutil.copyfileobj(source, copy)
                else:
                    os.replace(staged, final)
            for folder in folders if not is_url(self.output) and sys.platform != "win32" else ():
                handle = os.open(folder, os.O_RDONLY)
                with contextlib.suppress(OSError):
                    os.fsync(handle)
                os.close(handle)


@contextlib.contextmanager
def publication(output: str, storage: Storage, names: Iterable[str] = RESULT_FILES) -> Iterator[Publication]:
    for name in [] if is_url(output) else names:
        if os.path.isdir(path := join(output, name)):
            raise InputError(f"{path}: is a folder, where a result must go. Move it, or choose another -o.")
    with tempfile.TemporaryDirectory() if is_url(output) else private_folder(output, storage) as staging:
        yield Publication(output, staging, storage)
