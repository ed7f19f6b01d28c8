"""Read CSV and TSV. A kernel reads the well-formed records, and the plain reader those at which it stops."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from wordmend.files.compression import BLOCK_BYTES, raw_blocks
from wordmend.files.decoding import ending_in_lines
from wordmend.files.formats.batches import Editable, Splice
from wordmend.files.formats.delimited.records import Record, records, with_splices
from wordmend.files.formats.header import SAMPLE_ROWS, Row, find_header
from wordmend.files.formats.readers import FEW_RECORDS, Part, Read, TextReader
from wordmend.files.read_log import ReadLog, or_unchanged
from wordmend.files.recoding import FileText, UnreadLines
from wordmend.files.sources import Layout, ReadOptions, Segment, Source
from wordmend.files.storage import Storage, is_url

DELIMITERS = ",;\t|"
_COLUMN_NAME = re.compile(r"(?:[^\W\d][\w./()#-]*(?: [\w/()#-]+){0,3})?")


def filled_rows(text: str, delimiter: str, most: int) -> list[Record]:
    return list(islice(each_filled_row(text, delimiter), most))


def each_filled_row(text: str, delimiter: str) -> Iterator[Record]:
    rows = records((line[0] for line in re.finditer(r"[^\r\n]*+(?:\r\n?|\n)|.+", text)), delimiter)
    return (row for row in rows if row.problem or any(map(str.strip, row.cells)))


def sniff_delimiter(text: str, choices: str = DELIMITERS) -> str:
    """Choose the delimiter that gives most rows one width, in a table whose header has that width too."""
    if (declared := re.match(r'"?sep=(.)"?\s*?[\r\n]', text)) and declared[1] in choices:
        return declared[1]

    def regularity(delimiter: str) -> float:
        rows = filled_rows(text, delimiter, SAMPLE_ROWS)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        return max(widths.values(), default=0) / max(1, len(rows))

    return max(choices, key=regularity)


def looks_like_table(head: str) -> bool:
    """Say whether a text that has no name to go by starts with column names, and has rows of that width below."""
    rows = filled_rows(head, delimiter := sniff_delimiter(head), SAMPLE_ROWS)
    if not rows or len(names := rows[0].cells) < 2 or f"{delimiter} " in rows[0].raw or not all(names[1:]):
        return False
    # The head may end within the last row.
    slipped = sum(len(row.cells) != len(names) for row in rows if row.raw.endswith("\n") or len(rows) < 3)
    return all(map(_COLUMN_NAME.fullmatch, names)) and slipped <= len(rows) / 10


class TableReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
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
        source = replace(source, format="csv", layout=layout, is_sampled=is_sampled)
        return replace(source, offered=header.offered, doubts=header.doubts)

    def cuts(self, source: Source, size: int, storage: Storage, segment_size: int) -> list[int]:
        # Where a record starts is known only by reading all before it, too slow for one machine and a remote file.
        if size <= segment_size or is_url(source.path):
            return [0]
        from wordmend.files.formats.delimited.kernels import record_starts

        with storage.open(source.path) as stream:
            blocks = raw_blocks(stream, source.name, min(BLOCK_BYTES // 4, segment_size))
            return record_starts(blocks, _columns_of(source)[0].delimiter, segment_size)

    def texts(self, segment: Segment, blocks: Iterable[bytes], log: ReadLog) -> Iterator[Read]:
        from wordmend.files.formats.delimited.kernels import parse_well_formed
        from wordmend.text.interning import padded

        (layout, columns), unread = _columns_of(segment.source), UnreadLines(ending_in_lines(blocks))
        above, is_text = 0 if segment.start else layout.lines_above_data, np.isin(np.arange(len(layout.names)), columns)
        number, plainly, copied = 1, 1, (b"", padded(b""))
        while unread.has_more():
            if number > above and columns:
                copied = copied if copied[0] is unread.data else (unread.data, padded(unread.data))
                batch, unread.at, lines, is_cut = parse_well_formed(copied[1], unread.at, layout.delimiter, is_text)
                number, plainly = number + lines, 1 if batch.records > FEW_RECORDS else FEW_RECORDS
                yield batch
                if is_cut and unread.extend_cut_record():
                    continue
            size = 0
            for record in islice(records(unread.ahead(), layout.delimiter, len(layout.names), number), plainly):
                size, number = size + len(record.raw.encode()), record.line + record.raw.count("\n")
                if record.line > above and record.raw not in ("\n", "\x1a"):
                    _note_doubt(record, log)
                    try:
                        yield record.texts(layout, columns)
                    except ValueError as error:
                        log.skip(record.line, str(error))
            unread.at += size

    def parts(self, source: Source, file: FileText, log: ReadLog) -> Iterator[Part]:
        layout, columns = _columns_of(source)

        def edited(record: Record, splices: list[list[Splice]]) -> str:
            return with_splices(record, layout, dict(zip(columns, splices, strict=False)))

        def change(record: Record) -> Editable:
            log.records += 1
            _note_doubt(record, log)
            texts = zip(((layout.names[column],) for column in columns), record.texts(layout, columns), strict=False)
            return Editable(record.raw, log.records, record.line, list(texts), partial(edited, record))

        number = 1
        while file.has_more():
            plainly = 1
            if number > layout.lines_above_data and columns and (data := file.for_kernel()) is not None:
                from wordmend.files.formats.delimited.kernels import well_formed_cells

                cells, lines, is_cut = well_formed_cells(data, file.at, layout, columns, log.records)
                if (count := len(cells.cells) // len(columns)) >= FEW_RECORDS:
                    file.at, log.records, number = file.at + len(cells.raw), log.records + count, number + lines
                    yield cells
                if is_cut and (file.at == len(file.data) or (count >= FEW_RECORDS and file.extend_cut_record())):
                    continue
                plainly = 1 if count >= FEW_RECORDS else FEW_RECORDS
            for _ in range(plainly):
                if not (record := next(records(file.ahead(), layout.delimiter, len(layout.names), number), None)):
                    return
                raw = record.raw.encode("utf-8", "surrogateescape")
                file.at, number = file.at + len(raw), number + len(raw.splitlines())
                is_data = record.line > layout.lines_above_data and record.raw.strip("\r\n")
                yield or_unchanged(change, record, record.raw, record.line, log) if is_data else record.raw


def _note_doubt(record: Record, log: ReadLog) -> None:
    if record.doubt:
        log.note(record.doubt, place=record.line)


def _columns_of(source: Source) -> tuple[Layout, list[int]]:
    assert source.layout is not None
    return source.layout, sorted(source.layout.names.index(name) for (name,) in source.fields)
