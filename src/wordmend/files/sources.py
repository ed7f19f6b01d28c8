"""Describe the file formats, how one file is to be read, and the segments that it is read in."""

import re
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from wordmend.errors import InputError
from wordmend.files.decoding import AUTO, Encoding, codec_name
from wordmend.files.read_log import Notice


class Format(NamedTuple):
    """A format's `reader` is a module in formats/ and its class. A binary format has `magic` first bytes.

    If a format cannot be written back, `read_only` says what to do instead.
    """

    title: str
    endings: tuple[str, ...]
    reader: str = ""
    magic: bytes = b""
    place: str = "line"
    read_only: str = ""


_SAVE_AS_CSV = "a workbook cannot be written back. Save the sheet as CSV UTF-8, and apply to that."
# Plain text has no records, and so needs no reader.
FORMATS = {
    "text": Format("text", ("txt", "text")),
    "csv": Format("CSV", ("csv",), "delimited.reader.TableReader"),
    "tsv": Format("TSV", ("tsv", "tab"), "delimited.reader.TableReader"),
    "jsonl": Format("JSON Lines", ("jsonl", "ndjson"), "json.lines.JsonLinesReader"),
    "json": Format("JSON", ("json",), "json.documents.JsonReader"),
    "conll": Format("CoNLL", ("conll", "conllu", "iob", "bio"), "conll.ConllReader"),
    "subtitles": Format("subtitles", ("srt", "vtt", "ass", "ssa"), "subtitles.SubtitleReader"),
    "parquet": Format("Parquet", ("parquet",), "parquet.reader.ParquetReader", rb"PAR1(?![ -\xff])", "row"),
    "xlsx": Format("Excel", ("xlsx", "xlsm"), "workbook.WorkbookReader", rb"PK\x03\x04", "row", _SAVE_AS_CSV),
}


def format_by_ending(ending: str) -> str | None:
    return next((name for name, form in FORMATS.items() if ending in form.endings), None)


def format_by_magic(head: bytes) -> str | None:
    return next((name for name, form in FORMATS.items() if form.magic and re.match(form.magic, head)), None)


@cache
def reader_of(name: str) -> Any:
    """Return a format's `TextReader` or `BinaryReader`. It is imported only now, as some need large libraries."""
    module, reader = FORMATS[name].reader.rsplit(".", 1)
    return getattr(import_module(f"wordmend.files.formats.{module}"), reader)()


# The step of a path that stands for every element of a list.
EVERY = "*"
FieldPath = tuple[str, ...]


@dataclass(frozen=True)
class ReadOptions:
    text_fields: tuple[str, ...] = ()
    encoding: str | None = None
    format: str | None = None
    header_row: int | None = None

    def __post_init__(self) -> None:
        if self.encoding is not None:
            codec_name(self.encoding)
        if self.header_row is not None and (type(self.header_row) is not int or self.header_row < 0):
            raise InputError(f"--header-row {self.header_row}: give the number of a row, or 0 if there is no header.")
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format {self.format}: choose one of {', '.join(FORMATS)}.")


def without_lists(path: FieldPath) -> FieldPath:
    """Return the steps of a path that stay the same whether a record has a list of objects or just one."""
    return tuple(step for step in path if step != EVERY)


class Layout(NamedTuple):
    """Says how a table is laid out, and what its columns' `names` are."""

    delimiter: str
    lines_above_data: int
    names: tuple[str, ...]


class Offer(NamedTuple):
    """Names a field that a file has, and counts the words and the texts that its first records hold there."""

    path: FieldPath
    words: int
    texts: int


@dataclass(frozen=True)
class Source:
    """Says how to read the file that messages call `name`. The text `fields` are chosen from those `offered`.

    It `is_sampled` if it goes on after the records that those were found in. Where the field `is_guessed`, `wordy` are
    all that had words there. `doubts` are warnings about how it is read, each with the rows that it leaves out.
    """

    path: str
    name: str
    format: str
    encoding: Encoding = Encoding(AUTO)  # noqa: RUF009
    compressed: bool = False
    layout: Layout | None = None
    offered: tuple[Offer, ...] = ()
    fields: tuple[FieldPath, ...] = ()
    doubts: tuple[tuple[str, int], ...] = ()
    is_sampled: bool = False
    is_guessed: bool = False
    wordy: tuple[FieldPath, ...] = ()
    header_row: int | None = None

    @property
    def field_names(self) -> str:
        return ", ".join(".".join(path) for path in self.fields)

    def notices(self) -> list[Notice]:
        return [Notice(f"{self.name}: {text}.", "title_rows", rows) for text, rows in self.doubts]


@dataclass(frozen=True)
class Segment:
    """A segment is the lines of a file that start from byte `start` up to byte `end`, or in Parquet those row groups.

    `weight` estimates the bytes of text in it.
    """

    source: Source
    start: int
    end: int
    weight: int
