"""Read Excel workbooks. The wordiest sheet says what the fields are, and every visible sheet that has them is read.

No library does this: calamine holds a sheet as a full rectangle, so one stray cell can cost gigabytes, and openpyxl
refuses Strict Open XML and any style that it does not expect. Only cells are read here, so styles do not matter.
"""

import contextlib
import io
import re
import tempfile
from array import array
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice
from typing import IO, BinaryIO, NamedTuple

from wordmend.files.compression import check_expansion
from wordmend.files.formats.fields import find_field, has_fields, with_fields
from wordmend.files.formats.header import SAMPLE_ROWS, Header, Row, find_header
from wordmend.files.formats.readers import BinaryReader, Read
from wordmend.files.read_log import MAX_RECORD_BYTES, ReadLog
from wordmend.files.sources import ReadOptions, Segment, Source
from wordmend.files.zips import Element, Package, reporting_damage

_STRINGS_IN_MEMORY, _LAST_COLUMN = 32 << 20, 1 << 14
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_CELL_PARTS = ("row", "c", "v", "t", "rPh")


class Sheet(NamedTuple):
    title: str
    part: str
    is_visible: bool


@contextlib.contextmanager
def opened(stream: BinaryIO, name: str) -> Iterator["Workbook"]:
    with reporting_damage(name, "workbook"), tempfile.SpooledTemporaryFile(_STRINGS_IN_MEMORY) as strings:
        yield Workbook(Package(stream, name), strings)


class Workbook:
    """Reads the rows of sheets, and keeps the texts that cells share in the file `strings`."""

    def __init__(self, package: Package, strings: IO[bytes]) -> None:
        self._package, self._strings, self._ends = package, strings, array("q", [0])
        related = package.relationships(main := package.main_part())
        self.sheets = []
        for _, facts, _ in package.elements(main, ["sheet"]):
            kind, part = related.get(next((facts[key] for key in facts if key.endswith(":id")), ""), ("worksheet", ""))
            if kind == "worksheet":
                if not package.has(part):
                    raise ValueError(f"the sheet {facts.get('name')!r} is listed, but missing")
                self.sheets.append(Sheet(facts.get("name", ""), part, facts.get("state", "visible") == "visible"))
        for part in (part for kind, part in related.values() if kind == "sharedStrings" and package.has(part)):
            for _, _, text in _with_texts(package.elements(part, ["si", "t", "rPh"], ["t"])):
                self._ends.append(self._ends[-1] + strings.write(text.encode()))

    def rows(self, sheet: Sheet) -> Iterator[Row]:
        """Yield the rows that are not empty. Many writers state a sheet's size wrongly, so that is not read."""
        cells, number, column, letters = list[str](), 0, 0, 0
        for tag, facts, text in _with_texts(self._package.elements(sheet.part, _CELL_PARTS, ["t", "v"])):
            if tag == "row":
                number = int(facts.get("r", number + 1))
                if cells:
                    yield Row(number, number, cells)
                cells, column = [], 0
                continue
            column = _column_number(facts["r"].rstrip("0123456789")) if "r" in facts else column + 1
            if not 0 < column <= _LAST_COLUMN:
                raise ValueError(f"a cell lies in column {column:,}")
            if (text := self._shared(int(text)) if text and facts.get("t") == "s" else text).strip():
                cells += [""] * (column - len(cells))
                cells[column - 1] = text
                check_expansion(self._package.name, letters := letters + len(text), self._package.size)

    def _shared(self, number: int) -> str:
        if not 0 <= number < len(self._ends) - 1:
            raise ValueError("a cell's text is missing")
        self._strings.seek(start := self._ends[number])
        return self._strings.read(self._ends[number + 1] - start).decode()


def _with_texts(elements: Iterator[Element]) -> Iterator[Element]:
    """Yield the rows, cells and shared strings, each with the text within it, less any guide to pronunciation."""
    parts, size = list[str](), 0
    for tag, facts, text in elements:
        if tag in ("t", "v"):
            parts.append(text)
            if (size := size + len(text) + 8) > MAX_RECORD_BYTES:
                raise ValueError(f"a cell is larger than {MAX_RECORD_BYTES >> 20} MiB")
        elif tag == "rPh":
            del parts[-1:]
        else:
            text, parts, size = "".join(parts), [], 0
            yield tag, facts, _unescaped(text) if "_x" in text else text


def _unescaped(text: str) -> str:
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:4])))


class WorkbookReader(BinaryReader):
    def describe(self, source: Source, stream: BinaryIO, options: ReadOptions) -> Source:
        found, source = [], replace(source, header_row=options.header_row)
        with opened(stream, source.name) as book:
            for sheet in (sheet for sheet in book.sheets if sheet.is_visible):
                head = _head(book.rows(sheet), source)
                offered = find_header(head, options.text_fields, source.header_row).offered
                found.append(replace(source, offered=offered, is_sampled=len(head) >= SAMPLE_ROWS))

        def claim(sheet: Source) -> tuple[bool, int]:
            is_named = bool(options.text_fields) and has_fields(sheet, options.text_fields)
            return is_named, sum(offer.words for offer in sheet.offered)

        return max(found, key=claim, default=source)

    def segments(self, source: Source, stream: BinaryIO, segment_size: int) -> Iterator[Segment]:
        yield Segment(source, 0, 1, 3 * stream.seek(0, io.SEEK_END))

    def texts(self, segment: Segment, stream: BinaryIO, log: ReadLog) -> Iterator[Read]:
        source = segment.source
        with opened(stream, source.name) as book:
            for sheet in book.sheets:
                if not sheet.is_visible:
                    cure = "Unhide it to have it read"
                    log.note(f"the sheet {sheet.title!r} was skipped, as it is hidden. {cure}", "sheets")
                elif head := _head(rows := book.rows(sheet), source):
                    header, columns = _header_and_columns(sheet, head, source, log)
                    for row in chain(head, rows) if columns else ():
                        if row.first > header.lines_above_data:
                            yield [row.cells[column] for column in columns if column < len(row.cells)]


def _head(rows: Iterator[Row], source: Source) -> list[Row]:
    """Take the first rows, and pad them to one width."""
    head = list(islice(rows, SAMPLE_ROWS + (source.header_row or 0)))
    width = max((len(row.cells) for row in head), default=0)
    return [row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in head]


def _header_and_columns(sheet: Sheet, head: list[Row], source: Source, log: ReadLog) -> tuple[Header, list[int]]:
    wanted = [name for (name,) in source.fields]
    header = find_header(head, () if source.is_guessed else wanted, source.header_row)
    if source.is_guessed and wanted[0].isdecimal():
        # A column's number says nothing of where another sheet has its text.
        own = replace(source, offered=header.offered, fields=())
        wanted = [with_fields([own], ())[0].field_names] if has_fields(own, ()) else wanted
    elif source.is_guessed and not find_field(wanted[0], header.names):
        header = find_header(head, wanted, source.header_row)
    found = {name: find_field(name, header.names) for name in wanted}
    wordless = {offer.path[0] for offer in header.offered if not offer.words}
    # Without a header, only its words show that a column is the one meant.
    lacking = [name for name, own in found.items() if not own or (name.isdecimal() and own in wordless)]
    columns = sorted(header.names.index(own) for own in found.values() if own)
    if not columns:
        log.note(f"the sheet {sheet.title!r} was skipped, as it has no {source.field_names}", "sheets")
        return header, []
    if lacking:
        log.note(f"the sheet {sheet.title!r} seems to have no text in the column {', '.join(lacking)}", "fields")
    for text, rows in header.doubts:
        log.note(f"the sheet {sheet.title!r}: {text}", "title_rows", rows)
    return header, columns
