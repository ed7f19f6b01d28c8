"""Whether a word comes nearer to another when one of its parts is swapped for that part's counterpart."""

from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, helper, kernel
from wordmend.kernels.packed import Words, pack, word_at
from wordmend.known_words.rules import Groups
from wordmend.matching.search.pair_comparison import osa_distance

FAR = 99
# A part that is dropped must leave this many letters.
_LEAST_LEFT = 3


class Swaps(NamedTuple):
    """`anchors` says whether each `old` part must start the word, and whether it must end it.

    `letters` has the set of each one's letters, as bits.
    """

    old: Words
    new: Words
    anchors: Array
    letters: Array


@cache
def swaps_of(one_way: Groups = (), both_ways: Groups = ()) -> Swaps:
    """Parts are written as un-, -less and -ma-. One that is alone in its row is swapped for nothing."""
    swaps = [(row[0], "".join(row[1:2])) for row in one_way]
    swaps += [swap for row in both_ways for swap in permutations(row, 2)]
    anchors = np.array([(old[0] != "-", old[-1] != "-") for old, _ in swaps], np.bool_).reshape(-1, 2)
    olds, news = ([swap[side].strip("-") for swap in swaps] for side in (0, 1))
    letters = np.array([sum({1 << ord(letter) % 63 for letter in old}) for old in olds], np.int64)
    return Swaps(pack(olds), pack(news), anchors, letters)


def edits_after_swap(words: Words, rows: Array, others: Words, other_rows: Array, swaps: Swaps) -> Array:
    """For each pair of rows, the fewest edits that are left after one swap; FAR unless those are fewer than before."""
    room = sum(int(np.diff(each.starts).max(initial=0)) for each in (words, swaps.new))
    edits = np.full(len(rows), FAR, np.int64)
    _swap_each(words, rows, others, other_rows, swaps, np.empty(room, np.int32), edits)
    return edits


@helper
def _stands_at(part: Array, word: Array, at: int) -> bool:
    size = 0
    while size < len(part) and word[at + size] == part[size]:
        size += 1
    return size == len(part)


@kernel
def _swap_each(
    words: Words, rows: Array, others: Words, other_rows: Array, swaps: Swaps, swapped: Array, edits: Array
) -> None:
    for row in range(len(rows)):
        word, other = word_at(words, rows[row]), word_at(others, other_rows[row])
        lacking = -1
        for letter in word:
            lacking &= ~(1 << letter % 63)
        for swap in range(len(swaps.anchors)):
            if swaps.letters[swap] & lacking:
                continue
            old, new = word_at(swaps.old, swap), word_at(swaps.new, swap)
            last, size = len(word) - len(old), len(word) - len(old) + len(new)
            if last < 0 or (size < _LEAST_LEFT and len(new) == 0):
                continue
            for at in range(last * swaps.anchors[swap, 1], 1 if swaps.anchors[swap, 0] else last + 1):
                if _stands_at(old, word, at):
                    for place in range(size):
                        if at <= place < at + len(new):
                            swapped[place] = new[place - at]
                        else:
                            swapped[place] = word[place if place < at else place + len(old) - len(new)]
                    left = osa_distance(swapped[:size], other)
                    if left < osa_distance(word, other) and left < edits[row]:
                        edits[row] = left
