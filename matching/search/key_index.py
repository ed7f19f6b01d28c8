"""Look up targets by a respelling or by how they start. Each key's targets come likeliest first."""

from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array, helper, inline, int64, kernel
from wordmend.matching.search.respellings import APOSTROPHE, Forms
from wordmend.packed import HASH_START, Words, hash_finish, hash_step, word_at

# BARE is the word without its apostrophes.
WHOLE, SQUEEZED, SKELETON, SOUND, PREFIX, SKELETON_PREFIX, BARE = range(7)
_PREFIX_LENGTHS, _SKELETON_PREFIX_LENGTHS = (2, 9), (2, 4)


class KeyIndex(NamedTuple):
    """A chained hash table. A row of `entries` is a key, a target and the next row; 0 ends a chain."""

    first: Array
    entries: Array


def build_key_index(words: Words, forms: Forms) -> KeyIndex:
    count = len(words.starts) - 1
    rows = 1 + 8 * count + int(np.minimum(np.diff(words.starts), _PREFIX_LENGTHS[1]).sum())
    index = KeyIndex(np.zeros(1 << rows.bit_length(), np.int32), np.empty((rows, 3), np.int32))
    _fill(index, words, forms)
    return index


@kernel
def key_of(kind: int, letters: Array) -> np.uint64:
    state = hash_step(HASH_START, kind)
    for letter in letters:
        state = hash_step(state, letter)
    return hash_finish(state)


@inline
def _slot(index: KeyIndex, key: np.uint64) -> np.uint64:
    return key & np.uint64(len(index.first) - 1)


@inline
def _check(key: np.uint64) -> np.int32:
    return np.int32(key >> np.uint64(33))


@kernel
def look_up(index: KeyIndex, key: np.uint64, found: Array) -> int:
    """Fill `found` with as many of the key's targets as it holds, and return their number."""
    total, row = 0, index.first[_slot(index, key)]
    while row and total < len(found):
        if index.entries[row, 0] == _check(key):
            found[total] = index.entries[row, 1]
            total += 1
        row = index.entries[row, 2]
    return total


@helper
def _add(index: KeyIndex, row: int, key: np.uint64, target: int) -> int:
    slot = _slot(index, key)
    index.entries[row, 0], index.entries[row, 1], index.entries[row, 2] = _check(key), target, index.first[slot]
    index.first[slot] = row
    return row + 1


@kernel
def _fill(index: KeyIndex, words: Words, forms: Forms) -> None:
    row = int64(1)
    for target in range(len(words.starts) - 2, -1, -1):
        word, skeleton = word_at(words, target), word_at(forms.skeleton, target)
        row = _add(index, row, key_of(int64(WHOLE), word), target)
        state = hash_step(HASH_START, BARE)
        for letter in word:
            state = state if letter == APOSTROPHE else hash_step(state, letter)
        row = _add(index, row, hash_finish(state), target)
        row = _add(index, row, key_of(int64(SQUEEZED), word_at(forms.squeezed, target)), target)
        row = _add(index, row, key_of(int64(SKELETON), skeleton), target)
        row = _add(index, row, key_of(int64(SOUND), word_at(forms.sound_key, target)), target)
        for length in range(_PREFIX_LENGTHS[0], min(len(word) - 1, _PREFIX_LENGTHS[1]) + 1):
            row = _add(index, row, key_of(int64(PREFIX), word[:length]), target)
        for length in range(_SKELETON_PREFIX_LENGTHS[0], min(len(skeleton) - 1, _SKELETON_PREFIX_LENGTHS[1]) + 1):
            row = _add(index, row, key_of(int64(SKELETON_PREFIX), skeleton[:length]), target)
