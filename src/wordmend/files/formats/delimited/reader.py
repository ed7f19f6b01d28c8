"""Read CSV and TSV. A kernel reads the well-formed records, and the plain reader those at which it stops."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from wordmend.files.compression import BLOCK_BYTES, raw_blocks
from wordmend.files.decoding import ending_in_lines
from wordmend.files.formats.batches import Editable, Splice
from wordmend.files.formats.delimited.records import Record, records, with_splices
from wordmend.files.formats.header import SAMPLE_ROWS, Row, find_header
from wordmend.files.formats.readers import FEW_BYTES, FEW_RECORDS, Part, Read, TextReader
from wordmend.files.read_log import ReadLog
from wordmend.files.recoding import FileText, UnreadLines
from wordmend.files.sources import Layout, ReadOptions, Segment, Source
from wordmend.files.storage import Storage, is_url

DELIMITERS = ",;\t|"
_COLUMN_NAME = re.compile(r"(?:[^\W\d][\w./()#-]*(?: [\w/()#-]+){0,3})?")


def each_filled_row(text: str, delimiter: str) -> Iterator[Record]:
    rows = records((line[0] for line in re.finditer(r"[^\r\n]*+(?:\r\n?|\n)|.+", text)), delimiter)
    return (row for row in rows if row.problem or any(map(str.strip, row.cells)))


def sniff_delimiter(text: str, choices: str = DELIMITERS) -> str:
    """Choose the delimiter that gives most rows one width, in a table whose header has that width too."""
    if (declared := re.match(r'"?sep=(.)"?\s*?[\r\n]', text)) and declared[1] in choices:
        return declared[1]

    def regularity(delimiter: str) -> float:
        rows = list(islice(each_filled_row(text, delimiter), SAMPLE_ROWS))
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        return max(widths.values(), default=0) / max(1, len(rows))

    return max(choices, key=regularity)


def looks_like_table(head: str) -> bool:
    """Say whether a text that has no name to go by starts with column names, and has rows of that width below."""
    rows = list(islice(each_filled_row(head, delimiter := sniff_delimiter(head)), SAMPLE_ROWS))
    if not rows or len(names := rows[0].cells) < 2 or f"{delimiter} " in rows[0].raw or not all(names[1:]):
        return False
    # The head may end within the last row.
    slipped = sum(len(row.cells) != len(names) for row in rows if row.raw.endswith("\n") or len(rows) < 3)
    return all(map(_COLUMN_NAME.fullmatch, names)) and slipped <= len(rows) / 10


class TableReader(TextReader):
    def describe(self, source: Source, head: str, options: ReadOptions) -> Source:
        delimiter = sniff_delimiter(head, "\t,;" if source.format == "tsv" else DELIMITERS)
        found = list(islice(each_filled_row(head, delimiter), SAMPLE_ROWS + (options.header_row or 0)))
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
        from wordmend.files.formats.cells import texts_of
        from wordmend.text.interning import padded

        layout, columns = _columns_of(segment.source)
        above = 0 if segment.start else layout.lines_above_data
        for found in _read(segment.source, UnreadLines(ending_in_lines(blocks)), above, log):
            if not isinstance(found, Record):
                yield texts_of(padded(found.raw), found.cells, found.records)
            elif found.line > above and found.raw not in ("\n", "\x1a"):
                try:
                    yield found.texts(layout, columns)
                except ValueError as error:
                    log.skip(found.line, str(error))

    def parts(self, source: Source, file: FileText, log: ReadLog) -> Iterator[Part]:
        layout, columns = _columns_of(source)

        def edited(record: Record, splices: list[list[Splice]]) -> str:
            return with_splices(record, layout, dict(zip(columns, splices, strict=False)))

        for found in _read(source, file, layout.lines_above_data, log):
            if not isinstance(found, Record):
                log.records += found.records
                yield found
            elif found.line > layout.lines_above_data and found.raw.strip("\r\n"):
                log.records += 1
                try:
                    texts = zip(((layout.names[at],) for at in columns), found.texts(layout, columns), strict=False)
                    yield Editable(found.raw, log.records, found.line, list(texts), partial(edited, found))
                except ValueError as error:
                    log.skip(found.line, str(error))
                    yield found.raw
            else:
                yield found.raw


def _read(source: Source, unread: UnreadLines, above: int, log: ReadLog) -> Iterator[Any]:
    """Give `Cells` for many well-formed records, and a `Record` for each other. So many lines lie `above` the data."""
    (layout, columns), number = _columns_of(source), 1
    while unread.has_more():
        plainly = 1
        if number > above and columns and (data := unread.for_kernel()) is not None:
            from wordmend.files.formats.delimited.kernels import well_formed_cells

            cells, lines, is_cut = well_formed_cells(data, unread.at, layout, columns, log.records)
            if cells.records < FEW_RECORDS and len(cells.raw) < FEW_BYTES:
                plainly = FEW_RECORDS
            else:
                unread.at, number = unread.at + len(cells.raw), number + lines
                yield cells
                if is_cut and (unread.at == len(unread.data) or unread.extend_cut_record()):
                    continue
        for record in islice(records(unread.ahead(), layout.delimiter, len(layout.names), number), plainly):
            raw = record.raw.encode("utf-8", "surrogateescape")
            unread.at, number = unread.at + len(raw), number + len(raw.splitlines())
            if record.doubt and record.line > above:
                log.note(record.doubt, place=record.line)
            yield record


def _columns_of(source: Source) -> tuple[Layout, list[int]]:
    assert source.layout is not None
    return source.layout, sorted(source.layout.names.index(name) for (name,) in source.fields)
