"""Parquet: find the text column, read it, and change it."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from wordmend.corpus.reading.formats.fields import choose_field
from wordmend.corpus.reading.formats.readers import BinaryReader
from wordmend.corpus.reading.read_log import ReadLog
from wordmend.corpus.reading.sources import Piece, ReadOptions, Source
from wordmend.errors import InputError

_BATCH_ROWS = 8192


class ParquetReader(BinaryReader):
    def describe(self, source: Source, stream: BinaryIO, options: ReadOptions) -> Source:
        with opened(stream, source.name) as table:
            steps = sniff_path(source.name, table, options.text_field)
        return replace(source, field=".".join(steps), field_path=steps)

    def pieces(self, source: Source, stream: BinaryIO, piece_size: int) -> Iterator[Piece]:
        with opened(stream, source.name) as table:
            start = weight = 0
            for group in range(table.num_row_groups):
                weight += table.metadata.row_group(group).total_byte_size
                if weight >= piece_size or group + 1 == table.num_row_groups:
                    yield Piece(source, start, group + 1, weight)
                    start, weight = group + 1, 0

    def texts(self, piece: Piece, stream: BinaryIO, log: ReadLog) -> Iterator[str]:
        with opened(stream, piece.source.name) as table:
            for batch in cells(table, piece.source.field_path, range(piece.start, piece.end)):
                for cell in batch:
                    log.lines += 1
                    try:
                        yield (cell or b"").decode()
                    except UnicodeDecodeError:
                        log.skip(log.lines, "not valid UTF-8 text")

    def rewrite(self, source: Source, stream: BinaryIO, mend: Callable[[bytes, int], bytes], out: BinaryIO) -> None:
        with opened(stream, source.name) as table:
            _rewrite(table, source.field_path, mend, out)


@contextlib.contextmanager
def opened(stream: BinaryIO, file: str) -> Iterator[pq.ParquetFile]:
    try:
        yield pq.ParquetFile(stream)
    except (pa.ArrowException, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        reason = str(error).splitlines()[0]
        raise InputError(
            f"{file}: the Parquet file is truncated or damaged ({reason}). Copy or make it again."
        ) from None


def sniff_path(file: str, source: pq.ParquetFile, wanted: str | None) -> tuple[str, ...]:
    paths = {".".join(path): path for path in _text_paths(source.schema_arrow, ())}
    batch = None if wanted or not paths else next(source.iter_batches(200, columns=list(paths)), None)
    samples: dict[str, list] = {name: _column(batch, path).to_pylist() if batch else [] for name, path in paths.items()}
    return paths[choose_field(file, samples, wanted)]


def _text_paths(fields: pa.Schema | pa.StructType, above: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for field in fields:
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        if pa.types.is_struct(kind):
            yield from _text_paths(kind, (*above, field.name))
        elif kind in (pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.large_binary()):
            yield (*above, field.name)


def _column(batch: pa.RecordBatch, path: Sequence[str]) -> pa.Array:
    return pc.struct_field(batch.column(path[0]), list(path[1:])) if path[1:] else batch.column(path[0])


def cells(source: pq.ParquetFile, path: Sequence[str], groups: range) -> Iterator[list[bytes | None]]:
    """The column as bytes, since nothing makes a writer store valid UTF-8."""
    for batch in source.iter_batches(_BATCH_ROWS, row_groups=list(groups), columns=[".".join(path)]) if groups else ():
        yield _column(batch, path).cast(pa.large_binary()).to_pylist()


def _rewrite(source: pq.ParquetFile, path: Sequence[str], mend: Callable[[bytes, int], bytes], out: BinaryIO) -> None:
    rows = itertools.count(1)

    def replaced(array: pa.Array, steps: Sequence[str]) -> pa.Array:
        if not steps:
            plain = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
            texts = [
                text and mend(text, row)
                for text, row in zip(array.cast(pa.large_binary()).to_pylist(), rows, strict=False)
            ]
            mended = pa.array(texts, pa.large_binary()).cast(options=pc.CastOptions(plain, allow_invalid_utf8=True))
            return mended.cast(array.type)
        children = [
            replaced(array.field(number), steps[1:]) if field.name == steps[0] else array.field(number)
            for number, field in enumerate(array.type)
        ]
        return pa.StructArray.from_arrays(children, fields=list(array.type), mask=array.is_null())

    with pq.ParquetWriter(out, source.schema_arrow) as writer:
        for batch in source.iter_batches(8 * _BATCH_ROWS):
            writer.write_batch(pa.RecordBatch.from_struct_array(replaced(batch.to_struct_array(), path)))
