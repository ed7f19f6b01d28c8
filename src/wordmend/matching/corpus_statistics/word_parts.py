"""Find the starts, endings and prefixes that words share. A term or a new form is made of these, and a slip is not."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.kernels.packed import HASH_START, Words, as_arrow, common_prefix, hash_finish, hash_step, pack, word_at
from wordmend.matching.search.target_index import TargetIndex


class Ordered(NamedTuple):
    """Distinct words are kept in the order of spelling, both as they are and written backwards."""

    forwards: Words
    backwards: Words

    @classmethod
    def of(cls, words: pa.Array) -> "Ordered":
        return cls(*(pack(each.take(pc.sort_indices(each))) for each in (words, pc.utf8_reverse(words))))


def of_language(index: TargetIndex) -> Ordered:
    return Ordered.of(index.targets.words.filter(index.targets.facts.known))


def of_corpus(index: TargetIndex) -> Ordered:
    """Order the corpus's words. Of its rare unknown ones there is only a sample."""
    parts = index.reference.table, index.reference.sampled()[0]
    return Ordered.of(pa.concat_arrays([as_arrow(part["word"]) for part in parts]).unique())


def shared_starts(words: Words, ordered: Words) -> tuple[Array, Array]:
    """Return the most letters that each word's start shares with another of `ordered`, and whether it is one."""
    shared, is_listed = np.zeros(len(words.starts) - 1, np.int64), np.zeros(len(words.starts) - 1, np.bool_)
    _search(words, ordered, shared, is_listed)
    return shared, is_listed


@kernel
def _search(words: Words, ordered: Words, shared: Array, is_listed: Array) -> None:
    for row in range(len(shared)):
        word, low, high = word_at(words, row), 0, len(ordered.starts) - 1
        while low < high:
            middle = (low + high) // 2
            other = word_at(ordered, middle)
            size = common_prefix(word, other)
            is_before = size < len(word) and (size == len(other) or other[size] < word[size])
            low, high = (middle + 1, high) if is_before else (low, middle)
        for place in range(max(0, low - 1), min(len(ordered.starts) - 1, low + 2)):
            other = word_at(ordered, place)
            size = common_prefix(word, other)
            if size == len(word) == len(other):
                is_listed[row] = True
            else:
                shared[row] = max(shared[row], size)


_LEAST_STEM, _LONGEST_ENDING, _REACH, _SLOT_BITS = 3, 4, 24, 21
# How far a stem's last letters choose its endings: nation takes an s, and less does not lose one.
_TELLING_LETTERS, _ENOUGH_STEMS = 3, 10
LEAST_HOST, _PREFIX_LENGTHS = 5, range(2, 7)


class Endings(NamedTuple):
    """These tables count, by hash, the stems that take both of two endings, and the words that have one.

    An ending is taken with the `context` letters of the stem that stand before it.
    """

    pairs: Array
    single: Array
    context: int


def count_endings(words: Words, context: int) -> Endings:
    """Count the endings of `words`, which must be in the order of spelling."""
    pairs, single = np.zeros((2, 1 << _SLOT_BITS), np.int32)
    endings = Endings(pairs, single, context)
    _count_endings(words, endings)
    return endings


def shared_endings(variant: Array, variants: Words, meant: Words, endings: Endings) -> Array:
    """Count for each pair the stems that take both words' endings, and the words that have the meant one's."""
    found = np.zeros((2, len(variant)), np.float32)
    _look_up_endings(variant, variants, meant, endings, found)
    return found


def known_endings(index: TargetIndex) -> Endings:
    return count_endings(index[of_language].forwards, 0)


def _endings_in_context(index: TargetIndex) -> Endings:
    return count_endings(index[of_language].forwards, _TELLING_LETTERS)


def analogy(index: TargetIndex, variant: Array, variants: Words, meant: Words) -> Array:
    """Return the share of the known words with the meant word's ending that have a form with the variant's."""
    both, alike = shared_endings(variant, variants, meant, index[_endings_in_context])
    # Endings share slots, which only adds to a count. None can exceed that of the same endings after any stem.
    after_any = shared_endings(variant, variants, meant, index[known_endings])[0]
    return np.minimum(both, np.minimum(alike, after_any)) / (alike + _ENOUGH_STEMS)


def uses_as_prefix(index: TargetIndex) -> Array:
    """Count for each target the known words that are made of it and another known word."""
    is_known, uses = np.append(index.targets.facts.known, False), np.zeros(len(index.targets.words))
    for length in _PREFIX_LENGTHS:
        words = index.targets.words.filter(is_known[:-1] & (np.diff(index.words.starts) >= length + LEAST_HOST))
        words = words.filter(is_known[index.places_of(pc.utf8_slice_codeunits(words, length))])
        prefixes = index.places_of(pc.utf8_slice_codeunits(words, 0, length))
        uses += np.bincount(prefixes[prefixes >= 0], minlength=len(uses))
    return uses


@inline
def _shared_stem(first: Array, second: Array) -> int:
    """Return the length of two words' stem, or 0 unless they share one and differ only in short endings."""
    stem = common_prefix(first, second)
    return stem if stem >= _LEAST_STEM and max(len(first), len(second)) - stem <= _LONGEST_ENDING else 0


@inline
def _hash_from(word: Array, start: int) -> np.uint64:
    state = HASH_START
    for position in range(start, len(word)):
        state = hash_step(state, word[position])
    return hash_finish(state)


@inline
def _slot_of(hashed: np.uint64) -> int:
    return int64(hashed >> np.uint64(64 - _SLOT_BITS))


@kernel
def _count_endings(words: Words, out: Endings) -> None:
    for first in range(len(words.starts) - 1):
        word = word_at(words, first)
        for stem in range(max(_LEAST_STEM, len(word) - _LONGEST_ENDING), len(word) + 1):
            out.single[_slot_of(_hash_from(word, stem - out.context))] += 1
        for second in range(first + 1, min(len(words.starts) - 1, first + _REACH)):
            other = word_at(words, second)
            stem = _shared_stem(word, other)
            if stem:
                out.pairs[_slot_of(_hash_from(word, stem - out.context) + _hash_from(other, stem - out.context))] += 1


@kernel
def _look_up_endings(variant: Array, variants: Words, meant: Words, endings: Endings, found: Array) -> None:
    for row in range(len(variant)):
        word, other = word_at(variants, variant[row]), word_at(meant, row)
        stem = _shared_stem(word, other)
        if stem:
            of_meant = _hash_from(other, stem - endings.context)
            found[0, row] = endings.pairs[_slot_of(_hash_from(word, stem - endings.context) + of_meant)]
            found[1, row] = endings.single[_slot_of(of_meant)]
