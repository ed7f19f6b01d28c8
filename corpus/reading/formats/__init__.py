"""The file formats. To add one, write its reader in a file here and give it a row in FORMATS."""

import re
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple


class Format(NamedTuple):
    """`reader` names a module here and its class. A binary format has `magic` first bytes; the others are decoded.

    A format that is `compiled` is read without the GIL.
    """

    title: str
    endings: tuple[str, ...]
    reader: str = ""
    magic: bytes = b""
    place: str = "line"
    compiled: bool = True


# Plain text has no records, and so needs no reader.
FORMATS = {
    "text": Format("text", ("txt", "text")),
    "csv": Format("CSV", ("csv",), "delimited.reader.TableReader"),
    "tsv": Format("TSV", ("tsv", "tab"), "delimited.reader.TableReader"),
    "jsonl": Format("JSON Lines", ("jsonl", "ndjson"), "json.lines.JsonLinesReader"),
    "json": Format("JSON", ("json",), "json.documents.JsonReader", compiled=False),
    "conll": Format("CoNLL", ("conll", "conllu", "iob", "bio"), "conll.ConllReader", compiled=False),
    "subtitles": Format("subtitles", ("srt", "vtt", "ass", "ssa"), "subtitles.SubtitleReader", compiled=False),
    "parquet": Format("Parquet", ("parquet",), "parquet.reader.ParquetReader", rb"PAR1(?![ -\xff])", "row"),
    "xlsx": Format("Excel", ("xlsx", "xlsm"), "workbook.reader.WorkbookReader", rb"PK\x03\x04", "row", compiled=False),
}


def format_by_ending(ending: str) -> str | None:
    return next((name for name, form in FORMATS.items() if ending in form.endings), None)


def format_by_magic(head: bytes) -> str | None:
    return next((name for name, form in FORMATS.items() if form.magic and re.match(form.magic, head)), None)


@cache
def reader_of(name: str) -> Any:
    """A `TextReader` or a `BinaryReader`. It is imported only now, as some need large libraries."""
    module, reader = FORMATS[name].reader.rsplit(".", 1)
    return getattr(import_module(f"{__name__}.{module}"), reader)()
