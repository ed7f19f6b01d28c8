"""CSV and TSV. A kernel reads the well-formed records, and the plain reader those at which it stops."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from wordmend.files.compression import BLOCK_BYTES, raw_blocks
from wordmend.files.decoding import ending_in_lines
from wordmend.files.formats.batches import SHORT_RUN, Editable, RawLines, Run, Splice, TextReader, Texts, Written
from wordmend.files.formats.delimited.records import Record, records, with_splices
from wordmend.files.formats.header import SAMPLE_ROWS, Row, find_header
from wordmend.files.read_log import ReadLog, or_unchanged
from wordmend.files.sources import Layout, ReadOptions, Segment, Source
from wordmend.files.storage import Storage, is_url

if TYPE_CHECKING:
    from wordmend.kernels.compiling import Array

DELIMITERS = ",;\t|"
_COLUMN_NAME = re.compile(r"(?:[^\W\d][\w./()#-]*(?: [\w/()#-]+){0,3})?")


def filled_rows(text: str, delimiter: str, most: int | None = None) -> list[Record]:
    return list(islice(each_filled_row(text, delimiter), most))


def each_filled_row(text: str, delimiter: str) -> Iterator[Record]:
    rows = records((line[0] for line in re.finditer(r"[^\r\n]*+(?:\r\n?|\n)|.+", text)), delimiter)
    return (row for row in rows if row.problem or any(map(str.strip, row.cells)))


def sniff_delimiter(text: str, choices: str = DELIMITERS) -> str:
    """The delimiter that gives most rows one width, in a table whose header has that width too."""
    if (declared := re.match(r'"?sep=(.)"?\s*?[\r\n]', text)) and declared[1] in choices:
        return declared[1]

    def regularity(delimiter: str) -> float:
        rows = filled_rows(text, delimiter, SAMPLE_ROWS)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        return max((count for width, count in widths.items()), default=0) / max(1, len(rows))

    return max(choices, key=regularity)


def looks_like_table(head: str) -> bool:
    """For text that has no name to go by: a line of column names, and rows of that width below it."""
    rows = filled_rows(head, delimiter := sniff_delimiter(head), SAMPLE_ROWS)
    if not rows or len(names := rows[0].cells) < 2 or f"{delimiter} " in rows[0].raw or not all(names[1:]):
        return False
    # The head may end within the last row.
    slipped = sum(len(row.cells) != len(names) for row in rows if row.raw.endswith("\n") or len(rows) < 3)
    return all(map(_COLUMN_NAME.fullmatch, names)) and slipped <= len(rows) / 10


def with_layout(source: Source, head: str, options: ReadOptions) -> Source:
    delimiter = sniff_delimiter(head, "\t,;" if source.format == "tsv" else DELIMITERS)
    found = filled_rows(head, delimiter, SAMPLE_ROWS + (options.header_row or 0))
    declared = int(bool(found) and found[0].raw.lstrip('"').startswith("sep="))
    rows = [
        Row(row.line, row.line - 1 + len(io.StringIO(row.raw, newline="").readlines()), row.cells)
        for row in found[declared:]
        if not row.problem
    ]
    header = find_header(rows, options.text_fields, options.header_row)
    layout = Layout(delimiter, max(declared, header.lines_above_data), header.names)
    is_sampled = source.is_sampled or len(found) >= SAMPLE_ROWS
    return replace(
        source, format="csv", layout=layout, offered=header.offered, doubts=header.doubts, is_sampled=is_sampled
    )


class TableReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        return with_layout(source, head, options)

    def cuts(self, source: Source, size: int, storage: Storage, segment_size: int) -> list[int]:
        # Where a record starts is known only by reading all before it, too slow for one machine and a remote file.
        if size <= segment_size or is_url(source.path):
            return [0]
        from wordmend.files.formats.delimited.kernels import record_starts

        with storage.open(source.path) as stream:
            blocks = raw_blocks(stream, source.name, min(BLOCK_BYTES // 4, segment_size))
            return record_starts(blocks, _columns_of(source)[0].delimiter, segment_size)

    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Texts]:
        import numpy as np

        from wordmend.files.formats.delimited.kernels import parse_well_formed
        from wordmend.text.interning import padded

        (layout, columns), unread = _columns_of(segment.source), _Unread(blocks)
        above, is_text = 0 if segment.start else layout.lines_above_data, np.isin(np.arange(len(layout.names)), columns)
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

    from wordmend.files.formats.delimited.kernels import find_well_formed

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
