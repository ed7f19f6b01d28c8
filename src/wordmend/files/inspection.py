"""Tell from its name and first bytes how a file is to be read."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import BinaryIO

from wordmend.errors import InputError
from wordmend.files.compression import compression_named, compression_of, is_tar, raw_blocks
from wordmend.files.decoding import Encoding, is_binary, is_utf8, sniff_encoding, transcode, western_text
from wordmend.files.formats.delimited.reader import looks_like_table
from wordmend.files.formats.fields import has_fields, lacking_fields
from wordmend.files.formats.json.documents import is_document, starts_as_json
from wordmend.files.formats.json.values import parse
from wordmend.files.read_log import Notice
from wordmend.files.sources import FORMATS, ReadOptions, Source, format_by_ending, format_by_magic, reader_of
from wordmend.files.storage import Storage
from wordmend.files.zips import Package, reporting_damage

_AS_TEXT = "Save it as plain text, as with `pandoc FILE -t plain`."
_AS_TABLE = "Export it as Parquet, CSV or JSON Lines."
_BY_MAGIC = {
    rb"%PDF-\d": "a PDF. Extract its text, as with `pdftotext`.",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file (.xls, .doc, .msg). Save it as .xlsx, CSV or plain text.",
    rb"\{\\rtf1": f"an RTF document. {_AS_TEXT}",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive. Unpack it, and name its folder.",
    rb"SQLite format 3\0": f"an SQLite database. {_AS_TABLE}",
    rb"Obj\x01": f"an Avro file. {_AS_TABLE}",
    rb"ORC[\0-\x1f]": f"an ORC file. {_AS_TABLE}",
    rb"ARROW1\0": f"an Arrow file. {_AS_TABLE}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image. Extract its text with an OCR program.",
}
_WORKBOOK = re.compile(r"(spreadsheetml|ms-excel)\.(?!sheet\.binary).*main\+xml")
# By the content type of a package, or if it has lost that, by the ending of its name.
_BY_CONTENT_TYPE = {
    r"wordprocessingml|ms-word|^do[ct][xm]$": f"a Word document (.docx). {_AS_TEXT}",
    r"presentationml|ms-powerpoint|^ppt[xm]$": "a PowerPoint file. Save its outline as plain text.",
    r"ms-excel\.sheet\.binary|^xlsb$": "a binary workbook (.xlsb). Save it as .xlsx or CSV.",
    r"opendocument|vnd\.sun\.xml|^od[tsp]$": "an OpenDocument file. Save it as .xlsx, CSV or plain text.",
    r"epub": f"an e-book. {_AS_TEXT}",
    r"^application/": "a document of another program. Export its text.",
}
_MAIL_HEADER = re.compile(rb"(?:From .*\n)?(?:[\w-]+:.*\n(?:[ \t].*\n)*){2,}\r?\n")
_MAIL_ENCODING = re.compile(rb"^Content-Transfer-Encoding: *(base64|quoted-printable)", re.IGNORECASE | re.MULTILINE)


class Unreadable(InputError):
    """This is an error for a file that was named, and only a notice for one met in a folder."""

    def __init__(self, name: str, what: str = "") -> None:
        super().__init__(f"{name}: is {what}" if what else name)
        self.notice = Notice(f"{name}: skipped, because it is {what}", "unreadable_files")


class Archive(Unreadable):
    """The file is a zip or tar archive, which must be unpacked first."""


def refuse_by_head(head: bytes, name: str, as_text: bool) -> None:
    """Mail is read as it stands if `as_text` was asked for."""
    if is_tar(head) or (head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257] and head[:4] != b"PK\3\4"):
        raise Archive(name, "a tar archive. Unpack it, and name its folder.")
    for magic, what in _BY_MAGIC.items():
        if re.match(magic, head) and not (as_text and magic.startswith(rb"\{")):
            raise Unreadable(name, what)
    if not as_text and _MAIL_HEADER.match(head) and (found := _MAIL_ENCODING.search(head)):
        cure = "Save the decoded bodies as text or CSV, as with Python's `email` package."
        raise Unreadable(name, f"e-mail encoded as {found[1].decode().lower()}. {cure}")


def refuse_by_content_type(content_type: str, name: str) -> None:
    """Of all zip files only a workbook is read as it stands."""
    kind = content_type or name.rpartition(".")[2].lower()
    if _WORKBOOK.search(kind) or kind in ("xlsx", "xlsm"):
        return
    for pattern, what in _BY_CONTENT_TYPE.items():
        if re.search(pattern, kind):
            raise Unreadable(name, what)
    raise Archive(name, "a zip archive. Unpack it, and name its folder.")


HEAD_BYTES = 256 << 10


def binary_format(head: bytes, name: str, options: ReadOptions) -> str | None:
    named = _format_named(name, options)
    return format_by_magic(head) or (named if named and FORMATS[named].magic else None)


def inspect_file(path: str, name: str, storage: Storage, options: ReadOptions) -> Source:
    """Tell how a file is to be read, and which fields it offers."""
    with storage.open(path) as stream:
        magic = stream.read(512)
        stream.seek(0)
        if kind := binary_format(magic, name, options):
            return inspect_binary(Source(path, name, kind), stream, options)
        with contextlib.closing(raw_blocks(stream, name, HEAD_BYTES)) as blocks:  # type: ignore[type-var]
            source, again = inspect_blocks(blocks, path, name, options, compression_of(magic) is not None)
            # Only the whole file can show that a field is misspelled, and not just late.
            lacking = lacking_fields(source, options.text_fields) if source.format.startswith("json") else []
            is_absent = lacking and source.is_sampled and not _has_keys(transcode(again, source.encoding), lacking)
            return replace(source, is_sampled=False) if is_absent else source


def _has_keys(blocks: Iterator[bytes], fields: list[str]) -> bool:
    """Say whether some string of the JSON ends as each of these fields does."""
    words = (re.findall(r"[a-z][a-z0-9]*", field.lower()) for field in fields if field.isascii())
    unseen, last = {f'{found[-1]}"'.encode() for found in words if found}, b""
    while unseen and (block := next(blocks, None)) is not None:
        last = last[-100:] + block.lower()
        unseen = {key for key in unseen if key not in last}
    return not unseen


def inspect_binary(source: Source, stream: BinaryIO, options: ReadOptions) -> Source:
    refuse_by_head(stream.read(512), source.name, True)
    if source.format == "xlsx":
        with reporting_damage(source.name):
            refuse_by_content_type(Package(stream, source.name).content_type(), source.name)
    stream.seek(0)
    return reader_of(source.format).describe(source, stream, options)


def inspect_blocks(
    blocks: Iterator[bytes], path: str, name: str, options: ReadOptions, compressed: bool = False
) -> tuple[Source, Iterator[bytes]]:
    """Return the source, and its blocks from the start. So that pipes flow, no more is awaited than is needed.

    An empty block says that the writer has paused.
    """
    head = next(blocks, b"")
    while (compressed and len(head) < HEAD_BYTES) or (len(head) < 4 and head[:1] in b"\xef\xfe\xff\0"):
        if (more := next(blocks, None)) is None:
            break
        head += more
    refuse_by_head(head, name, options.format == "text")
    source = Source(path, name, "text", sniff_encoding(head, options.encoding), compressed)
    if is_binary(head, source.encoding):
        *most, last = (form.title for form in FORMATS.values())
        raise Unreadable(name, f"not {', '.join(most)} or {last}. Convert it, or give its --encoding.")
    named = _format_named(name, options)
    if named == "text" or not (named or _format_seen(_text_of(head, source.encoding), options)):
        return source, chain([head], blocks)
    while len(head) < HEAD_BYTES or (len(head) < 8 * HEAD_BYTES and head.count(b"\n") + head.count(b"\r") < 3):
        if (more := next(blocks, None)) is None:
            break
        if not more and head.endswith(b"\n"):
            live = _described(source, _text_of(head, source.encoding), named, options, is_live=True)
            if (live.offered and has_fields(live, options.text_fields)) or live.format == "text":
                return replace(live, is_sampled=live.format.startswith("json")), chain([head, b""], blocks)
        head += more
    source = replace(source, is_sampled=len(head) >= HEAD_BYTES)
    return _described(source, _text_of(head, source.encoding), named, options), chain([head], blocks)


def _described(source: Source, head: str, named: str | None, options: ReadOptions, is_live: bool = False) -> Source:
    kind = named or _format_seen(head, options) or "text"
    if kind in ("json", "jsonl"):
        kind = "json" if is_document(head, may_be_whole=named != "jsonl" and not is_live) else "jsonl"
    described = source if kind == "text" else reader_of(kind).describe(replace(source, format=kind), head, options)
    if kind == "csv" and not (named or options.text_fields or has_fields(described, ())):
        doubt = "looks like a table, but is read as plain text. Name its --text-field, if it is one"
        return replace(source, doubts=((doubt, 0),))
    return described


def _text_of(head: bytes, encoding: Encoding) -> str:
    """Decode a sample, which may end within a letter."""
    text = b"".join(transcode([head[encoding.mark_bytes :]], encoding))
    lines = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n").split(b"\n")
    return "\n".join((not is_utf8(line) and western_text(line)) or line.decode(errors="replace") for line in lines)


def _format_named(name: str, options: ReadOptions) -> str | None:
    stem = name.rpartition(".")[0] if compression_named(name) else name
    return options.format or (format_by_ending(stem.rpartition(".")[2].lower()) if "." in stem else None)


def _format_seen(text: str, options: ReadOptions) -> str | None:
    if is_document(text, may_be_whole=True) and starts_as_json(text):
        return "json"
    if text.lstrip().startswith("{"):
        with contextlib.suppress(ValueError):
            parse(text.lstrip().partition("\n")[0])
            return "jsonl"
        if options.text_fields:
            return "jsonl"
    return "csv" if options.text_fields or looks_like_table(text[: HEAD_BYTES // 4]) else None
