"""Write a Parquet file again with its text edited. Every other column is copied byte for byte.

Arrow would change what it has no exact type for, such as Spark's INT96 timestamps.
"""

import base64
import io
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import groupby
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from wordmend.files.compression import BLOCK_BYTES
from wordmend.files.formats.batches import Column, ColumnEditor
from wordmend.files.formats.cells import values_at
from wordmend.files.formats.parquet.columns import batches, text_columns
from wordmend.files.formats.parquet.footer import MAGIC, Struct, footer_bytes, read_footer
from wordmend.files.sources import EVERY, FieldPath, Source
from wordmend.kernels.packed import starts_of

# Field numbers in parquet.thrift: of the file and its metadata, a row group, a column chunk, and a chunk's metadata.
_ROW_GROUPS, _KEYS_AND_VALUES, _KEY, _VALUE = 4, 5, 1, 2
_COLUMNS, _GROUP_SIZE, _SORTED_BY, _GROUP_OFFSET, _GROUP_STORED_SIZE = 1, 2, 4, 5, 6
_CHUNK_OFFSET, _METADATA, _PAGE_INDEXES = 2, 3, (4, 5, 6, 7)
_PATH, _SIZE, _STORED_SIZE, _PAGE_OFFSETS, _BLOOM_FILTER = 3, 6, 7, (9, 10, 11), (14, 15)
_VALUES, _STATISTICS = 5, (12, 13, 16)
_MOST_ROWS, _MOST_BYTES_HELD = 1 << 15, 32 << 20
_CODECS = {"UNCOMPRESSED": "NONE", "LZ4_RAW": "LZ4", "LZ4_HADOOP": "LZ4", "UNKNOWN": "LZ4"}

# Records, and their texts if any has changed.
_Edited = tuple[pa.StructArray, pa.Array | None]


def apply_to_columns(
    source: Source, table: pq.ParquetFile, stream: BinaryIO, editor: ColumnEditor, out: BinaryIO
) -> None:
    footer, numbers = read_footer(stream), text_columns(table)
    paths, written = {numbers[path]: path for path in source.fields}, out.write(MAGIC)
    edited = groupby(editor.edited_columns(_text_batches(table, paths)), key=lambda batch: batch[0][0])
    coming = next(edited, None)
    for number, group in enumerate(footer[_ROW_GROUPS]):
        start, chunks = written, group[_COLUMNS]
        for column, chunk in enumerate(chunks):
            if not (coming and coming[0] == (number, column)):
                written += _copy(chunk, stream, out, written)
                continue
            facts, made = table.metadata.row_group(number).column(column), list[Struct]()
            for part in _parts(((records, texts) for (_, records), texts in coming[1]), facts):
                if _is_large(facts) or any(texts is not None for _, texts in part):
                    origin = _column_file(table, facts, column, paths[column], part, editor)
                    made.append(read_footer(origin)[_ROW_GROUPS][0][_COLUMNS][0])
                    made[-1][_METADATA][_PATH] = chunk[_METADATA][_PATH]
                    written += _copy(made[-1], origin, out, written)
                    group.pop(_SORTED_BY, None)
            if made:
                chunks[column] = _joined(made)
            else:
                written += _copy(chunk, stream, out, written)
            coming = next(edited, None)
        sizes = {_GROUP_SIZE: sum(chunk[_METADATA][_SIZE] for chunk in chunks), _GROUP_STORED_SIZE: written - start}
        group.update({field: value for field, value in (sizes | {_GROUP_OFFSET: start}).items() if field in group})
    for pair in (pair for pair in footer.get(_KEYS_AND_VALUES, ()) if pair[_KEY] == b"ARROW:schema"):
        pair[_VALUE] = with_edited_enums(pair[_VALUE], source.fields, editor.edited_name)
    out.write(footer_bytes(footer))


def _text_batches(table: pq.ParquetFile, paths: Mapping[int, FieldPath]) -> Iterator[tuple[Any, Column]]:
    """Each comes with the numbers of its row group and its column, and with its records."""
    before = 0
    for group in range(table.num_row_groups):
        facts = table.metadata.row_group(group)
        for column, path in sorted(paths.items()):
            size = BLOCK_BYTES * facts.num_rows // max(1, facts.column(column).total_uncompressed_size)
            first = before + 1
            for records in batches(table, [path], range(group, group + 1), min(max(size, 1), _MOST_ROWS)):
                texts, rows, _ = values_at(records, path)
                elements = np.arange(len(rows)) - np.searchsorted(rows, rows)
                yield ((group, column), records), Column(texts, path, first + rows, elements)
                first += len(records)
        before += facts.num_rows


def _is_large(facts: pq.ColumnChunkMetaData) -> bool:
    return bool(facts.total_uncompressed_size > _MOST_BYTES_HELD)


def _parts(edited: Iterator[_Edited], facts: pq.ColumnChunkMetaData) -> Iterator[list[_Edited]]:
    """A large chunk is written batch by batch. Without a dictionary, its pages can simply follow each other."""
    return ([batch] for batch in edited) if _is_large(facts) else iter([list(edited)])


def _joined(chunks: list[Struct]) -> Struct:
    """Of chunks that lie one after the other."""
    facts = chunks[0][_METADATA]
    facts.update({field: sum(chunk[_METADATA][field] for chunk in chunks) for field in (_VALUES, _SIZE, _STORED_SIZE)})
    for field in _STATISTICS if len(chunks) > 1 else ():
        facts.pop(field, None)
    return chunks[0]


def _copy(chunk: Struct, origin: BinaryIO, out: BinaryIO, place: int) -> int:
    """Page indexes and Bloom filters lie outside the chunk, and only speed up queries. They are left out."""
    facts = chunk[_METADATA]
    offsets = {field: facts[field] for field in _PAGE_OFFSETS if facts.get(field, 0) > 0}
    origin.seek(start := min(offsets.values(), default=0))
    for done in range(0, facts[_STORED_SIZE], BLOCK_BYTES):
        out.write(origin.read(min(BLOCK_BYTES, facts[_STORED_SIZE] - done)))
    facts.update({field: offset - start + place for field, offset in offsets.items()})
    chunk[_CHUNK_OFFSET] = chunk[_CHUNK_OFFSET] and place
    for holder, fields in ((chunk, _PAGE_INDEXES), (facts, _BLOOM_FILTER)):
        for field in fields:
            holder.pop(field, None)
    return facts[_STORED_SIZE]


def _column_file(
    table: pq.ParquetFile,
    facts: pq.ColumnChunkMetaData,
    column: int,
    path: FieldPath,
    edited: list[_Edited],
    editor: ColumnEditor,
) -> BinaryIO:
    """A file of that one column, with one row group."""
    leaves = ((records, values_at(records, path).texts if texts is None else texts) for records, texts in edited)
    parts = [pa.RecordBatch.from_struct_array(_with_leaves(*each, editor)) for each in leaves]
    whole, codec = pa.Table.from_batches(parts), _CODECS.get(facts.compression, facts.compression)
    settings = {"compression": codec, "use_dictionary": not _is_large(facts), "store_schema": False}
    pq.write_table(whole, sink := io.BytesIO(), len(whole), **settings)
    old, new = table.schema.column(column), pq.ParquetFile(sink).schema.column(0)
    if any(getattr(old, level) != getattr(new, level) for level in ("max_definition_level", "max_repetition_level")):
        raise pa.ArrowInvalid(f"the column {old.path} is nested in a way that cannot be written back")
    return sink


def _with_leaves(array: pa.Array, leaves: pa.Array, editor: ColumnEditor) -> pa.Array:
    """An array with a single leaf, with other values there. Its nesting and its nulls are kept."""
    if pa.types.is_dictionary(array.type) and array.type.ordered:
        return as_categories(leaves, array, editor.edited_name)
    if not array.type.num_fields:
        return (
            leaves.cast(options=pc.CastOptions(pa.large_string(), allow_invalid_utf8=True))
            if _is_text(array)
            else leaves
        )
    is_struct = pa.types.is_struct(array.type)
    inner = _with_leaves(array.flatten()[0] if is_struct else array.flatten(), leaves, editor)
    field = array.type.field(0).with_type(inner.type)
    if is_struct:
        # A field that must have a value has one even where its parent is null.
        inner = inner if field.nullable or not inner.null_count else _without_nulls(inner)
        return pa.StructArray.from_arrays([inner], fields=[field], mask=array.is_null())
    starts = starts_of(pc.list_value_length(array).fill_null(0).to_numpy())
    return pa.LargeListArray.from_arrays(starts, inner, pa.large_list(field), mask=array.is_null())


def _is_text(array: pa.Array) -> bool:
    return "string" in str(array.type)


def _without_nulls(array: pa.Array) -> pa.Array:
    children = [array.field(0)] if pa.types.is_struct(array.type) else [array.values] if array.type.num_fields else None
    own = array.buffers()[1 : array.type.num_buffers]
    return pa.Array.from_buffers(array.type, len(array), [None, *own], offset=array.offset, children=children)


_POLARS_ENUM, _OLDER_POLARS_ENUM = b"_PL_ENUM_VALUES2", b"_PL_ENUM_VALUES"


def as_categories(texts: pa.Array, old: pa.DictionaryArray, edited: Callable[[str], str]) -> pa.DictionaryArray:
    """`texts`, which are those of `old` edited. Categories keep their order, and two that become equal are merged."""
    names = (name.decode("utf-8", "surrogateescape") for name in old.dictionary.cast(pa.large_binary()).to_pylist())
    merged = dict.fromkeys(edited(name).encode("utf-8", "surrogateescape") for name in names)
    categories = pa.array(merged, pa.large_binary())
    return pa.DictionaryArray.from_arrays(
        pc.index_in(texts, categories),
        categories.cast(options=pc.CastOptions(old.type.value_type, allow_invalid_utf8=True)),
    )


def with_edited_enums(stored: bytes, paths: Collection[FieldPath], edited: Callable[[str], str]) -> bytes:
    """Arrow's schema as a footer stores it. Polars reads a text as null unless the schema lists it."""

    def edit(field: pa.Field, path: FieldPath) -> pa.Field:
        kind, facts = field.type, field.metadata or {}
        if key := next((key for key in (_POLARS_ENUM, _OLDER_POLARS_ENUM) if key in facts), None):
            names = dict.fromkeys(
                map(edited if any(path == own[: len(path)] for own in paths) else str, _names(facts[key]))
            )
            listed = b"".join(b"%d;%b" % (len(name.encode()), name.encode()) for name in names)
            return field.with_metadata(facts | {key: listed})
        if pa.types.is_struct(kind):
            return field.with_type(pa.struct([edit(inner, (*path, inner.name)) for inner in kind]))
        if pa.types.is_large_list(kind) or pa.types.is_list(kind) or pa.types.is_fixed_size_list(kind):
            inner = edit(kind.value_field, (*path, EVERY))
            return field.with_type(
                pa.large_list(inner)
                if pa.types.is_large_list(kind)
                else pa.list_(inner, getattr(kind, "list_size", -1))
            )
        return field

    old = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored)))
    new = pa.schema([edit(field, (field.name,)) for field in old], old.metadata)
    return stored if new.equals(old, check_metadata=True) else base64.b64encode(new.serialize())


def _names(listed: bytes) -> list[str]:
    """Each is written as its length in bytes, a semicolon, and itself."""
    names, at = [], 0
    while at < len(listed):
        start = listed.index(b";", at) + 1
        at = start + int(listed[at : start - 1])
        names.append(listed[start:at].decode())
    return names
