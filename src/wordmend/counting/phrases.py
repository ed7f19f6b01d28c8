"""Count phrases as words are counted. Their columns on case tell of the last piece."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wordmend.counting.examples import Tallies
from wordmend.counting.uses import BUCKET_BITS, FLAGS_AT, FOREIGN, INSIDE, MARK_BITS, Lists, UseSums
from wordmend.kernels.ascii import APOSTROPHE, CASE_BIT, NON_ASCII, SMALL_A, SMALL_Z, SPACE
from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.kernels.intrinsics import prefetch
from wordmend.kernels.packed import HASH_MIX, HASH_PRIME, HASH_START, TEXT, hash_finish, hash_step, starts_of, utf8_of
from wordmend.known_words.lexicon import KnownWords
from wordmend.text.interning import FLAG_BITS, FLAG_MASK, Interned, Interner, grown, padded, slot_for
from wordmend.text.tokenizer import FIRST_WORD, Tokenizer
from wordmend.text.tokens import ATTACHED
from wordmend.threads import once_per_process

MOST_PIECES = 16
_PREFIX_BITS, _USE_BITS, _AHEAD, _USES_BETWEEN_SUMS = 24, 32, 24, 1_000_000
# In UTF-8, the first bytes of U+00C0 to U+1FFF, which are nearly all letters, and the bits that tell a later byte.
_FIRST_LETTER_LEAD, _LAST_LETTER_LEAD, _TOP_BITS = 0xC3, 0xE1, 0xC0


class Joinable(NamedTuple):
    """This holds the keys of the words that pieces may spell: a hash table of them, and a bit for each prefix."""

    slots: Array
    prefixes: Array


@once_per_process
def joinable_in(language: str) -> Joinable:
    words = KnownWords(language).load().joinable_words()
    slots = np.zeros((1 << (2 * len(words) + 1).bit_length(), 1), np.uint64)
    joinable = Joinable(slots, np.zeros(1 << _PREFIX_BITS - 3, np.uint8))
    _add_words(*utf8_of(words), joinable)
    return joinable


@inline
def _prefix_bit(key: np.uint64) -> tuple[np.uint64, np.uint8]:
    bit = (key * HASH_MIX) >> np.uint64(64 - _PREFIX_BITS)
    return bit >> np.uint64(3), np.uint8(1 << (bit & np.uint64(7)))


@kernel
def _add_words(data: Array, starts: Array, joinable: Joinable) -> None:
    for word in range(len(starts) - 1):
        key = np.uint64(0)
        for byte in data[starts[word] : starts[word + 1]]:
            if byte != APOSTROPHE:
                key = key * HASH_PRIME + np.uint64(byte)
                place, bit = _prefix_bit(key)
                joinable.prefixes[place] |= bit
        key = hash_finish(key) | np.uint64(1)
        joinable.slots[slot_for(joinable.slots, key), 0] = key


@kernel
def _make_keys(data: Array, starts: Array, keys: Array) -> None:
    """Give each word a hash that ignores apostrophes, and the factor by which it moves the hash of a word before it."""
    for word in range(len(keys)):
        key, factor = np.uint64(0), np.uint64(1)
        for byte in data[starts[word] : starts[word + 1]]:
            if byte != APOSTROPHE:
                key, factor = key * HASH_PRIME + np.uint64(byte), factor * HASH_PRIME
        keys[word, 0], keys[word, 1] = key, factor


@inline
def _starts_letter(byte: int) -> bool:
    return SMALL_A <= byte | CASE_BIT <= SMALL_Z or _FIRST_LETTER_LEAD <= byte <= _LAST_LETTER_LEAD


@inline
def _is_free(token: int) -> bool:
    return (token >> MARK_BITS >= FIRST_WORD) & (token & (ATTACHED | FOREIGN) == 0)


@inline
def _follows_letter(data: Array, place: int) -> bool:
    """Tell whether only spaces part the letter at `place` from another."""
    before = place - 1
    while data[before] == SPACE:
        before -= 1
    while data[before] & _TOP_BITS == NON_ASCII:
        before -= 1
    return _starts_letter(data[before]) and _starts_letter(data[place])


@kernel
def _find(
    marked: Array, pretoken: Array, blanked: Interned, keys: Array, joinable: Joinable, hopeful: Array, spans: Array
) -> int:
    """List each phrase's first and last token and a hash of its words, but for those that lie within a longer one.

    Most pairs start no word. They are sifted out first, without a branch, so that their look-ups overlap.
    """
    pairs = found = covered = 0
    for first in range(1, len(marked) - 2):
        prefetch(keys, 2 * int64(marked[np.uint64(min(len(marked) - 1, first + _AHEAD))] >> MARK_BITS))
        left, right = marked[np.uint64(first)], marked[np.uint64(first + 1)]
        word = np.uint64(right >> MARK_BITS)
        place, bit = _prefix_bit(keys[np.uint64(left >> MARK_BITS), 0] * keys[word, 1] + keys[word, 0])
        hopeful[np.uint64(pairs)] = first
        pairs += (joinable.prefixes[place] & bit != 0) & _is_free(left) & _is_free(right)
    for pair in range(pairs):
        start = last = int64(hopeful[pair])
        key, words = keys[marked[start] >> MARK_BITS, 0], hash_step(HASH_START, marked[start] >> MARK_BITS)
        longest, longest_words = 0, words
        while last + 1 - start < MOST_PIECES:
            last += 1
            word = np.uint64(marked[last] >> MARK_BITS)
            key, words = key * keys[word, 1] + keys[word, 0], hash_step(hash_finish(words), int64(word))
            place, bit = _prefix_bit(key)
            is_next = pretoken[last] == pretoken[last - 1] + 1
            if not (joinable.prefixes[place] & bit and _is_free(marked[last]) and is_next):
                break
            if not _follows_letter(blanked.data, int64(blanked.places[pretoken[last]])):
                break
            if joinable.slots[slot_for(joinable.slots, hash_finish(key) | np.uint64(1)), 0]:
                longest, longest_words = last, words
        if longest > covered:
            spans[found, 0], spans[found, 1], spans[found, 2], covered = start, longest, longest_words, longest
            found += 1
    return found


class PhraseCounter:
    def __init__(self, text: Tokenizer, language: str) -> None:
        self._text, self._joinable, self._sums = text, joinable_in(language), UseSums()
        self._keys, self._words = np.zeros((0, 2), np.uint64), 0
        self._numbers, self._spelled, self._tallies = Interner(), [pa.array([], TEXT)], Tallies()
        # Each use that waits to be summed, below its phrase's number.
        self._uses = [np.zeros(0, np.int64)]

    def add(self, raw: Array, blanked: Interned, pretoken: Array, marked: Array, buckets: Array) -> None:
        """`pretoken` has the place of each marked token among the block's codes."""
        self._keys, size = grown(self._keys, self._text.words.size), self._text.words.size
        _make_keys(*utf8_of(self._text.spelled(self._words)), self._keys[self._words : size])
        self._words, spans, hopeful = size, np.empty((len(marked), 3), np.int64), np.empty(len(marked), np.int32)
        found = _find(marked, pretoken, blanked, self._keys, self._joinable, hopeful, spans)
        (firsts, lasts, hashes), known = spans[:found].T.copy(), self._numbers.size
        # Phrases are numbered as they come, by their hashes in hexadecimal.
        numbers = self._numbers.intern(padded(hashes.data.hex(" ", 8).encode())).codes.astype(np.int64) >> FLAG_BITS
        is_new = np.diff(np.maximum.accumulate(np.append(known - 1, numbers))) > 0
        self._spelled.append(self._spell(marked, firsts[is_new], lasts[is_new]))
        self._tallies.add(numbers, pretoken[firsts], raw, blanked)
        left, right = (buckets[marked[at] >> MARK_BITS].astype(np.int64) for at in (firsts - 1, lasts + 1))
        flags = marked[lasts] & FLAG_MASK | INSIDE
        self._uses.append(numbers << _USE_BITS | flags << FLAGS_AT | right << BUCKET_BITS | left)
        if sum(map(len, self._uses)) > _USES_BETWEEN_SUMS:
            self._sum()

    def _spell(self, marked: Array, firsts: Array, lasts: Array) -> pa.Array:
        starts = starts_of(lasts + 1 - firsts)
        words = marked[np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], np.diff(starts))] >> MARK_BITS
        pieces = pa.LargeListArray.from_arrays(starts, self._text.spelled().take(words))
        return pc.binary_join(pieces, pa.scalar(" ", TEXT))

    def _sum(self) -> None:
        uses, self._uses = np.sort(np.concatenate(self._uses)), self._uses[:1]
        sizes = np.bincount(uses >> _USE_BITS, minlength=self._numbers.size)
        self._sums.add(Lists(uses.astype(np.uint32), starts_of(sizes)))

    def table(self, schema: pa.Schema) -> pa.Table:
        self._sum()
        columns = {"word": pa.concat_arrays(self._spelled), **self._tallies.columns(self._numbers.size)}
        columns |= self._sums.columns() | dict.fromkeys(("capitals", "mixed"), np.zeros(self._numbers.size, np.int64))
        return pa.table(columns, schema)
