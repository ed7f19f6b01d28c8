"""Read and write gz, bz2, xz and zst streams. Their first bytes say which, whatever the file is called."""

import bz2
import contextlib
import gzip
import lzma
import re
import select
import sys
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, BinaryIO

from wordmend.errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

BLOCK_BYTES = 2 << 20
_ALWAYS_ALLOWED, _MOST_EXPANSION, _MOST_MEMBERS = 10**9, 200, 100_000
_PAUSE_SECONDS = 1.0
_MAGIC = {
    "gz": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY|\x17rE)",
    "xz": rb"\xfd7zXZ",
    "zst": rb"\x28\xb5\x2f\xfd|[P-_]\*M\x18",
}


def compression_of(head: bytes) -> str | None:
    return next((kind for kind, magic in _MAGIC.items() if re.match(magic, head) and not is_tar(head)), None)


def is_tar(head: bytes) -> bool:
    """Know a tar file by its checksum, as it starts with a member's name, which may look like any format's mark."""
    stated = re.fullmatch(rb" *([0-7]+)[\0 ]+", head[148:156])
    return bool(stated and int(stated[1], 8) == sum(head[:148] + b" " * 8 + head[156:512]) and b"\0" in head[:512])


def compression_named(path: str) -> str | None:
    ending = path.rpartition(".")[2].lower()
    return ending if ending in _MAGIC else None


def check_expansion(name: str, unpacked: int, packed: int) -> None:
    if unpacked > max(_ALWAYS_ALLOWED, _MOST_EXPANSION * packed):
        raise InputError(
            f"{name}: expands to over {_ALWAYS_ALLOWED // 10**9} GB and over {_MOST_EXPANSION} times its size, which "
            "ordinary text does not. If you trust it, unpack it and name what it holds."
        )


def check_members(name: str, members: int) -> None:
    if members > _MOST_MEMBERS:
        raise InputError(f"{name}: has over {_MOST_MEMBERS:,} members. Unpack it, and name its folder.")


def raw_blocks(stream: BinaryIO, name: str, size: int = BLOCK_BYTES) -> Iterator[bytes]:
    """Give a stream's uncompressed content. A pipe's blocks are passed on as they arrive."""
    blocks = iter(lambda: stream.read1(size), b"")  # type: ignore[attr-defined]
    head = next(blocks, b"")
    while 0 < len(head) < 8 and head[0] in b"\x1f\xfd" and (more := next(blocks, b"")):
        head += more
    kind = compression_of(head)
    if kind is None and not (compression_named(name) and len(head) < 8):
        yield from filter(None, chain([head], blocks))
        return
    try:
        if kind is None:
            raise EOFError("it ends within its header")
        yield from _decompressed(chain([head], blocks), kind, name, size)
    except (EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
        raise InputError(f"{name}: the archive is truncated or damaged ({error}). Copy or make it again.") from None


def _decompressed(blocks: Iterator[bytes], kind: str, name: str, size: int) -> Iterator[bytes]:
    """Unpack every stream of a file. Only zeros may stand between them; the standard readers would just stop."""
    decoder, packed, unpacked = None, 0, 0
    for data in blocks:
        packed += len(data)
        while (data := data if decoder else data.lstrip(b"\0")) or (decoder and not decoder.needs_input):
            decoder = decoder or _DECODERS[kind]()
            try:
                block, data = decoder.decompress(data, size), b""
            except OSError as error:  # How bz2 reports damage.
                raise EOFError(error) from None
            check_expansion(name, unpacked := unpacked + len(block), packed)
            if decoder.eof:
                data, decoder = decoder.unused_data, None
            yield from filter(None, [block])
    if decoder:
        raise EOFError("it ends within a stream")


class _GzipDecoder:
    """Makes zlib's decoder work as the others do."""

    def __init__(self) -> None:
        self._inner, self.needs_input, self.eof, self.unused_data = zlib.decompressobj(31), True, False, b""

    def decompress(self, data: bytes, size: int) -> bytes:
        block = self._inner.decompress(self._inner.unconsumed_tail + data, size)
        self.needs_input, self.eof, self.unused_data = len(block) < size, self._inner.eof, self._inner.unused_data
        return block


_DECODERS: dict[str, Callable[[], Any]] = {
    "gz": _GzipDecoder,
    "bz2": bz2.BZ2Decompressor,
    "xz": lzma.LZMADecompressor,
    # Dumps are made with --long=31, which needs leave to use a window of 2 GiB.
    "zst": lambda: zstd.ZstdDecompressor(options={zstd.DecompressionParameter.window_log_max: 31}),
}


def compressing(stream: BinaryIO, kind: str | None) -> contextlib.AbstractContextManager[Any]:
    if not kind:
        return contextlib.nullcontext(stream)
    if kind == "gz":
        return gzip.GzipFile("", "wb", 6, stream, mtime=0)
    return {"bz2": bz2.BZ2File, "xz": lzma.LZMAFile, "zst": zstd.ZstdFile}[kind](stream, "wb")


def is_silent(pipe: BinaryIO, seconds: float) -> bool:
    return sys.platform != "win32" and not select.select([pipe], [], [], seconds)[0]


def with_pauses(blocks: Iterator[bytes], pipe: BinaryIO) -> Iterator[bytes]:
    """Add an empty block whenever the pipe's writer has been silent for a while."""
    for block in blocks:
        yield block
        if is_silent(pipe, _PAUSE_SECONDS):
            yield b""
