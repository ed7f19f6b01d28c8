"""Keep on this machine what is slow to make and safe to lose: compiled kernels and indexed word lists."""

import atexit
import contextlib
import hashlib
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from stat import S_IWGRP, S_IWOTH
from typing import BinaryIO

_DIGEST_BYTES = hashlib.sha256().digest_size


@cache
def cache_folder() -> Path:
    """Choose the first usable of $WORDMEND_HOME, the user's cache and a private temporary folder."""
    user_caches = (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache"))
    choices = [chosen_home(), *[Path(folder, "wordmend") for folder in user_caches if os.path.isabs(folder)][:1]]
    for choice in choices:
        if choice and _is_writable(choice, mode=0o755) and is_trusted(choice):
            return choice
    if hasattr(os, "getuid"):
        shared = Path(tempfile.gettempdir(), f"wordmend-{os.getuid()}")
        if not shared.is_symlink() and _is_writable(shared, mode=0o700) and is_trusted(shared):
            return shared
    private = tempfile.mkdtemp(prefix="wordmend-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)


def chosen_home() -> Path | None:
    """Return $WORDMEND_HOME. For a user without a home folder, ~ stays as it is and names nothing."""
    home = os.path.expanduser(os.environ.get("WORDMEND_HOME", ""))
    return Path(home) if home and not home.startswith("~") else None


def distrust() -> str | None:
    """Say why $WORDMEND_HOME is not used, if it is not."""
    if (home := chosen_home()) and not is_trusted(home):
        cure = "Make it this user's or root's, and run `chmod -R go-w` on it."
        return f"{home}: another user owns it or may write to it, so no compiled code is loaded from it. {cure}"
    return None


def is_trusted(folder: Path) -> bool:
    """Tell whether nobody else can have prepared a folder, since compiled code is loaded from it."""
    for path in (folder, folder / "kernels", folder / "words"):
        with contextlib.suppress(OSError):
            if not _is_private(path.stat()):
                return False
    return True


def _is_private(status: os.stat_result) -> bool:
    """Tell whether only this user or root can have written it."""
    is_shared = status.st_mode & (S_IWGRP | S_IWOTH)
    return not hasattr(os, "geteuid") or (status.st_uid in (0, os.geteuid()) and not is_shared)


def _opened(name: str) -> Iterator[BinaryIO]:
    """Open each trusted copy of a file. $WORDMEND_HOME is read even if it cannot be written, as in an image."""
    for folder in dict.fromkeys(filter(None, [cache_folder(), chosen_home()])):
        with contextlib.suppress(OSError), open(folder / name, "rb") as stream:
            if _is_private(os.fstat(stream.fileno())) and is_trusted(folder):
                yield stream


def is_cached(name: str) -> bool:
    return any(_opened(name))


def load_cached(name: str) -> bytes | None:
    """Return what `save_cached` kept under this name, unless it is missing or damaged."""
    for stream in _opened(name):
        with contextlib.suppress(OSError):
            stored = stream.read()
            if hashlib.sha256(memoryview(stored)[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
                return stored[_DIGEST_BYTES:]
    return None


def save_cached(name: str, content: bytes) -> None:
    """Keep the content after its digest. A full disk only costs the next run its head start."""
    path = cache_folder() / name
    unfinished = path.with_name(f".{uuid.uuid4().hex}")
    with contextlib.suppress(OSError):
        path.parent.mkdir(0o755, exist_ok=True)
        try:
            unfinished.touch(0o644)
            unfinished.write_bytes(hashlib.sha256(content).digest() + content)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)


def _is_writable(folder: Path, mode: int) -> bool:
    try:
        folder.mkdir(mode=mode, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
