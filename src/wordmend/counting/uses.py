"""Sum the uses of words and their neighbours. The sums are exact, so batching cannot change them.

A use is 32 bits: the buckets of its two neighbours, and above those its token's flags, FOREIGN and INSIDE. Sorted by
word first, uses are summed without waiting for memory.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.kernels.intrinsics import prefetch, trailing_zeros
from wordmend.kernels.packed import HYPHENATED, NEIGHBOUR_BITS, NEIGHBOUR_BUCKETS, copy, starts_of
from wordmend.text.interning import FLAG_BITS, grown
from wordmend.text.tokenizer import FIRST_WORD
from wordmend.text.tokens import ATTACHED, CAPITALISED, CLIPPED, MIXED, UPPER

BUCKET_BITS = NEIGHBOUR_BITS - 1
# The codes that are present are marked in parts of 64 bits.
_CODES, _PART_BITS, _PART = 1 << NEIGHBOUR_BITS, 6, 64
_LARGEST_COUNT = (1 << 32 - NEIGHBOUR_BITS) - 1
# Occurrences inside a sentence, those of them capitalised, those all in capitals, those before an ellipsis,
# those attached to more (add-ons), those in another language's sentence, those with any capital, and with an inner one.
# They are counted among the `uses`, which leave out those as a symbol, a unit or an initial.
EVIDENCE = ("inside", "capitalised", "upper", "clipped", "attached", "foreign", "capitals", "mixed", "uses")
FOREIGN, INSIDE = 1 << FLAG_BITS, 2 << FLAG_BITS
# A marked token is a word's number above its flags and FOREIGN.
MARK_BITS, FLAGS_AT = FLAG_BITS + 1, 2 * BUCKET_BITS
_AHEAD = 8


class Lists(NamedTuple):
    """Word i has `items[starts[i]:starts[i + 1]]`."""

    items: Array
    starts: Array

    def as_arrow(self) -> pa.Array:
        return pa.LargeListArray.from_arrays(self.starts, self.items)


def sum_neighbours(owners: Array, entries: Array, starts: Array, words: int) -> pa.Array:
    """Return each word's summed entries, in order of code. List i of `entries` belongs to word `owners[i]`.

    A count too large for one entry is spread over several.
    """
    word_starts = starts_of(np.bincount(owners, np.diff(starts), words).astype(np.int64))
    grouped, none = np.empty(len(entries), np.uint32), Lists(entries[:0].copy(), np.zeros(words + 1, np.int64))
    _group(owners, entries, starts, word_starts[:-1].copy(), grouped)
    return _with_uses(Lists(grouped, word_starts), none, grouped).as_arrow()


def _with_uses(neighbours: Lists, uses: Lists, room: Array) -> Lists:
    """Add each word's uses, whose low bits hold a left and a right bucket. The result is written in `room`."""
    summed = Lists(room, np.zeros_like(uses.starts))
    _sum(neighbours, uses, np.zeros(_CODES, np.int64), np.zeros(_CODES // _PART, np.uint64), summed)
    return Lists(room[: summed.starts[-1]], summed.starts)


@kernel
def _group(owners: Array, entries: Array, starts: Array, next_free: Array, grouped: Array) -> None:
    for index in range(len(owners)):
        owner = owners[index]
        next_free[owner] = copy(entries, starts[index], starts[index + 1], grouped, next_free[owner])


@inline
def _add(totals: Array, present: Array, code: int, count: int) -> int:
    totals[np.uint64(code)] += count
    present[np.uint64(code >> _PART_BITS)] |= np.uint64(1) << np.uint64(code & (_PART - 1))
    return 1 << (code >> _PART_BITS)


@kernel
def _sum(earlier: Lists, uses: Lists, totals: Array, present: Array, out: Lists) -> None:
    written = 0
    for word in range(len(uses.starts) - 1):
        parts = 0
        if word + 1 < len(earlier.starts):
            for position in range(earlier.starts[word], earlier.starts[word + 1]):
                entry = int64(earlier.items[np.uint64(position)])
                parts |= _add(totals, present, entry & (_CODES - 1), entry >> NEIGHBOUR_BITS)
        for position in range(uses.starts[word], uses.starts[word + 1]):
            use = int64(uses.items[np.uint64(position)])
            parts |= _add(totals, present, use & (NEIGHBOUR_BUCKETS - 1), 1)
            parts |= _add(totals, present, use >> BUCKET_BITS & (NEIGHBOUR_BUCKETS - 1) | NEIGHBOUR_BUCKETS, 1)
        while parts:
            part = trailing_zeros(parts)
            bits, present[part], parts = present[part], 0, parts & (parts - 1)
            while bits:
                code = np.uint64(part * _PART + int64(trailing_zeros(bits)))
                total, totals[code], bits = totals[code], 0, bits & (bits - np.uint64(1))
                while total:
                    count = min(total, _LARGEST_COUNT)
                    out.items[np.uint64(written)] = count << NEIGHBOUR_BITS | int64(code)
                    written, total = written + 1, total - count
        out.starts[word + 1] = written


class UseSums:
    def __init__(self) -> None:
        self._tallies = np.zeros((0, len(EVIDENCE)), np.int64)
        self.neighbours = Lists(np.zeros(0, np.uint32), np.zeros(1, np.int64))

    def add(self, uses: Lists) -> None:
        self._tallies = grown(self._tallies, len(uses.starts) - 1)
        _tally(uses, self._tallies)
        room = np.empty(len(self.neighbours.items) + 2 * len(uses.items), np.uint32)
        self.neighbours = _with_uses(self.neighbours, uses, room)

    def columns(self, first: int = 0) -> dict[str, Any]:
        tallies = self._tallies[first : len(self.neighbours.starts) - 1]
        return dict(zip(EVIDENCE, tallies.T.copy(), strict=True)) | {"neighbours": self.neighbours.as_arrow()[first:]}


def uses_by_word(marked: Array, buckets: Array) -> Lists:
    """Sort the uses by word. The first and the last of the marked tokens are there only as neighbours."""
    uses = Lists(np.empty(len(marked) - 2, np.uint32), np.zeros(len(buckets) + 1, np.int64))
    _sort(marked, np.column_stack([np.zeros(len(buckets), np.uint32), buckets]), uses)
    return uses


@inline
def _word_at(marked: Array, index: int) -> np.uint64:
    return np.uint64(marked[np.uint64(min(len(marked) - 1, index))] >> MARK_BITS)


@kernel
def _sort(marked: Array, words: Array, out: Lists) -> None:
    """Sort by counting. A row of `words` is the next free place for the word's uses, and its bucket."""
    for index in range(1, len(marked) - 1):
        prefetch(words, 2 * _word_at(marked, index + 3 * _AHEAD))
        words[_word_at(marked, index), 0] += 1
    for word in range(len(words)):
        words[word, 0], out.starts[word + 1] = out.starts[word], out.starts[word] + words[word, 0]
    for index in range(1, len(marked) - 1):
        prefetch(words, 2 * _word_at(marked, index + 4 * _AHEAD))
        prefetch(out.items, words[_word_at(marked, index + 2 * _AHEAD), 0])
        left, own, right = _word_at(marked, index - 1), _word_at(marked, index), _word_at(marked, index + 1)
        flags = int64(marked[np.uint64(index)]) & (INSIDE - 1)
        # The start of a sentence explains one capital, but not those of McCoy.
        flags |= INSIDE * ((int64(left) >= FIRST_WORD) | (flags & MIXED == MIXED))
        before = int64(words[left, 1]) ^ HYPHENATED * (flags & marked[np.uint64(index - 1)] & ATTACHED != 0)
        after = int64(words[right, 1]) ^ HYPHENATED * (flags & marked[np.uint64(index + 1)] & ATTACHED != 0)
        out.items[words[own, 0]] = flags << FLAGS_AT | after << BUCKET_BITS | before
        words[own, 0] += 1


@kernel
def _tally(uses: Lists, tallies: Array) -> None:
    for word in range(len(uses.starts) - 1):
        inside = capitalised = upper = clipped = attached = foreign = capitals = mixed = 0
        for position in range(uses.starts[word], uses.starts[word + 1]):
            flags = int64(uses.items[np.uint64(position)]) >> FLAGS_AT
            inside += flags & INSIDE != 0
            capitalised += flags & (INSIDE | CAPITALISED) == INSIDE | CAPITALISED
            upper += flags & MIXED == UPPER
            clipped += flags & CLIPPED != 0
            attached += flags & ATTACHED != 0
            foreign += flags & FOREIGN != 0
            capitals += flags & MIXED != 0
            mixed += flags & MIXED == MIXED
        size = int64(uses.starts[word + 1] - uses.starts[word])
        for place, tally in enumerate((inside, capitalised, upper, clipped, attached, foreign, capitals, mixed, size)):
            tallies[word, place] += tally
