"""CSV and TSV. A kernel reads the well-formed records, and the plain reader those at which it stops."""

from collections.abc import Iterable, Iterator
from itertools import islice

from wordmend.corpus.reading.compression import BLOCK_BYTES, raw_blocks
from wordmend.corpus.reading.decoding import ending_in_lines
from wordmend.corpus.reading.formats.delimited.layout import with_layout
from wordmend.corpus.reading.formats.delimited.records import Record, records, with_splices
from wordmend.corpus.reading.formats.readers import FindSplices, TextReader, Texts
from wordmend.corpus.reading.read_log import ReadLog, or_unchanged
from wordmend.corpus.reading.sources import Layout, Piece, ReadOptions, Source
from wordmend.corpus.storage import Storage, is_url

# Where the kernel gets no further than this, the plain reader takes as many records before it is tried again.
_SHORT_RUN = 50


class TableReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        return with_layout(source, head, options)

    def cuts(self, source: Source, size: int, storage: Storage, piece_size: int) -> list[int]:
        # Where a record starts is known only by reading all before it, too slow for one machine and a remote file.
        if size <= piece_size or is_url(source.path):
            return [0]
        from wordmend.corpus.reading.formats.delimited.kernels import record_starts

        with storage.open(source.path) as stream:
            blocks = raw_blocks(stream, source.name, min(BLOCK_BYTES // 4, piece_size))
            return record_starts(blocks, _columns_of(source)[0].delimiter, piece_size)

    def texts(self, piece: Piece, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
        import numpy as np

        from wordmend.corpus.counting.interning import padded
        from wordmend.corpus.reading.formats.delimited.kernels import parse_well_formed

        (layout, columns), unread = _columns_of(piece.source), _Unread(blocks)
        above, is_text = 0 if piece.start else layout.lines_above_data, np.isin(np.arange(len(layout.names)), columns)
        number, plain_run, copied = 1, 1, (b"", padded(b""))
        while unread.at < len(unread.data) or unread.extend():
            if number > above and columns:
                copied = copied if copied[0] is unread.data else (unread.data, padded(unread.data))
                batch, unread.at, lines, is_cut = parse_well_formed(copied[1], unread.at, layout.delimiter, is_text)
                number, plain_run = number + lines, 1 if batch.records > _SHORT_RUN else _SHORT_RUN
                yield batch
                if is_cut and len(unread.data) - unread.at < BLOCK_BYTES and unread.extend():
                    continue
            size = 0
            for record in islice(records(unread.lines(), layout.delimiter, len(layout.names), number), plain_run):
                size, number = size + len(record.raw.encode()), record.line + record.raw.count("\n")
                if record.line > above and record.raw not in ("\n", "\x1a"):
                    _note_doubt(record, log)
                    try:
                        yield record.texts(layout, columns)
                    except ValueError as error:
                        log.skip(record.line, str(error))
            unread.at += size

    def apply(self, source: Source, lines: Iterable[str], find_splices: FindSplices, log: ReadLog) -> Iterator[str]:
        layout, columns = _columns_of(source)

        def change(record: Record) -> str:
            log.records += 1
            _note_doubt(record, log)
            texts = zip(((layout.names[column],) for column in columns), record.texts(layout, columns), strict=False)
            splices = find_splices(log.records, list(texts))
            return (
                with_splices(record, layout, dict(zip(columns, splices, strict=False))) if any(splices) else record.raw
            )

        for record in records(lines, layout.delimiter, len(layout.names)):
            is_data = record.line > layout.lines_above_data and record.raw.strip("\r\n")
            yield or_unchanged(change, record, record.raw, record.line, log) if is_data else record.raw


def _note_doubt(record: Record, log: ReadLog) -> None:
    if record.doubt:
        log.note(record.doubt, place=record.line)


def _columns_of(source: Source) -> tuple[Layout, list[int]]:
    assert source.layout is not None
    return source.layout, sorted(source.layout.names.index(name) for (name,) in source.fields)


class _Unread:
    """The text from `data[at]` on, which both readers take from."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks, self.data, self.at = ending_in_lines(blocks), b"", 0

    def extend(self) -> bool:
        if more := next(self._blocks, b""):
            self.data, self.at = self.data[self.at :] + more, 0
        return bool(more)

    def lines(self) -> Iterator[str]:
        """Without moving `at`."""
        given = 0
        while self.at + given < len(self.data) or self.extend():
            start = self.at + given
            line = self.data[start : self.data.find(b"\n", start) + 1 or None]
            given += len(line)
            yield line.decode()
