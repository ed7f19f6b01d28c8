"""Turn a user's bytes into text, whatever their byte-order mark, encoding and line ends."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from wordmend.errors import InputError
from wordmend.files.compression import BLOCK_BYTES, raw_blocks
from wordmend.files.read_log import MAX_RECORD_BYTES, ReadLog
from wordmend.files.storage import Storage
from wordmend.kernels.ascii import CR, LF

# UTF-8, except that a line which is not valid UTF-8 and reads as Western text is Windows-1252 or Latin-1.
AUTO = "auto"
WESTERN = "cp1252"
_LARGE_BLOCK = 1 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d\x00]|\xff\xfe|\xfe\xff"
    rb"|[\xc0-\xff]{4}|[\x80-\xff]{6}"  # Cyrillic, Greek and East Asian code pages
    rb"|[A-Za-z][\x86-\x89\xa3\xa5\xb1\xb3\xb6\xb9\xbc\xbe\xbf][a-z]"  # Central European letters, read as signs
    rb"|[\xc3\xc5][\x80-\xbf]|\xe2\x80|\xf0\x9f"  # UTF-8 that is damaged elsewhere in the line
)
_LINE_END, _CONTINUES = re.compile(rb"[\r\n]"), re.compile(rb"[\x80-\xbf]")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_BINARY_MAGIC = (b"%PDF-", b"PK\x03\x04", b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"\xd0\xcf\x11\xe0")
# A log that was cut short by a crash, or a file of fixed blocks, has long runs of zeros between its lines.
_ZERO_PADDING = re.compile(rb"(?<=[ -\xff\r\n]{16})\0{8,}(?=[ -\xff\r\n]{16}|\Z)")

# Undecodable bytes become 0xFF, which is invalid in UTF-8, so one check finds bad lines in every encoding.
codecs.register_error("wordmend-mark", lambda error: ("\udcff", error.end))


class Encoding(NamedTuple):
    name: str
    mark_bytes: int = 0

    @property
    def keeps_ascii(self) -> bool:
        """Say whether bytes below 128 always mean ASCII, so that a file can be cut at a line end unread."""
        return self.name in (AUTO, "utf-8", "ascii") or self.name.startswith(("cp125", "iso8859", "koi8", "mac-"))


def codec_name(declared: str) -> str:
    try:
        "".encode(declared)
    except (LookupError, ValueError):
        raise InputError(f"--encoding {declared}: no such encoding. Try utf-8, utf-16, cp1252 or latin-1.") from None
    return codecs.lookup(declared).name.removesuffix("-sig")


def sniff_encoding(head: bytes, declared: str | None = None) -> Encoding:
    """A byte-order mark wins over `declared`, so that one flag can serve a folder of mixed files."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return Encoding(name, len(mark))
    even, odd = head[:4096:2], head[1:4096:2]
    order = "le" if odd.count(0) >= even.count(0) else "be"
    if declared:
        name = codec_name(declared)
        return Encoding(f"{name}-{order}" if name in ("utf-16", "utf-32") else name)
    high, low = (odd, even) if order == "le" else (even, odd)
    if high.count(0) > len(high) / 12 and low.count(0) <= len(low) / 100 and len(set(high)) < 24:
        return Encoding(f"utf-16-{order}")
    return Encoding(AUTO)


def is_binary(head: bytes, encoding: Encoding) -> bool:
    sample = _ZERO_PADDING.sub(b"", b"".join(transcode([head[encoding.mark_bytes : 8192]], encoding)))
    return head.startswith(_BINARY_MAGIC) or len(_CONTROL.findall(sample)) > max(1, len(sample) / 50)


def western_text(line: bytes) -> str | None:
    return None if _NOT_WESTERN.search(line) else line.decode(WESTERN)


def without_mark(blocks: Iterable[bytes], encoding: Encoding) -> Iterator[bytes]:
    rest = iter(blocks)
    return chain([next(rest, b"")[encoding.mark_bytes :]], rest)


def transcode(blocks: Iterable[bytes], encoding: Encoding) -> Iterator[bytes]:
    if encoding.name in (AUTO, "utf-8"):
        yield from blocks
        return
    decoder = codecs.getincrementaldecoder(encoding.name)("wordmend-mark")
    for block in blocks:
        yield decoder.decode(block).encode("utf-8", "surrogateescape")
    yield decoder.decode(b"", True).encode("utf-8", "surrogateescape")


def whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut anew at line ends. A line longer than a block is cut between words, at places that only its bytes decide."""
    rest = b""
    for block in blocks:
        if not block:
            yield block  # A pause in a pipe.
        while len(block) >= (room := BLOCK_BYTES - len(rest)) and not _LINE_END.search(block, 0, max(0, room)):
            rest, block = rest + block[: max(0, room)], block[max(0, room) :]
            yield rest[: (cut := _last_gap(rest))]
            rest = rest[cut:]
        if line_end := max(block.rfind(b"\n"), block.rfind(b"\r", 0, len(block) - 1)) + 1:
            yield b"".join((rest, memoryview(block)[:line_end]))
        rest = block[line_end:] if line_end else rest + block
    if rest:
        yield rest


def ending_in_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Join the parts of a long line again. One that is too large for a record is cut just past the limit."""
    rest = b""
    for block in blocks:
        if len(rest) > MAX_RECORD_BYTES:
            block = block[block.find(b"\n") :] if b"\n" in block else b""
        if end := block.rfind(b"\n") + 1:
            yield rest + block[:end]
            rest = b""
        rest += block[end:]
    if rest:
        yield rest


def lines_in(blocks: Iterable[bytes]) -> Iterator[str]:
    """Give the lines without their ends."""
    return (line for block in ending_in_lines(blocks) for line in block.decode().removesuffix("\n").split("\n"))


def _last_gap(data: bytes) -> int:
    for gaps in (b" \t", b",;|<>()"):
        if (cut := max(map(data.rfind, gaps)) + 1) > len(data) // 2:
            return cut
    last = len(data) - 1
    return next((cut for cut in range(last, last - 4, -1) if not _CONTINUES.match(data, cut)), last)


def _as_arrow(block: bytes) -> Any:
    """On a large block Arrow is several times faster than Python, and lets other threads run."""
    import pyarrow as pa

    offsets = pa.py_buffer(bytes(8) + len(block).to_bytes(8, "little"))
    return pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(block)])


def _with_lf(block: bytes) -> bytes:
    """One byte is sought several times as fast as two, and mostly every CR stands before an LF."""
    data = np.frombuffer(block, np.uint8)
    if data[-1] != CR and (data[np.flatnonzero(data == CR) + 1] == LF).all():
        return block.replace(b"\r", b"")
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def line_feeds_in(block: bytes) -> int:
    """NumPy counts several times as fast as `bytes.count`, and lets other threads run."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == LF))


def is_utf8(block: bytes) -> bool:
    if block.isascii():
        return True
    try:
        if len(block) < _LARGE_BLOCK:
            block.decode()
        else:
            _as_arrow(block).validate(full=True)
    except ValueError:
        return False
    return True


def utf8_blocks(blocks: Iterable[bytes], encoding: Encoding, log: ReadLog) -> Iterator[bytes]:
    """Give valid UTF-8 with LF line ends. A line that cannot be decoded is logged and left empty."""
    unfinished_line = False
    for block in filter(None, whole_lines(transcode(blocks, encoding))):
        if b"\r" in block:
            block = _with_lf(block)
        if not is_utf8(block):
            lines = enumerate(block.split(b"\n"), log.lines + 1)
            block = b"\n".join([line if is_utf8(line) else _repaired(line, at, encoding, log) for at, line in lines])
        log.lines += line_feeds_in(block)
        unfinished_line = not block.endswith(b"\n")
        yield block.replace(codecs.BOM_UTF8, b"") if block.startswith(codecs.BOM_UTF8) else block
    log.lines += unfinished_line


def _repaired(line: bytes, place: int, encoding: Encoding, log: ReadLog) -> bytes:
    if encoding.name == AUTO and (text := western_text(line)) is not None:
        log.western_lines += 1
        return text.encode()
    tried = "UTF-8 or Windows-1252" if encoding.name == AUTO else encoding.name
    log.skip(place, f"not valid {tried} text; if the file has another encoding, name it with --encoding")
    return b""


def read_text(path: str, storage: Storage, declared: str | None = None) -> str:
    """Read a whole word list, dictionary or settings file. Here a bad line is an error, as none may go missing."""
    with storage.open(path) as stream:
        return decode_text(b"".join(raw_blocks(stream, path)), path, declared)


def decode_text(content: bytes, name: str, declared: str | None = None) -> str:
    # --encoding describes the corpus; a list beside it that is valid UTF-8 is just that.
    encoding = sniff_encoding(content, None if is_utf8(content) and b"\0" not in content else declared)
    if is_binary(content, encoding):
        raise InputError(f"{name}: not a text file. Save it as plain text, or name its encoding with --encoding.")
    log = ReadLog()
    text = b"".join(utf8_blocks(without_mark([content], encoding), encoding, log)).decode()
    if log.places:
        raise InputError("{}, line {}: {}.".format(name, *log.places[0]))
    return text.rstrip("\x1a")
