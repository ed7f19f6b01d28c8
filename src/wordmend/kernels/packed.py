"""Put batches of words into the flat form that kernels read."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numba import types
from numba.extending import intrinsic

from wordmend.kernels.compiling import Array, helper, inline, kernel

TEXT = pa.large_string()
NEIGHBOUR_BUCKETS = 1024
# A neighbour entry is a uint32: a count above NEIGHBOUR_BITS bits that hold the side and the bucket.
NEIGHBOUR_BITS = 11
# Between two attached words, as in well-known, this bit of the bucket is flipped.
HYPHENATED = 1
# These are FNV-1a's offset and prime, and 2**64 divided by the golden ratio.
HASH_START, HASH_PRIME, HASH_MIX = map(np.uint64, (0xCBF29CE484222325, 0x100000001B3, 0x9E3779B97F4A7C15))

Strings: TypeAlias = Sequence[str] | pa.Array | pa.ChunkedArray


class Words(NamedTuple):
    """Word `i` is the code points `letters[starts[i]:starts[i + 1]]`."""

    letters: Array
    starts: Array


def as_arrow(words: Strings) -> pa.Array:
    if isinstance(words, pa.ChunkedArray):
        words = words.chunk(0) if words.num_chunks == 1 else words.combine_chunks()
    if isinstance(words, pa.Array):
        return words if words.type == TEXT else words.cast(TEXT)
    encoded = [word.encode() for word in words]  # pa.array would import pandas.
    return from_utf8(np.frombuffer(b"".join(encoded), np.uint8), starts_of(np.array(list(map(len, encoded)), np.int64)))


def utf8_of(words: Strings) -> tuple[Array, Array]:
    """Return the words' bytes, and where each word starts in them."""
    data, starts = viewed(as_arrow(words))
    return data.copy(), starts


def viewed(array: pa.Array) -> tuple[Array, Array]:
    """Return a read-only view of the bytes of large strings or binaries, and where each starts in them."""
    if not len(array):
        return np.frombuffer(b"", np.uint8), np.zeros(1, np.int64)
    _, offsets, data = array.buffers()
    starts = np.frombuffer(offsets, np.int64)[array.offset : array.offset + len(array) + 1]
    return np.frombuffer(memoryview(data or b"").toreadonly(), np.uint8)[starts[0] : starts[-1]], starts - starts[0]


def from_utf8(data: Array, starts: Array, kind: pa.DataType = TEXT) -> pa.Array:
    return pa.Array.from_buffers(kind, len(starts) - 1, [None, pa.py_buffer(starts), pa.py_buffer(data)])


def pack(words: Strings) -> Words:
    array = as_arrow(words)
    letters = np.frombuffer(str(utf8_of(array)[0].data, "utf-8").encode("utf-32-le"), np.int32)
    return Words(letters.copy(), starts_of(pc.utf8_length(array).to_numpy()))


def starts_of(lengths: Array) -> Array:
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def column(table: pa.Table, name: str) -> Array:
    """Return a writable copy of a column, as Numba compiles a kernel again for read-only arrays."""
    return np.array(table[name].to_numpy())


def hash_words(words: Strings) -> Array:
    """Return a 64-bit hash of each word, the same on every machine. It chooses shards and neighbour buckets."""
    data, starts = utf8_of(words)
    hashes = np.empty(len(starts) - 1, np.uint64)
    _hash_each(data, starts, hashes)
    return hashes


def bucket_of(hashes: Array) -> Array:
    """Return each word's bucket as a neighbour. Left ones take codes below NEIGHBOUR_BUCKETS, and right ones above."""
    return (hashes % np.uint64(NEIGHBOUR_BUCKETS)).astype(np.uint16)


@intrinsic
def word_at(_: Any, words: Any, index: Any) -> Any:
    """Return a view of one word's letters, without the checks that make a slice slow."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        letters, starts = (
            context.make_array(kind)(context, builder, builder.extract_value(args[0], place))
            for place, kind in enumerate(words.types)
        )
        start, end = (builder.load(builder.gep(starts.data, [builder.add(args[1], args[1].type(n))])) for n in (0, 1))
        letters.data, letters.nitems = builder.gep(letters.data, [start]), builder.sub(end, start)
        letters.shape = builder.insert_value(letters.shape, letters.nitems, 0)
        letters.meminfo = letters.meminfo.type(None)  # The view takes no reference, so it must not give one back.
        return letters._getvalue()

    return words.types[0](words, types.int64), generate


@helper
def copy(source: Array, start: int, end: int, target: Array, at: int) -> int:
    """Copy a part of `source` into `target`, and return where the copy ends."""
    for offset in range(end - start):
        target[np.uint64(at + offset)] = source[np.uint64(start + offset)]
    return at + end - start


@helper
def common_prefix(first: Array, second: Array) -> int:
    """Return the length of the prefix that two words share."""
    shorter, size = min(len(first), len(second)), 0
    while size < shorter and first[np.uint64(size)] == second[np.uint64(size)]:
        size += 1
    return size


@helper
def common_suffix(first: Array, second: Array) -> int:
    """Return the length of the suffix that two words share."""
    shorter, size = min(len(first), len(second)), 0
    while size < shorter and first[np.uint64(len(first) - 1 - size)] == second[np.uint64(len(second) - 1 - size)]:
        size += 1
    return size


@inline
def hash_step(state: np.uint64, value: int) -> np.uint64:
    return (state ^ np.uint64(value)) * HASH_PRIME


@inline
def hash_finish(state: np.uint64) -> np.uint64:
    mixed = (state ^ (state >> np.uint64(32))) * HASH_MIX
    return mixed ^ (mixed >> np.uint64(29))


@kernel
def _hash_each(data: Array, starts: Array, hashes: Array) -> None:
    for index in range(len(hashes)):
        state = HASH_START
        for position in range(starts[index], starts[index + 1]):
            state = hash_step(state, data[position])
        hashes[index] = hash_finish(state)


def lists_of(lists: pa.Array | pa.ChunkedArray) -> tuple[Array, Array]:
    """Return a list column's values, and where each list starts in them."""
    array = lists.combine_chunks() if isinstance(lists, pa.ChunkedArray) else lists
    return np.array(array.flatten().to_numpy()), starts_of(pc.list_value_length(array).to_numpy())
