"""Tell from its name and first bytes how a file is to be read."""

import contextlib
from collections.abc import Iterator
from itertools import chain

from wordmend.corpus.reading.compression import compression_named, compression_of, raw_blocks
from wordmend.corpus.reading.decoding import Encoding, is_binary, sniff_encoding, utf8_blocks
from wordmend.corpus.reading.formats import FORMATS, format_by_ending, format_by_magic, json_lines, reader_of
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import ReadOptions, Source
from wordmend.corpus.storage import Storage
from wordmend.errors import InputError

HEAD_BYTES = 256 << 10


class BinaryFile(InputError):
    """An error for a file that was named, and only a notice for one met in a folder."""


def binary_format(head: bytes, name: str, options: ReadOptions) -> str | None:
    named = _format_named(name, options)
    return named if named and FORMATS[named].magic else format_by_magic(head)


def inspect_file(path: str, name: str, storage: Storage, options: ReadOptions) -> Source:
    with storage.open(path) as stream:
        magic = stream.read(8)
        stream.seek(0)
        if kind := binary_format(magic, name, options):
            return reader_of(kind).describe(Source(path, name, kind), stream, options)
        with contextlib.closing(raw_blocks(stream, name, HEAD_BYTES)) as blocks:  # type: ignore[type-var]
            return inspect_blocks(blocks, path, name, options, compression_of(magic) is not None)[0]


def inspect_blocks(
    blocks: Iterator[bytes], path: str, name: str, options: ReadOptions, compressed: bool = False
) -> tuple[Source, Iterator[bytes]]:
    """The source, and its blocks from the start. Of plain text only one block is awaited, so that pipes flow."""
    head = next(blocks, b"")
    while len(head) < 4 and head[:1] in b"\xef\xfe\xff\0" and (more := next(blocks, b"")):
        head += more
    encoding = sniff_encoding(head, options.encoding)
    if is_binary(head, encoding):
        *most, last = (form.title for form in FORMATS.values())
        raise BinaryFile(f"{name}: not {', '.join(most)} or {last}. Convert it, or give its --encoding.")
    kind = _format_named(name, options) or _format_seen(_text_of(head, encoding), options)
    if kind == "text":
        return Source(path, name, kind, encoding, compressed), chain([head], blocks)
    while (len(head) < HEAD_BYTES or (len(head) < 80 * HEAD_BYTES and head.count(b"\n") + head.count(b"\r") < 3)) and (
        more := next(blocks, b"")
    ):
        head += more
    source = Source(path, name, kind, encoding, compressed)
    return reader_of(kind).describe(source, _text_of(head, encoding), options), chain([head], blocks)


def _text_of(head: bytes, encoding: Encoding) -> str:
    return b"".join(utf8_blocks([head[encoding.mark_bytes :]], encoding, ReadLog())).decode()


def _format_named(name: str, options: ReadOptions) -> str | None:
    stem = name.rpartition(".")[0] if compression_named(name) else name
    return options.format or (format_by_ending(stem.rpartition(".")[2].lower()) if "." in stem else None)


def _format_seen(text: str, options: ReadOptions) -> str:
    if text.lstrip().startswith("{"):
        with contextlib.suppress(ValueError):
            json_lines.parse(text.lstrip().partition("\n")[0])
            return "jsonl"
        if options.text_field:
            return "jsonl"
    return "csv" if options.text_field else "text"
