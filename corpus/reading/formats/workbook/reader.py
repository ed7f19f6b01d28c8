"""The wordiest sheet says what the fields are, and every visible sheet that has them is read."""

import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import BinaryIO

from wordmend.corpus.reading.formats.fields import find_field, has_fields, with_fields
from wordmend.corpus.reading.formats.header import SAMPLE_ROWS, Header, Row, find_header
from wordmend.corpus.reading.formats.readers import BinaryReader, ColumnEditor, Texts
from wordmend.corpus.reading.formats.workbook.sheets import Sheet, opened
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import Piece, ReadOptions, Source
from wordmend.errors import InputError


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

    def pieces(self, source: Source, stream: BinaryIO, piece_size: int) -> Iterator[Piece]:
        yield Piece(source, 0, 1, 3 * stream.seek(0, io.SEEK_END))

    def texts(self, piece: Piece, stream: BinaryIO, log: ReadLog) -> Iterator[Texts]:
        source = piece.source
        with opened(stream, source.name) as book:
            for sheet in book.sheets:
                if not sheet.is_visible:
                    log.note(
                        f"the sheet {sheet.title!r} was skipped, as it is hidden. Unhide it to have it read", "sheets"
                    )
                elif head := _head(rows := book.rows(sheet), source):
                    header, columns = _header_and_columns(sheet, head, source, log)
                    for row in chain(head, rows) if columns else ():
                        if row.first > header.lines_above_data:
                            yield [row.cells[column] for column in columns if column < len(row.cells)]

    def apply(self, source: Source, stream: BinaryIO, editor: ColumnEditor, out: BinaryIO) -> None:
        raise InputError(
            f"{source.name}: a workbook cannot be written back. Save the sheet as CSV UTF-8, and apply to that."
        )


def _head(rows: Iterator[Row], source: Source) -> list[Row]:
    """The first rows, all of one width."""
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
