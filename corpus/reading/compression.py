"""gz, bz2, xz and zst streams. Their first bytes say which, whatever the file is called."""

import bz2
import contextlib
import gzip
import lzma
import re
import select
import sys
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

from wordmend.errors import InputError

BLOCK_BYTES = 2 << 20
_PAUSE_SECONDS = 1.0
_MAGIC = {
    "gz": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY|\x17rE)",
    "xz": rb"\xfd7zXZ",
    "zst": rb"\x28\xb5\x2f\xfd|[P-_]\*M\x18",
}


def compression_of(head: bytes) -> str | None:
    return next((kind for kind, magic in _MAGIC.items() if re.match(magic, head)), None)


def compression_named(path: str) -> str | None:
    ending = path.rpartition(".")[2].lower()
    return ending if ending in _MAGIC else None


def raw_blocks(stream: BinaryIO, name: str, size: int = BLOCK_BYTES) -> Iterator[bytes]:
    """The uncompressed content. A pipe's blocks are passed on as they arrive."""
    head = stream.peek(8)[:8]  # type: ignore[attr-defined]
    kind = compression_of(head)
    if kind is None and not (compression_named(name) and len(head) < 8):
        yield from iter(lambda: stream.read1(size), b"")  # type: ignore[attr-defined]
        return
    try:
        if kind is None:
            raise EOFError("it ends within its header")
        inner = _wrap(stream, kind, "rb")
        yield from iter(lambda: inner.read(size), b"")
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name}: the archive is truncated or damaged ({error}). Copy or make it again.") from None


@contextlib.contextmanager
def compressing(stream: BinaryIO, name: str) -> Iterator[BinaryIO]:
    """Compress what is written if `name` asks for it."""
    kind = compression_named(name)
    with _wrap(stream, kind, "wb") if kind else contextlib.nullcontext(stream) as inner:
        yield inner


def _wrap(stream: BinaryIO, kind: str, mode: Any) -> Any:
    if kind == "gz":
        return gzip.GzipFile("", mode, 6, stream, mtime=0)
    if kind == "bz2":
        return bz2.BZ2File(stream, mode)
    if kind == "xz":
        return lzma.LZMAFile(stream, mode)
    # Arrow reports a truncated frame, where the zstandard package's reader just stops.
    import pyarrow as pa

    return (pa.CompressedInputStream if mode == "rb" else pa.CompressedOutputStream)(stream, "zstd")


def with_pauses(blocks: Iterator[bytes], pipe: BinaryIO) -> Iterator[bytes]:
    """Adds an empty block whenever the pipe's writer has been silent for a while."""
    for block in blocks:
        yield block
        if sys.platform != "win32" and not select.select([pipe], [], [], _PAUSE_SECONDS)[0]:
            yield b""
