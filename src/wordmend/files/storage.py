"""Reach the files on this machine. stores.py extends this to the URLs that Beam knows."""

import contextlib
import errno
import glob
import os
import re
import shutil
import uuid
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import BinaryIO, NamedTuple

from wordmend.errors import InputError, StoreFault

_UNFINISHED, _LONGEST_NAME = re.compile(r"\.(.*)\.[0-9a-f]{8}\.unfinished", re.DOTALL), 100
# What a network file system reports when its server is away.
_PASSING_FAULTS = (errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.EAGAIN, errno.ENOTCONN)


class File(NamedTuple):
    """A file's `stamp` changes whenever its content may have. The `size` of a pipe, device or broken link is -1."""

    path: str
    size: int
    stamp: str


def is_url(path: str) -> bool:
    return re.match(r"[a-zA-Z][-a-zA-Z0-9+.]+://", path) is not None


def join(folder: str, name: str) -> str:
    return f"{folder.rstrip('/')}/{name}" if is_url(folder) else os.path.join(folder, name)


def absolute(path: str) -> str:
    """Return the path in a form that a worker, which has another current folder, can use."""
    return path if is_url(path) else os.path.abspath(path)


def identity(path: str) -> str:
    """Return the same string for every way of naming one file."""
    return path.rstrip("/") if is_url(path) else os.path.realpath(path)


def fixed_part(pattern: str) -> tuple[str, list[str]]:
    """Split a glob into the folder before its first wildcard, and the steps after that."""
    folder = pattern[: re.split(r"[*?[]", pattern)[0].replace(os.sep, "/").rfind("/") + 1]
    return folder, pattern[len(folder) :].replace(os.sep, "/").split("/")


def is_matched(steps: Sequence[str], pattern: Sequence[str]) -> bool:
    """Say whether a file is one that `glob.glob` would find, or lies in a folder that it would."""
    if not pattern or not steps:
        return not pattern
    if pattern[0] in ("**", ""):
        return is_matched(steps, pattern[1:]) or (
            pattern[0] == "**" and steps[0][:1] != "." and is_matched(steps[1:], pattern)
        )
    is_shown = steps[0][:1] != "." or pattern[0][0] == "."
    return is_shown and fnmatchcase(steps[0], pattern[0]) and is_matched(steps[1:], pattern[1:])


@dataclass(frozen=True)
class Storage:
    def open(self, path: str) -> BinaryIO:
        try:
            return open(path, "rb")
        except FileNotFoundError:
            raise InputError(f"{path}: no such file. Check the path.") from None
        except OSError as error:
            raise _refusal(f"{path}: cannot be read", error, "Name a file that you may read.") from None

    def read(self, path: str) -> bytes:
        with self.open(path) as stream:
            return stream.read()

    def create(self, path: str) -> contextlib.AbstractContextManager[BinaryIO]:
        """The file appears whole or not at all. A symbolic link stays, and the file that it leads to is written."""
        return written_aside(path, os.replace)

    def write(self, path: str, content: bytes) -> None:
        with self.create(path) as stream:
            stream.write(content)

    def find(self, path: str) -> File | None:
        """Return the file at `path`, or None if there is none or it is a folder."""
        try:
            status = os.stat(path)
        except (OSError, ValueError):
            return None
        if os.path.isdir(path):
            return None
        # The change time gives away an edit that put the old modification time back.
        stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
        return File(path, status.st_size if os.path.isfile(path) else -1, stamp)

    def firm_stamp(self, file: File) -> str:
        """Return a stamp that a cache may rely on, even if it costs a request."""
        return file.stamp

    def walk(self, folder: str) -> Iterator[File]:
        """Give every file below a folder. A hidden folder is given as one entry and not entered."""

        def refuse(error: OSError) -> None:
            raise InputError(f"{error.filename}: cannot be listed ({error.strerror}). Check its permissions.")

        if not os.path.isdir(folder):
            return
        entered = {os.path.realpath(folder)}
        for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
            folders.sort()
            for name in list(folders):
                path = os.path.join(parent, name)
                if name.startswith("."):
                    yield File(path, 0, "")
                if name.startswith(".") or os.path.realpath(path) in entered:
                    folders.remove(name)
                else:
                    entered.add(os.path.realpath(path))
            paths = (os.path.join(parent, name) for name in sorted(names))
            yield from (self.find(path) or File(path, -1, "") for path in paths)

    def is_folder(self, path: str) -> bool:
        return os.path.isdir(path)

    def glob(self, pattern: str) -> list[File]:
        """List the files that match, and all that lie in the folders that do."""
        files = list[File]()
        for path in sorted(glob.glob(pattern, recursive=True)):
            files += self.walk(path) if os.path.isdir(path) else [self.find(path) or File(path, -1, "")]
        return files

    def make_folder(self, folder: str) -> None:
        try:
            os.makedirs(folder, exist_ok=True)
        except (FileExistsError, NotADirectoryError):
            raise InputError(f"{folder}: is a file, or lies below one. Name a folder.") from None
        except OSError as error:
            raise _unwritable(folder, error) from None

    def delete(self, path: str) -> None:
        """Remove a file or a folder, if it is there."""
        if os.path.isdir(path):
            shutil.rmtree(path, ignore_errors=True)
        else:
            with contextlib.suppress(FileNotFoundError):
                os.remove(path)


@contextlib.contextmanager
def written_aside(path: str, finish: Callable[[str, str], object]) -> Iterator[BinaryIO]:
    """Write a hidden file beside the real one at `path`, and call `finish` with both paths once it is complete."""
    folder, name = os.path.split(real := identity(path))
    remove_abandoned([real], afresh=False)
    unfinished = os.path.join(folder, f".{_shortened(name)}.{uuid.uuid4().hex[:8]}.unfinished")
    try:
        stream = open(unfinished, "wb")  # noqa: SIM115
    except OSError as error:
        raise _unwritable(path, error) from None
    # The lock must outlast the stream, until the file has its name.
    lock = os.dup(stream.fileno()) if _is_locked_now(stream) else None
    try:
        with stream:
            yield stream
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(path, unfinished)
        finish(unfinished, real)
    except BaseException as error:
        if isinstance(error, OSError) and error.filename in (None, unfinished):
            error.filename = path
        with contextlib.suppress(OSError):
            os.remove(unfinished)
        raise
    finally:
        if lock is not None:
            os.close(lock)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}{zlib.crc32(os.fsencode(name)):x}"


@lru_cache(maxsize=1024)
def _unfinished_in(folder: str) -> dict[str, list[str]]:
    """List a folder's hidden files by the name that they were to get. It may be large, so that is done only once."""
    found: dict[str, list[str]] = {}
    with contextlib.suppress(OSError):
        for own in filter(None, map(_UNFINISHED.fullmatch, os.listdir(folder))):
            found.setdefault(own[1], []).append(os.path.join(folder, own[0]))
    return found


def remove_abandoned(paths: Sequence[str], afresh: bool = True) -> None:
    """Remove what killed processes had written for these paths. One that is still writing holds a lock."""
    if afresh:
        _unfinished_in.cache_clear()
    for folder, name in (os.path.split(identity(path)) for path in paths if not is_url(path)):
        for unfinished in _unfinished_in(folder).pop(_shortened(name), ()):
            with contextlib.suppress(OSError), open(unfinished, "r+b") as stream:
                if _is_locked_now(stream):
                    os.remove(unfinished)


def _is_locked_now(stream: BinaryIO) -> bool:
    with contextlib.suppress(ImportError, OSError):
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False


def _unwritable(path: str, error: OSError) -> Exception:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return OSError(error.errno, error.strerror, path)
    return _refusal(f"{path}: cannot be written", error, "Name a place that you may write to.")


def _refusal(problem: str, error: OSError, cure: str) -> InputError:
    if error.errno in _PASSING_FAULTS:
        return StoreFault(f"{problem} ({error.strerror}). Check the file system, and run again.")
    return InputError(f"{problem} ({error.strerror}). {cure}")
