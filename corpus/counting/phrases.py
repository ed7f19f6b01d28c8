"""Count the runs of words that spell one word of the language, such as "yester day".

No other pair is counted, so the table's size is bounded by the language's, not by the corpus's.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.compiled import Array, inline, kernel
from wordmend.corpus.counting.interning import FLAG_BITS
from wordmend.corpus.tokens import CAPITALISED, CLIPPED, MIXED, UPPER
from wordmend.known_words.lexicon import KnownWords
from wordmend.once import once_per_process
from wordmend.packed import (
    NEIGHBOUR_BITS,
    NEIGHBOUR_BUCKETS,
    TEXT,
    Strings,
    hash_finish,
    hash_words,
    starts_of,
    utf8_of,
)

MOST_PIECES = 16
_PREFIX_BITS = 24
_BASE, _MIX = np.uint64(0x100000001B3), np.uint64(0x9E3779B97F4A7C15)


class Joinable(NamedTuple):
    """The words that pieces may spell, by their `joining_keys`: a hash table of them, and a bit for each prefix."""

    slots: Array
    prefixes: Array


class TokenStream(NamedTuple):
    """A block's tokens in order, with an edge at both ends.

    `goes_on` marks a word with only a space before the next, and `places` are the offsets of their chunks.
    """

    tokens: Array
    goes_on: Array
    places: Array
    documents: Array


@once_per_process
def joinable_in(language: str) -> Joinable:
    words = KnownWords(language).load().joinable_words()
    slots = np.zeros(1 << (2 * len(words) + 1).bit_length(), np.uint64)
    joinable = Joinable(slots, np.zeros(1 << _PREFIX_BITS - 3, np.uint8))
    _add_words(*utf8_of(words), joinable)
    return joinable


def joining_keys(words: Strings) -> Array:
    """For each word a hash that ignores apostrophes, and the factor by which it moves the hash of a word before it."""
    keys = np.empty((len(words), 2), np.uint64)
    _make_keys(*utf8_of(words), keys)
    return keys


def find_phrases(stream: TokenStream, keys: Array, joinable: Joinable) -> tuple[Array, Array]:
    """The first and last token of each run. One that lies within a longer run is left out."""
    spans = np.empty((2, len(stream.tokens)), np.int64)
    found = _find(stream, keys, joinable, spans)
    return spans[0, :found], spans[1, :found]


def phrase_rows(stream: TokenStream, firsts: Array, lasts: Array, words: pa.Array, buckets: Array) -> dict[str, Any]:
    """A row for each occurrence, with the columns of a word. Those on case tell of the pieces after the first."""
    starts = starts_of(lasts + 1 - firsts)
    tokens = stream.tokens[np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], np.diff(starts))]
    pieces = pa.LargeListArray.from_arrays(starts, words.take(tokens >> FLAG_BITS))
    phrases = pc.binary_join(pieces, pa.scalar(" ", TEXT))
    documents = np.zeros(len(firsts), np.int64)
    documents[np.unique(hash_words(phrases) + stream.documents[firsts].astype(np.uint64), return_index=True)[1]] = 1
    case, ones = stream.tokens[lasts] & MIXED, np.ones(len(firsts), np.int64)
    sides = [buckets[stream.tokens[at] >> FLAG_BITS].astype(np.uint32) for at in (firsts - 1, lasts + 1)]
    entries = np.column_stack([sides[0], sides[1] | NEIGHBOUR_BUCKETS]).ravel() | 1 << NEIGHBOUR_BITS
    return {
        "word": phrases,
        "count": ones,
        "documents": documents,
        "inside": ones,
        "capitalised": ones * (case & CAPITALISED != 0),
        "upper": ones * (case == UPPER),
        "clipped": ones * (stream.tokens[lasts] & CLIPPED != 0),
        "neighbours": pa.LargeListArray.from_arrays(starts_of(2 * ones), entries),
    }


@inline
def _prefix_bit(key: np.uint64) -> tuple[np.uint64, np.uint8]:
    bit = (key * _MIX) >> np.uint64(64 - _PREFIX_BITS)
    return bit >> np.uint64(3), np.uint8(1 << (bit & np.uint64(7)))


@inline
def _slot_for(slots: Array, key: np.uint64) -> np.uint64:
    mask = np.uint64(len(slots) - 1)
    slot = hash_finish(key) & mask
    while slots[slot] != key and slots[slot] != 0:
        slot = (slot + np.uint64(1)) & mask
    return slot


@kernel
def _add_words(data: Array, starts: Array, joinable: Joinable) -> None:
    for word in range(len(starts) - 1):
        key = np.uint64(0)
        for byte in data[starts[word] : starts[word + 1]]:
            if byte != 39:
                key = key * _BASE + np.uint64(byte)
                place, bit = _prefix_bit(key)
                joinable.prefixes[place] |= bit
        joinable.slots[_slot_for(joinable.slots, key)] = key


@kernel
def _make_keys(data: Array, starts: Array, keys: Array) -> None:
    for word in range(len(keys)):
        key, factor = np.uint64(0), np.uint64(1)
        for byte in data[starts[word] : starts[word + 1]]:
            if byte != 39:
                key, factor = key * _BASE + np.uint64(byte), factor * _BASE
        keys[word, 0], keys[word, 1] = key, factor


@kernel
def _find(stream: TokenStream, keys: Array, joinable: Joinable, spans: Array) -> int:
    found = covered = 0
    for first in range(len(stream.tokens)):
        key, last, longest = keys[stream.tokens[first] >> FLAG_BITS, 0], first, 0
        while stream.goes_on[last] and last + 1 - first < MOST_PIECES:
            last += 1
            word = stream.tokens[last] >> FLAG_BITS
            key = key * keys[word, 1] + keys[word, 0]
            place, bit = _prefix_bit(key)
            if not joinable.prefixes[place] & bit:
                break
            if joinable.slots[_slot_for(joinable.slots, key)]:
                longest = last
        if longest > covered:
            spans[0, found], spans[1, found], covered = first, longest, longest
            found += 1
    return found
