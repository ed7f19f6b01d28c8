"""CSV and TSV. A kernel reads the well-formed records, and the plain reader those at which it stops."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from wordmend.corpus.reading.compression import BLOCK_BYTES, raw_blocks
from wordmend.corpus.reading.decoding import ending_in_lines
from wordmend.corpus.reading.formats.delimited.layout import with_layout
from wordmend.corpus.reading.formats.delimited.records import Record, records, with_splices
from wordmend.corpus.reading.formats.readers import Editable, TextReader, Texts, Written
from wordmend.corpus.reading.formats.runs import SHORT_RUN, RawLines, Run
from wordmend.corpus.reading.formats.splicing import Splice
from wordmend.corpus.reading.read_log import ReadLog, or_unchanged
from wordmend.corpus.reading.sources import Layout, Piece, ReadOptions, Source
from wordmend.corpus.storage import Storage, is_url

if TYPE_CHECKING:
    from wordmend.compiled import Array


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
                number, plain_run = number + lines, 1 if batch.records > SHORT_RUN else SHORT_RUN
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

    def apply(self, source: Source, lines: RawLines, log: ReadLog) -> Iterator[Written]:
        layout, columns = _columns_of(source)

        def edited(record: Record, splices: list[list[Splice]]) -> str:
            return with_splices(record, layout, dict(zip(columns, splices, strict=False)))

        def change(record: Record) -> Editable:
            log.records += 1
            _note_doubt(record, log)
            texts = zip(((layout.names[column],) for column in columns), record.texts(layout, columns), strict=False)
            return Editable(record.raw, log.records, record.line, list(texts), partial(edited, record))

        number = 1
        while lines.has_more():
            plain_run = 1
            if number > layout.lines_above_data and columns and (data := lines.for_kernel()) is not None:
                run, size, is_cut = _run_in(data, lines.at, layout, columns, log.records)
                if (count := len(run.cells) // len(columns)) >= SHORT_RUN:
                    lines.at, log.records, number = lines.at + len(run.raw), log.records + count, number + size
                    yield run
                if is_cut and (lines.at == len(lines.data) or (count >= SHORT_RUN and lines.may_extend())):
                    continue
                plain_run = 1 if count >= SHORT_RUN else SHORT_RUN
            for _ in range(plain_run):
                if not (record := next(records(lines.ahead(), layout.delimiter, len(layout.names), number), None)):
                    return
                raw = record.raw.encode("utf-8", "surrogateescape")
                lines.at, number = lines.at + len(raw), number + len(raw.splitlines())
                is_data = record.line > layout.lines_above_data and record.raw.strip("\r\n")
                yield or_unchanged(change, record, record.raw, record.line, log) if is_data else record.raw


def _run_in(data: "Array", start: int, layout: Layout, columns: list[int], before: int) -> tuple[Run, int, bool]:
    """The well-formed records from `start` on, their lines, and whether the data's end has cut the next."""
    import numpy as np

    from wordmend.corpus.reading.formats.delimited.kernels import find_well_formed

    places, end, lines, is_cut = find_well_formed(
        data, start, layout.delimiter, np.isin(np.arange(len(layout.names)), columns)
    )
    record, field = np.divmod(np.arange(len(places)), len(columns))
    cells = np.column_stack([places - (start, start, 0), before + 1 + record, field, np.zeros_like(field)])
    fields = tuple((layout.names[column],) for column in columns)
    return Run(data[start:end].tobytes(), cells, fields, layout.delimiter), lines, is_cut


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
