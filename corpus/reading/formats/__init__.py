"""The file formats. To add one, write its reader in a file here and give it a row in FORMATS."""

import re
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple


class Format(NamedTuple):
    """`reader` names a module here and its class. A format with `magic` first bytes is binary; others are decoded."""

    title: str
    endings: tuple[str, ...]
    reader: str = ""
    magic: bytes = b""
    place: str = "line"


# Plain text has no records, and so needs no reader.
FORMATS = {
    "text": Format("text", ("txt", "text")),
    "csv": Format("CSV", ("csv",), "delimited.TableReader"),
    "tsv": Format("TSV", ("tsv", "tab"), "delimited.TableReader"),
    "jsonl": Format("JSON Lines", ("jsonl", "ndjson", "json"), "json_lines.JsonLinesReader"),
    "parquet": Format("Parquet", ("parquet",), "parquet.ParquetReader", rb"PAR1(?![ -\xff])", "row"),
}


def format_by_ending(ending: str) -> str | None:
    return next((name for name, form in FORMATS.items() if ending in form.endings), None)


def format_by_magic(head: bytes) -> str | None:
    return next((name for name, form in FORMATS.items() if form.magic and re.match(form.magic, head)), None)


@cache
def reader_of(name: str) -> Any:
    """A `TextReader` or a `BinaryReader`. It is imported only now, as some need large libraries."""
    module, reader = FORMATS[name].reader.split(".")
    return getattr(import_module(f"{__name__}.{module}"), reader)()
