"""Where this machine keeps what is slow to make and safe to lose: compiled kernels and indexed word lists."""

import atexit
import contextlib
import hashlib
import os
import shutil
import tempfile
import uuid
from functools import cache
from pathlib import Path


@cache
def cache_folder() -> Path:
    """The first usable of $WORDMEND_HOME, the user's cache and a private temporary folder."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    choices = [os.environ.get("WORDMEND_HOME"), Path(user_cache, "wordmend")]
    for choice in choices:
        if choice and _is_writable(Path(choice)):
            return Path(choice)
    # Compiled code is loaded from here, so a folder that someone else could have prepared will not do.
    if hasattr(os, "getuid"):
        shared = Path(tempfile.gettempdir(), f"wordmend-{os.getuid()}")
        if _is_writable(shared, mode=0o700) and shared.lstat().st_uid == os.getuid():
            return shared
    private = tempfile.mkdtemp(prefix="wordmend-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)


def _places_of(name: str) -> list[Path]:
    """$WORDMEND_HOME is read even if it cannot be written, as in an image."""
    return [
        Path(folder, name) for folder in dict.fromkeys([str(cache_folder()), os.environ.get("WORDMEND_HOME")]) if folder
    ]


def is_cached(name: str) -> bool:
    return any(os.access(path, os.R_OK) for path in _places_of(name))


def load_cached(name: str) -> bytes | None:
    """What `save_cached` kept under this name, unless it is missing or damaged."""
    for path in _places_of(name):
        with contextlib.suppress(OSError):
            stored = path.read_bytes()
            if hashlib.sha256(memoryview(stored)[32:]).digest() == stored[:32]:
                return stored[32:]
    return None


def save_cached(name: str, content: bytes) -> None:
    """A full disk only costs the next run its head start."""
    path = cache_folder() / name
    unfinished = path.with_name(f".{uuid.uuid4().hex}")
    with contextlib.suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        try:
            unfinished.write_bytes(hashlib.sha256(content).digest() + content)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)


def _is_writable(folder: Path, mode: int = 0o777) -> bool:
    try:
        folder.mkdir(mode=mode, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
