"""Sum the uses of words. Sorted by word first, they are summed without waiting for memory.

A use is 32 bits: the buckets of its two neighbours, and above those its token's flags, FOREIGN and INSIDE.
"""

from typing import Any

import numpy as np

from wordmend.counting.count_table import EVIDENCE
from wordmend.counting.neighbours import BUCKET_BITS, Lists, with_uses
from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.kernels.intrinsics import prefetch
from wordmend.kernels.packed import HYPHENATED
from wordmend.text.interning import FLAG_BITS, grown
from wordmend.text.tokenizer import FIRST_WORD
from wordmend.text.tokens import ATTACHED, CAPITALISED, CLIPPED, MIXED, UPPER

FOREIGN, INSIDE = 1 << FLAG_BITS, 2 << FLAG_BITS
# A marked token is a word's number above its flags and FOREIGN.
MARK_BITS, FLAGS_AT = FLAG_BITS + 1, 2 * BUCKET_BITS


class UseSums:
    def __init__(self) -> None:
        self._tallies = np.zeros((0, len(EVIDENCE)), np.int64)
        self.neighbours = Lists(np.zeros(0, np.uint32), np.zeros(1, np.int64))

    def add(self, uses: Lists) -> None:
        self._tallies = grown(self._tallies, len(uses.starts) - 1)
        _tally(uses, self._tallies)
        room = np.empty(len(self.neighbours.items) + 2 * len(uses.items), np.uint32)
        self.neighbours = with_uses(self.neighbours, uses, room)

    def columns(self, first: int = 0) -> dict[str, Any]:
        tallies = self._tallies[first : len(self.neighbours.starts) - 1]
        return dict(zip(EVIDENCE, tallies.T.copy(), strict=True)) | {"neighbours": self.neighbours.as_arrow()[first:]}


def uses_by_word(marked: Array, buckets: Array) -> Lists:
    """Of all but the first and the last of the marked tokens, which are there as neighbours."""
    uses = Lists(np.empty(len(marked) - 2, np.uint32), np.zeros(len(buckets) + 1, np.int64))
    _sort(marked, np.column_stack([np.zeros(len(buckets), np.uint32), buckets]), uses)
    return uses


@inline
def _word_at(marked: Array, index: int) -> np.uint64:
    return np.uint64(marked[np.uint64(min(len(marked) - 1, index))] >> MARK_BITS)


@kernel
def _sort(marked: Array, words: Array, out: Lists) -> None:
    """A row of `words` is the next free place for the word's uses, and its bucket."""
    for index in range(1, len(marked) - 1):
        prefetch(words, 2 * _word_at(marked, index + 24))
        words[_word_at(marked, index), 0] += 1
    for word in range(len(words)):
        words[word, 0], out.starts[word + 1] = out.starts[word], out.starts[word] + words[word, 0]
    for index in range(1, len(marked) - 1):
        prefetch(words, 2 * _word_at(marked, index + 32))
        prefetch(out.items, words[_word_at(marked, index + 16), 0])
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
