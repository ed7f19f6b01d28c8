"""Find a Parquet file's columns of text, and read them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

from wordmend.errors import InputError
from wordmend.files.formats.batches import Editor
from wordmend.files.formats.cells import RecordTexts, as_text, interleaved, values_at
from wordmend.files.formats.fields import offers_of
from wordmend.files.formats.parquet.columns import batches, opened, text_columns
from wordmend.files.formats.parquet.writing import rewrite_columns
from wordmend.files.formats.readers import BinaryReader, Read
from wordmend.files.read_log import ReadLog
from wordmend.files.sources import FieldPath, ReadOptions, Segment, Source

_BATCH_ROWS, _SAMPLED_ROWS = 8192, 200


class ParquetReader(BinaryReader):
    def describe(self, source: Source, stream: BinaryIO, options: ReadOptions) -> Source:
        with opened(stream, source.name) as table:
            paths = list(text_columns(table))
            if not paths:
                raise InputError(f"{source.name}: has no column of text. Check that it is the right file.")
            groups = range(0 if options.text_fields else table.num_row_groups)
            first = next(batches(table, paths, groups, _SAMPLED_ROWS), None)
            source = replace(source, is_sampled=first is not None and table.metadata.num_rows > len(first))
        samples: dict[FieldPath, list[bytes]] = {
            path: [] if first is None else values_at(first, path).texts.to_pylist() for path in paths
        }
        texts = {path: [cell.decode(errors="replace") for cell in cells if cell] for path, cells in samples.items()}
        return replace(source, offered=offers_of(texts))

    def segments(self, source: Source, stream: BinaryIO, segment_size: int) -> Iterator[Segment]:
        with opened(stream, source.name) as table:
            start = weight = 0
            for group in range(table.num_row_groups):
                weight += table.metadata.row_group(group).total_byte_size
                if weight >= segment_size or group + 1 == table.num_row_groups:
                    yield Segment(source, start, group + 1, weight)
                    start, weight = group + 1, 0

    def texts(self, segment: Segment, stream: BinaryIO, log: ReadLog) -> Iterator[Read]:
        with opened(stream, segment.source.name) as table:
            for records in batches(table, segment.source.fields, range(segment.start, segment.end), _BATCH_ROWS):
                cells = interleaved([values_at(records, path) for path in segment.source.fields])
                yield from [batch] if (batch := as_text(cells)) else _row_by_row(cells, log)
                log.lines += len(records)

    def rewrite(self, source: Source, stream: BinaryIO, edit: Editor, out: BinaryIO) -> None:
        with opened(stream, source.name) as table:
            rewrite_columns(source, table, stream, edit, out)


def _row_by_row(cells: RecordTexts, log: ReadLog) -> Iterator[list[str]]:
    """Nothing makes a writer store valid UTF-8."""
    rows: list[list[bytes]] = [[] for _ in range(cells.records)]
    for row, cell in zip(cells.rows.tolist(), cells.texts.to_pylist(), strict=True):
        rows[row].append(cell or b"")
    for number, own in enumerate(rows, log.lines + 1):
        try:
            yield [cell.decode() for cell in own]
        except UnicodeDecodeError:
            log.skip(number, "not valid UTF-8 text")
