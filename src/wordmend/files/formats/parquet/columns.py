"""Open a Parquet file, and find and read its columns of text."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from wordmend.errors import InputError
from wordmend.files.sources import EVERY, FieldPath

_TEXT_TYPES = (pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.large_binary(), pa.binary_view())
_BUFFER_BYTES = 16 << 20


@contextlib.contextmanager
def opened(stream: BinaryIO, file: str) -> Iterator[pq.ParquetFile]:
    try:
        # Otherwise Arrow reads each column chunk whole, however large it is.
        yield pq.ParquetFile(stream, buffer_size=_BUFFER_BYTES, pre_buffer=False)
    except (pa.ArrowException, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        reason = str(error).splitlines()[0]
        raise InputError(
            f"{file}: the Parquet file is truncated or damaged ({reason}). Copy or make it again."
        ) from None


def text_columns(table: pq.ParquetFile) -> dict[FieldPath, int]:
    """Give each column of text its number among the file's columns, which are the leaves of its schema."""

    def leaves(kind: pa.DataType, path: FieldPath, is_plain: bool) -> Iterator[FieldPath | None]:
        if isinstance(kind, pa.BaseExtensionType):
            yield from leaves(kind.storage_type, path, False)
        elif not kind.num_fields:
            yield path if is_plain and getattr(kind, "value_type", kind) in _TEXT_TYPES else None
        else:
            for inner in map(kind.field, range(kind.num_fields)):
                step = inner.name if pa.types.is_struct(kind) else EVERY
                yield from leaves(inner.type, (*path, step), is_plain and not pa.types.is_map(kind))

    return {path: number for number, path in enumerate(leaves(pa.struct(table.schema_arrow), (), True)) if path}


def batches(table: pq.ParquetFile, paths: Sequence[FieldPath], groups: range, rows: int) -> Iterator[pa.StructArray]:
    columns = sorted(map(text_columns(table).__getitem__, paths))
    found = table.reader.iter_batches(rows, list(groups), columns, use_threads=False) if groups else ()
    return (batch.to_struct_array() for batch in found)
