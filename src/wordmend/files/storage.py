"""Files on this machine. `options.beam_storage` extends this to the URLs that Beam knows."""

import contextlib
import errno
import glob
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import BinaryIO, NamedTuple

from wordmend.errors import InputError, StoreFault

UNFINISHED = ".unfinished"
# What a network file system reports when its server is away.
_PASSING_FAULTS = (errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.EAGAIN, errno.ENOTCONN)


class File(NamedTuple):
    """`stamp` changes whenever the content may have. `size` is -1 for a pipe, a device or a broken link."""

    path: str
    size: int
    stamp: str


def is_url(path: str) -> bool:
    return re.match(r"[a-zA-Z][-a-zA-Z0-9+.]+://", path) is not None


def join(folder: str, name: str) -> str:
    return f"{folder.rstrip('/')}/{name}" if is_url(folder) else os.path.join(folder, name)


def absolute(path: str) -> str:
    """The path as a worker, which has another current folder, can use it."""
    return path if is_url(path) else os.path.abspath(path)


def identity(path: str) -> str:
    """The same string for every way of naming one file."""
    return path.rstrip("/") if is_url(path) else os.path.realpath(path)


def fixed_part(pattern: str) -> tuple[str, list[str]]:
    """The folder before a glob's first wildcard, and the steps after it."""
    folder = pattern[: re.split(r"[*?[]", pattern)[0].replace(os.sep, "/").rfind("/") + 1]
    return folder, pattern[len(folder) :].replace(os.sep, "/").split("/")


def is_matched(steps: Sequence[str], pattern: Sequence[str]) -> bool:
    """Whether the file is one that `glob.glob` would find, or lies in a folder that it would."""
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

    @contextlib.contextmanager
    def create(self, path: str) -> Iterator[BinaryIO]:
        """The file appears whole or not at all. A symbolic link stays, and the file that it leads to is written."""
        folder, name = os.path.split(real := identity(path))
        unfinished = os.path.join(folder, f".{name[:100]}.{uuid.uuid4().hex[:8]}{UNFINISHED}")
        try:
            stream = open(unfinished, "wb")  # noqa: SIM115
        except OSError as error:
            raise _unwritable(path, error) from None
        try:
            with stream:
                yield stream
            with contextlib.suppress(FileNotFoundError):
                shutil.copymode(path, unfinished)
            os.replace(unfinished, real)
        except OSError as error:
            error.filename = path if error.filename in (None, unfinished) else error.filename
            raise
        finally:
            with contextlib.suppress(OSError):
                os.remove(unfinished)

    def write(self, path: str, content: bytes) -> None:
        with self.create(path) as stream:
            stream.write(content)

    def find(self, path: str) -> File | None:
        """The file at `path`, or None if there is none or it is a folder."""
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
        """A stamp that a cache may rely on, even if it costs a request."""
        return file.stamp

    def walk(self, folder: str) -> Iterator[File]:
        """Every file below `folder`. A hidden folder is given as one entry and not entered."""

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
        """The files that match, and all that lie in the folders that do."""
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


def _unwritable(path: str, error: OSError) -> Exception:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return OSError(error.errno, error.strerror, path)
    return _refusal(f"{path}: cannot be written", error, "Name a place that you may write to.")


def _refusal(problem: str, error: OSError, cure: str) -> InputError:
    if error.errno in _PASSING_FAULTS:
        return StoreFault(f"{problem} ({error.strerror}). Check the file system, and run again.")
    return InputError(f"{problem} ({error.strerror}). {cure}")
