"""Excel workbooks. The wordiest sheet says what the fields are, and every visible sheet that has them is read."""

import contextlib
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any, BinaryIO

import openpyxl
from openpyxl.utils.escape import unescape

from wordmend.corpus.reading.compression import check_expansion
from wordmend.corpus.reading.formats.delimited.layout import SAMPLE_ROWS, layout_of
from wordmend.corpus.reading.formats.delimited.records import Record
from wordmend.corpus.reading.formats.fields import find_field, has_fields
from wordmend.corpus.reading.formats.readers import BinaryReader, Mend, Texts
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import Piece, ReadOptions, Source
from wordmend.errors import InputError

# A sheet may claim any row or column, and the empty ones before it would each cost time.
_LAST_ROW = 1 << 20


class WorkbookReader(BinaryReader):
    def describe(self, source: Source, stream: BinaryIO, options: ReadOptions) -> Source:
        found = []
        with _sheets(stream, source.name) as sheets:
            for sheet in sheets:
                offered = layout_of(list(islice(_rows(sheet), SAMPLE_ROWS)), "", options.text_fields)[1]
                found.append(replace(source, offered=offered))

        def claim(sheet: Source) -> tuple[bool, int]:
            is_named = bool(options.text_fields) and has_fields(sheet, options.text_fields)
            return is_named, sum(offer.words for offer in sheet.offered)

        return max(found, key=claim, default=source)

    def pieces(self, source: Source, stream: BinaryIO, piece_size: int) -> Iterator[Piece]:
        yield Piece(source, 0, 1, 3 * stream.seek(0, io.SEEK_END))

    def texts(self, piece: Piece, stream: BinaryIO, log: ReadLog) -> Iterator[Texts]:
        wanted = [name for (name,) in piece.source.fields]
        with _sheets(stream, piece.source.name) as sheets:
            for sheet in sheets:
                head = list(islice(rows := _rows(sheet), SAMPLE_ROWS))
                layout = layout_of(head, "", wanted)[0]
                names = [find_field(name, layout.names) for name in wanted]
                columns = sorted(layout.names.index(name) for name in names if name)
                if head and not columns:
                    log.notices.append(
                        f"the sheet {sheet.title!r} was skipped, as it has no {piece.source.field_names}"
                    )
                for row in chain(head, rows) if columns else ():
                    if row.line > layout.lines_above_data:
                        yield [row.cells[column] for column in columns if column < len(row.cells)]

    def rewrite(self, source: Source, stream: BinaryIO, mend: Mend, out: BinaryIO) -> None:
        raise InputError(
            f"{source.name}: a workbook cannot be written back. Save the sheet as CSV UTF-8, and apply to that."
        )


@contextlib.contextmanager
def _sheets(stream: BinaryIO, name: str) -> Iterator[list[Any]]:
    # Of styles and extensions that it would drop on saving.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        with zipfile.ZipFile(stream) as archive:
            check_expansion(name, sum(member.file_size for member in archive.infolist()), stream.seek(0, io.SEEK_END))
        with contextlib.closing(
            openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        ) as book:
            yield [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        reason = (str(error) or type(error).__name__).splitlines()[0][:200]
        raise InputError(f"{name}: the workbook is truncated or damaged ({reason}). Save it again.") from None


def _rows(sheet: Any) -> Iterator[Record]:
    """Those that are not empty. Many writers state a sheet's size wrongly, so that is not relied on."""
    sheet.reset_dimensions()
    width = 0
    for number, values in enumerate(islice(sheet.iter_rows(values_only=True), _LAST_ROW), 1):
        cells = [unescape(value) if isinstance(value, str) else _shown(value) for value in values]
        if any(map(str.strip, cells)):
            width = max(width, len(cells))
            yield Record(number, "\n", cells + [""] * (width - len(cells)))


def _shown(value: object) -> str:
    """A number may name a column, or show that a row is no header. Dates and truth values hold no words."""
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else ""
