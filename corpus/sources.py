"""Tell from its name and first bytes how a file is to be read."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from wordmend.corpus import delimited, json_lines
from wordmend.corpus.compression import compression_named, compression_of, raw_blocks
from wordmend.corpus.decoding import AUTO, Encoding, codec_name, is_binary, sniff_encoding, utf8_blocks
from wordmend.corpus.problems import ReadLog
from wordmend.corpus.storage import Storage
from wordmend.errors import InputError

FORMATS = ("text", "csv", "tsv", "jsonl", "parquet")
HEAD_BYTES = 256 << 10
_BY_ENDING = {name: name for name in FORMATS} | {"txt": "text", "tab": "tsv", "ndjson": "jsonl", "json": "jsonl"}


class BinaryFile(InputError):
    """An error for a file that was named, and only a notice for one met in a folder."""


@dataclass(frozen=True)
class ReadOptions:
    text_field: str | None = None
    encoding: str | None = None
    format: str | None = None

    def __post_init__(self) -> None:
        if self.encoding is not None:
            codec_name(self.encoding)
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format {self.format}: choose one of {', '.join(FORMATS)}.")


@dataclass(frozen=True)
class Source:
    """`name` is what messages call the file. `field_path` serves JSON and Parquet, `layout` CSV and TSV."""

    path: str
    name: str
    format: str
    encoding: Encoding = Encoding(AUTO)  # noqa: RUF009
    compressed: bool = False
    field: str = ""
    field_path: tuple[str, ...] = ()
    layout: delimited.Layout | None = None


def is_parquet(head: bytes, name: str, options: ReadOptions) -> bool:
    return _format_named(name, options) == "parquet" or (head[:4] == b"PAR1" and head[4:5] < b" ")


def inspect_file(path: str, name: str, storage: Storage, options: ReadOptions) -> Source:
    with storage.open(path) as stream:
        magic = stream.read(8)
        stream.seek(0)
        if is_parquet(magic, name, options):
            from wordmend.corpus import parquet

            with parquet.opened(stream, name) as table:
                field_path = parquet.sniff_path(name, table, options.text_field)
            return Source(path, name, "parquet", field=".".join(field_path), field_path=field_path)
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
        raise BinaryFile(f"{name}: not text, CSV, TSV, JSON Lines or Parquet. Convert it, or give its --encoding.")
    kind = _format_named(name, options) or _format_seen(_text_of(head, encoding), options)
    if kind == "text":
        return Source(path, name, kind, encoding, compressed), chain([head], blocks)
    while (len(head) < HEAD_BYTES or (len(head) < 80 * HEAD_BYTES and head.count(b"\n") + head.count(b"\r") < 3)) and (
        more := next(blocks, b"")
    ):
        head += more
    text = _text_of(head, encoding)
    if kind == "jsonl":
        steps = json_lines.sniff_path(name, text, options.text_field)
        return Source(path, name, kind, encoding, compressed, ".".join(steps), steps), chain([head], blocks)
    choices = "\t,;" if kind == "tsv" else delimited.DELIMITERS
    layout, field = delimited.sniff_layout(name, text, options.text_field, choices)
    return Source(path, name, "csv", encoding, compressed, field, layout=layout), chain([head], blocks)


def _text_of(head: bytes, encoding: Encoding) -> str:
    return b"".join(utf8_blocks([head[encoding.mark_bytes :]], encoding, ReadLog())).decode()


def _format_named(name: str, options: ReadOptions) -> str | None:
    stem = name.rpartition(".")[0] if compression_named(name) else name
    return options.format or (_BY_ENDING.get(stem.rpartition(".")[2].lower()) if "." in stem else None)


def _format_seen(text: str, options: ReadOptions) -> str:
    if text.lstrip().startswith("{"):
        with contextlib.suppress(ValueError):
            json_lines.parse(text.lstrip().partition("\n")[0])
            return "jsonl"
        if options.text_field:
            return "jsonl"
    return "csv" if options.text_field else "text"
