"""Look up targets by a respelling or by how they start. Each key's targets come likeliest first."""

from typing import NamedTuple

import numpy as np

from wordmend.kernels.ascii import APOSTROPHE
from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.intrinsics import prefetch
from wordmend.kernels.packed import HASH_START, Words, hash_finish, hash_step, word_at
from wordmend.matching.search.respellings import Forms

# BARE is the word without its apostrophes. A word is also listed as WHOLE with each letter in turn made _ANY.
WHOLE, SQUEEZED, SKELETON, SOUND, PREFIX, SKELETON_PREFIX, BARE = range(7)
_ANY = 0
# A key's low bits choose a slot and a byte of `present`, its top 3 a bit of that byte, and its top 31 are stored.
_BIT_SHIFT, _CHECK_SHIFT = np.uint64(61), np.uint64(33)
# Multiplying by 2**64 over the golden ratio spreads a number over all the bits of a hash.
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_PREFIX_LENGTHS, _SKELETON_PREFIX_LENGTHS = (2, 9), (2, 4)


class KeyIndex(NamedTuple):
    """The index is a chained hash table. A row of `entries` is a key, a target and the next row; 0 ends a chain.

    Most keys that are asked for are absent. `present` tells so by a bit, and is small enough for the processor's cache.
    It also has a bit for every start of a WHOLE or BARE word.
    """

    present: Array
    first: Array
    entries: Array


def build_key_index(words: Words, forms: Forms) -> KeyIndex:
    count = len(words.starts) - 1
    rows = 1 + 8 * count + len(words.letters) + int(np.minimum(np.diff(words.starts), _PREFIX_LENGTHS[1]).sum())
    slots = 1 << rows.bit_length()
    index = KeyIndex(np.zeros(slots // 2 or 1, np.uint8), np.zeros(slots, np.int32), np.empty((rows, 3), np.int32))
    _fill(index, words, forms)
    return index


@inline
def _finished(state: np.uint64, word: Array, start: int) -> np.uint64:
    """Return the key of the letters in `state`, followed by the word from `start` on."""
    for place in range(start, len(word)):
        state = hash_step(state, word[np.uint64(place)])
    return hash_finish(state)


@helper
def key_of(kind: int, letters: Array) -> np.uint64:
    return _finished(hash_step(HASH_START, kind), letters, 0)


@inline
def _slot(index: KeyIndex, key: np.uint64) -> np.uint64:
    return key & np.uint64(len(index.first) - 1)


@inline
def _bit(index: KeyIndex, key: np.uint64) -> tuple[np.uint64, np.uint8]:
    return key & np.uint64(len(index.present) - 1), np.uint8(1 << (key >> _BIT_SHIFT))


@inline
def _check(key: np.uint64) -> np.int32:
    return np.int32(key >> _CHECK_SHIFT)


@inline
def may_start_word(index: KeyIndex, state: np.uint64) -> bool:
    """Tell whether a word may start with the letters whose unfinished hash is `state`."""
    place, bit = _bit(index, hash_finish(~state))
    return index.present[place] & bit != 0


@helper
def _add_start(index: KeyIndex, state: np.uint64, letter: int) -> np.uint64:
    state = hash_step(state, letter)
    place, bit = _bit(index, hash_finish(~state))
    index.present[place] |= bit
    return state


@helper
def look_up(index: KeyIndex, key: np.uint64, found: Array) -> int:
    """Fill `found` with as many of the key's targets as it holds, and return their number."""
    place, bit = _bit(index, key)
    total, row = 0, index.first[_slot(index, key)] if index.present[place] & bit else 0
    while row and total < len(found):
        if index.entries[row, 0] == _check(key):
            found[total] = index.entries[row, 1]
            total += 1
        row = index.entries[row, 2]
    return total


@kernel
def one_edit_away(index: KeyIndex, word: Array, keys: Array, found: Array) -> int:
    """List the targets within one edit, a swap being one, and return their number. Some are listed twice.

    `keys` has room for four for each letter, and one more. Each step is taken for all of them before the next, so
    that their waits for memory overlap.
    """
    size, state = 0, hash_step(HASH_START, WHOLE)
    for at in range(len(word) + 1):
        keys[size], size = _finished(hash_step(state, _ANY), word, at), size + 1
        if at < len(word):
            keys[size], keys[size + 1] = _finished(hash_step(state, _ANY), word, at + 1), _finished(state, word, at + 1)
            size += 2
            if at + 1 < len(word):
                swapped = hash_step(hash_step(state, word[at + 1]), word[at])
                keys[size], size = _finished(swapped, word, at + 2), size + 1
            state = hash_step(state, word[at])
    kept = 0
    for key in keys[:size]:
        place, bit = _bit(index, key)
        keys[np.uint64(kept)] = key
        kept += index.present[place] & bit != 0
    for key in keys[:kept]:
        prefetch(index.entries, 3 * int64(index.first[_slot(index, key)]))
    total = int64(0)
    for key in keys[:kept]:
        total += look_up(index, key, found[total:])
    return total


@helper
def _add(index: KeyIndex, row: int, key: np.uint64, target: int) -> int:
    slot, (place, bit) = _slot(index, key), _bit(index, key)
    index.present[place] |= bit
    index.entries[row, 0], index.entries[row, 1], index.entries[row, 2] = _check(key), target, index.first[slot]
    index.first[slot] = row
    return row + 1


@kernel
def _fill(index: KeyIndex, words: Words, forms: Forms) -> None:
    row = int64(1)
    for target in range(len(words.starts) - 2, -1, -1):
        word, skeleton = word_at(words, target), word_at(forms.skeleton, target)
        row = _add(index, row, key_of(int64(WHOLE), word), target)
        whole, state = hash_step(HASH_START, WHOLE), hash_step(HASH_START, BARE)
        for at, letter in enumerate(word):
            row = _add(index, row, _finished(hash_step(whole, _ANY), word, at + 1), target)
            whole = _add_start(index, whole, letter)
            state = state if letter == APOSTROPHE else _add_start(index, state, letter)
        row = _add(index, row, hash_finish(state), target)
        row = _add(index, row, key_of(int64(SQUEEZED), word_at(forms.squeezed, target)), target)
        row = _add(index, row, key_of(int64(SKELETON), skeleton), target)
        row = _add(index, row, key_of(int64(SOUND), word_at(forms.sound_key, target)), target)
        for length in range(_PREFIX_LENGTHS[0], min(len(word) - 1, _PREFIX_LENGTHS[1]) + 1):
            row = _add(index, row, key_of(int64(PREFIX), word[:length]), target)
        for length in range(_SKELETON_PREFIX_LENGTHS[0], min(len(skeleton) - 1, _SKELETON_PREFIX_LENGTHS[1]) + 1):
            row = _add(index, row, key_of(int64(SKELETON_PREFIX), skeleton[:length]), target)
