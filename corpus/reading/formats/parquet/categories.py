"""Columns of categories. pandas reads their order from the column's dictionary, and Polars from the file's metadata."""

import base64
from collections.abc import Callable, Collection

import pyarrow as pa
import pyarrow.compute as pc

from wordmend.corpus.reading.sources import EVERY, FieldPath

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
