"""Read the columns of text of a Parquet file, and write the file again with those edited."""

import base64
import io
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from wordmend.errors import InputError
from wordmend.files.compression import BLOCK_BYTES
from wordmend.files.formats.batches import Column, Editor, Places, Strings
from wordmend.files.formats.cells import RecordTexts, as_text, interleaved, values_at
from wordmend.files.formats.fields import offers_of
from wordmend.files.formats.parquet.columns import batches, opened, text_columns
from wordmend.files.formats.parquet.footer import MAGIC, Struct, footer_bytes, read_footer
from wordmend.files.formats.readers import BinaryReader, Read
from wordmend.files.read_log import ReadLog
from wordmend.files.sources import EVERY, FieldPath, ReadOptions, Segment, Source
from wordmend.kernels.packed import starts_of

# Field numbers in parquet.thrift: of the file and its metadata, a row group, a column chunk, and a chunk's metadata.
_ROW_GROUPS, _KEYS_AND_VALUES, _KEY, _VALUE = 4, 5, 1, 2
_COLUMNS, _GROUP_SIZE, _SORTED_BY, _GROUP_OFFSET, _GROUP_STORED_SIZE = 1, 2, 4, 5, 6
_CHUNK_OFFSET, _METADATA, _PAGE_INDEXES = 2, 3, (4, 5, 6, 7)
_PATH, _SIZE, _STORED_SIZE, _PAGE_OFFSETS, _BLOOM_FILTER = 3, 6, 7, (9, 10, 11), (14, 15)
_VALUES, _STATISTICS = 5, (12, 13, 16)
_BATCH_ROWS, _SAMPLED_ROWS, _MOST_ROWS, _MOST_BYTES_HELD = 8192, 200, 1 << 15, 32 << 20
_CODECS = {"UNCOMPRESSED": "NONE", "LZ4_RAW": "LZ4", "LZ4_HADOOP": "LZ4", "UNKNOWN": "LZ4"}

# Records, and their texts if any has changed.
_Edited = tuple[pa.StructArray, pa.Array | None]
_Rename = Callable[[list[str]], list[str]]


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
            _rewrite_columns(source, table, stream, edit, out)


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


def _rewrite_columns(source: Source, table: pq.ParquetFile, stream: BinaryIO, edit: Editor, out: BinaryIO) -> None:
    """Copy every other column byte for byte. Arrow would change what it has no exact type for, as Spark's INT96."""
    footer, numbers = read_footer(stream), text_columns(table)
    paths, written = {numbers[path]: path for path in source.fields}, out.write(MAGIC)
    edited = groupby(edit(_text_batches(table, paths)), key=lambda done: done[0].key[0])

    def renamed(names: list[str]) -> list[str]:
        return [name for _, done in edit([Strings(names)]) for name in done]

    coming = next(edited, None)
    for number, group in enumerate(footer[_ROW_GROUPS]):
        start, chunks = written, group[_COLUMNS]
        for column, chunk in enumerate(chunks):
            if not (coming and coming[0] == (number, column)):
                written += _copy(chunk, stream, out, written)
                continue
            facts, made = table.metadata.row_group(number).column(column), list[Struct]()
            done = ((batch.key[1], None if texts is batch.values else texts) for batch, texts in coming[1])
            # A large chunk is written batch by batch. Without a dictionary, its pages can simply follow each other.
            for part in ([each] for each in done) if _is_large(facts) else [list(done)]:
                if _is_large(facts) or any(texts is not None for _, texts in part):
                    origin = _column_file(table, facts, paths[column], part, renamed)
                    _check_nesting(source, table.schema.column(column), pq.ParquetFile(origin).schema.column(0))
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
        pair[_VALUE] = _with_edited_enums(pair[_VALUE], source.fields, renamed)
    out.write(footer_bytes(footer))


def _text_batches(table: pq.ParquetFile, paths: Mapping[int, FieldPath]) -> Iterator[Column]:
    """Give the texts in batches, whose `key` has the numbers of the row group and the column, and the records."""
    before = 0
    for group in range(table.num_row_groups):
        facts = table.metadata.row_group(group)
        for column, path in sorted(paths.items()):
            size = BLOCK_BYTES * facts.num_rows // max(1, facts.column(column).total_uncompressed_size)
            first = before + 1
            for records in batches(table, [path], range(group, group + 1), min(max(size, 1), _MOST_ROWS)):
                texts, rows, _ = values_at(records, path)
                elements = np.arange(len(rows)) - np.searchsorted(rows, rows)
                yield Column(texts, Places(first + rows, [path], 0, elements), ((group, column), records))
                first += len(records)
        before += facts.num_rows


def _is_large(facts: pq.ColumnChunkMetaData) -> bool:
    return bool(facts.total_uncompressed_size > _MOST_BYTES_HELD)


def _joined(chunks: list[Struct]) -> Struct:
    """Describe as one the chunks that lie one after the other."""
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
    table: pq.ParquetFile, facts: pq.ColumnChunkMetaData, path: FieldPath, edited: list[_Edited], renamed: _Rename
) -> BinaryIO:
    """Write a file of that one column, with one row group."""
    leaves = ((records, values_at(records, path).texts if texts is None else texts) for records, texts in edited)
    parts = [_with_leaves(*each, pa.struct(table.schema_arrow), renamed) for each in leaves]
    whole = pa.Table.from_batches(map(pa.RecordBatch.from_struct_array, parts))
    settings = {"compression": _CODECS.get(facts.compression, facts.compression), "store_schema": False}
    pq.write_table(whole, sink := io.BytesIO(), len(whole), use_dictionary=not _is_large(facts), **settings)
    return sink


def _check_nesting(source: Source, old: pq.ColumnSchema, new: pq.ColumnSchema) -> None:
    if (old.max_definition_level, old.max_repetition_level) != (new.max_definition_level, new.max_repetition_level):
        cure = "Read the table and write it again with Arrow, and apply to that."
        raise InputError(f"{source.name}: the column {old.path} is nested in a way that cannot be written back. {cure}")


def _with_leaves(array: pa.Array, leaves: pa.Array, declared: pa.DataType, renamed: _Rename) -> pa.Array:
    """Put other values into an array with a single leaf, and keep its nesting and its nulls.

    `declared` is its type in the file. Arrow forgets what may not be null when it reads only some of a struct's fields.
    """
    if pa.types.is_dictionary(array.type) and array.type.ordered:
        return _as_categories(leaves, array, renamed)
    if not array.type.num_fields:
        is_text = "string" in str(array.type)
        return leaves.cast(options=pc.CastOptions(pa.large_string(), allow_invalid_utf8=True)) if is_text else leaves
    is_struct = pa.types.is_struct(array.type)
    field = declared.field(declared.get_all_field_indices(array.type.field(0).name)[0] if is_struct else 0)
    inner = _with_leaves(array.flatten()[0] if is_struct else array.flatten(), leaves, field.type, renamed)
    field = field.with_type(inner.type)
    if is_struct:
        # A field that must have a value has one even where its parent is null.
        inner = inner if field.nullable or not inner.null_count else _without_nulls(inner)
        return pa.StructArray.from_arrays([inner], fields=[field], mask=array.is_null())
    starts = starts_of(pc.list_value_length(array).fill_null(0).to_numpy())
    return pa.LargeListArray.from_arrays(starts, inner, pa.large_list(field), mask=array.is_null())


def _without_nulls(array: pa.Array) -> pa.Array:
    children = [array.field(0)] if pa.types.is_struct(array.type) else [array.values] if array.type.num_fields else None
    own = array.buffers()[1 : array.type.num_buffers]
    return pa.Array.from_buffers(array.type, len(array), [None, *own], offset=array.offset, children=children)


_POLARS_ENUM, _OLDER_POLARS_ENUM = b"_PL_ENUM_VALUES2", b"_PL_ENUM_VALUES"


def _as_categories(texts: pa.Array, old: pa.DictionaryArray, renamed: _Rename) -> pa.DictionaryArray:
    """Encode the edited texts of `old`, from whose dictionary pandas reads the categories' order. Equal ones merge."""
    names = [name.decode("utf-8", "surrogateescape") for name in old.dictionary.cast(pa.large_binary()).to_pylist()]
    merged = dict.fromkeys(name.encode("utf-8", "surrogateescape") for name in renamed(names))
    categories = pa.array(merged, pa.large_binary())
    return pa.DictionaryArray.from_arrays(
        pc.index_in(texts, categories),
        categories.cast(options=pc.CastOptions(old.type.value_type, allow_invalid_utf8=True)),
    )


def _with_edited_enums(stored: bytes, paths: Collection[FieldPath], renamed: _Rename) -> bytes:
    """Edit the Arrow schema that a footer stores, as Polars reads an enum's text as null unless that lists it."""

    def edit(field: pa.Field, path: FieldPath) -> pa.Field:
        kind, facts = field.type, field.metadata or {}
        if key := next((key for key in (_POLARS_ENUM, _OLDER_POLARS_ENUM) if key in facts), None):
            is_edited = any(path == own[: len(path)] for own in paths)
            names = dict.fromkeys(renamed(_names(facts[key])) if is_edited else _names(facts[key]))
            listed = b"".join(b"%d;%b" % (len(name.encode()), name.encode()) for name in names)
            return field.with_metadata(facts | {key: listed})
        if pa.types.is_struct(kind):
            return field.with_type(pa.struct([edit(inner, (*path, inner.name)) for inner in kind]))
        if pa.types.is_large_list(kind) or pa.types.is_list(kind) or pa.types.is_fixed_size_list(kind):
            inner = edit(kind.value_field, (*path, EVERY))
            size, is_large = getattr(kind, "list_size", -1), pa.types.is_large_list(kind)
            return field.with_type(pa.large_list(inner) if is_large else pa.list_(inner, size))
        return field

    old = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored)))
    new = pa.schema([edit(field, (field.name,)) for field in old], old.metadata)
    return stored if new.equals(old, check_metadata=True) else base64.b64encode(new.serialize())


def _names(listed: bytes) -> list[str]:
    """Read names that are each written as their length in bytes, a semicolon, and themselves."""
    names, at = [], 0
    while at < len(listed):
        start = listed.index(b";", at) + 1
        at = start + int(listed[at : start - 1])
        names.append(listed[start:at].decode())
    return names
