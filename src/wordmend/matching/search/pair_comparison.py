"""Compare each variant with each of its candidates, letter by letter. Row i pairs `variant[i]` with `meant[i]`."""

from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from wordmend.kernels.ascii import APOSTROPHE
from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.packed import Words, common_prefix, common_suffix, pack, word_at
from wordmend.known_words.rules import Groups
from wordmend.matching.measures.uws_kernel import MuTable, collapse_into, fuws_of
from wordmend.matching.search.edit_costs import CostTable, edit_cost, work_for
from wordmend.matching.search.respellings import Forms, plain_letter, plain_letters

_COST_LIMIT = 400
# An int64 has this many bits below its sign.
_BITS = 63
# These scatter the letters, so that different ones seldom have the same sum of squares.
_SCATTER, _MODULUS = 2654435761, 1000003


class WordDifferences(NamedTuple):
    """Each field has a value for each pair. ranker/features/differences.py gives their meanings."""

    fuws: Array
    edits: Array
    meant_length: Array
    prefix: Array
    suffix: Array
    is_subsequence: Array
    is_supersequence: Array
    accent_gain: Array
    apostrophe_gain: Array
    same_letters: Array


class FormEdits(NamedTuple):
    """Each field counts the edits between the two words of each pair, in one of their respellings."""

    squeezed: Array
    skeleton: Array
    spoken: Array
    sound_key: Array


def compare_words(variant: Array, variants: Words, meant_words: Words, mu: MuTable) -> WordDifferences:
    letters = np.empty(longest_in(variants), np.int32)
    out = np.zeros((len(WordDifferences._fields), len(variant)), np.float32)
    _compare_words(variant, variants, meant_words, mu, plain_letters(), letters, out)
    return WordDifferences(*out)


def compare_forms(variant: Array, variants: Forms, meant_words: Forms) -> FormEdits:
    out = np.zeros((len(variants), len(variant)), np.float32)
    for typed, meant, row in zip(variants, meant_words, out, strict=True):
        _compare_forms(variant, typed, meant, row)
    return FormEdits(*out)


def pair_costs(variant: Array, variants: Words, meant_words: Words, table: CostTable) -> Array:
    room, out = longest_in(variants, meant_words), np.empty(len(variant), np.float32)
    _cost_each(variant, variants, meant_words, table, np.empty(room, np.int32), work_for(room), out)
    return out


def longest_in(*batches: Words) -> int:
    """Return the length of the longest word."""
    return max(int(np.diff(words.starts).max(initial=0)) for words in batches)


@kernel
def osa_distance(first: Array, second: Array) -> int:
    """Count edits with transpositions, by Hyyrö's bit-parallel method. `first` is read up to its 63rd letter."""
    size = min(len(first), _BITS)
    if size == 0:
        return len(second)
    distance, top = size, 1 << (size - 1)
    rising, falling, level, earlier = -1, 0, 0, 0
    for letter in second:
        matches = 0
        for position in range(size):
            matches |= (first[position] == letter) << position
        swapped = ((~level & matches) << 1) & earlier
        level = (((matches & rising) + rising) ^ rising) | matches | falling | swapped
        up, down = falling | ~(level | rising), level & rising
        distance += (up & top != 0) - (down & top != 0)
        up = (up << 1) | 1
        rising, falling, earlier = (down << 1) | ~(level | up), up & level, matches
    return distance


@inline
def _is_subsequence(short: Array, long: Array) -> bool:
    matched = 0
    for letter in long:
        matched += matched < len(short) and short[matched] == letter
    return matched == len(short)


@inline
def _marks(word: Array, plain: Array) -> tuple[int, int, int]:
    """Return a word's numbers of accents and of apostrophes, and a checksum of its letters that ignores their order."""
    accents = apostrophes = checksum = 0
    for letter in word:
        accents += plain_letter(plain, letter) != letter
        apostrophes += letter == APOSTROPHE
        checksum += (letter * _SCATTER % _MODULUS) ** 2
    return accents, apostrophes, checksum


@inline
def _pair_at(variant: Array, row: int, variants: Words, meant_words: Words, letters: Array) -> tuple[Array, Array]:
    return letters[: collapse_into(word_at(variants, variant[row]), letters)], word_at(meant_words, row)


@kernel
def _cost_each(
    variant: Array, variants: Words, meant_words: Words, table: CostTable, letters: Array, work: Array, out: Array
) -> None:
    for row in range(len(variant)):
        typed, meant = _pair_at(variant, row, variants, meant_words, letters)
        out[row] = edit_cost(typed, meant, table, int64(_COST_LIMIT), work)


@kernel
def _compare_words(
    variant: Array, variants: Words, meant_words: Words, mu: MuTable, plain: Array, letters: Array, out: Array
) -> None:
    for row in range(len(variant)):
        typed, meant = _pair_at(variant, row, variants, meant_words, letters)
        typed_marks, meant_marks = _marks(typed, plain), _marks(meant, plain)
        out[0, row], out[1, row] = fuws_of(typed, meant, mu), osa_distance(typed, meant)
        out[2, row], out[3, row], out[4, row] = len(meant), common_prefix(typed, meant), common_suffix(typed, meant)
        out[5, row], out[6, row] = _is_subsequence(typed, meant), _is_subsequence(meant, typed)
        out[7, row], out[8, row] = meant_marks[0] - typed_marks[0], meant_marks[1] - typed_marks[1]
        out[9, row] = meant_marks[2] == typed_marks[2]


@kernel
def _compare_forms(variant: Array, variants: Words, meant_words: Words, out: Array) -> None:
    for row in range(len(variant)):
        out[row] = osa_distance(word_at(variants, variant[row]), word_at(meant_words, row))


FAR = 99
# A part that is dropped must leave this many letters.
_LEAST_LEFT = 3


class Swaps(NamedTuple):
    """A swap puts a `new` part for an `old` one. `anchors` says whether that must start the word, and whether end it.

    `letters` has the set of each one's letters, as bits.
    """

    old: Words
    new: Words
    anchors: Array
    letters: Array


@cache
def swaps_of(one_way: Groups = (), both_ways: Groups = ()) -> Swaps:
    """Pack parts that are written as un-, -less and -ma-. One that is alone in its row is swapped for nothing."""
    swaps = [(row[0], "".join(row[1:2])) for row in one_way]
    swaps += [swap for row in both_ways for swap in permutations(row, 2)]
    anchors = np.array([(old[0] != "-", old[-1] != "-") for old, _ in swaps], np.bool_).reshape(-1, 2)
    olds, news = ([swap[side].strip("-") for swap in swaps] for side in (0, 1))
    letters = np.array([sum({1 << ord(letter) % _BITS for letter in old}) for old in olds], np.int64)
    return Swaps(pack(olds), pack(news), anchors, letters)


def edits_after_swap(words: Words, rows: Array, others: Words, other_rows: Array, swaps: Swaps) -> Array:
    """Return for each pair the fewest edits that are left after one swap, or FAR unless those are fewer than before."""
    room = longest_in(words) + longest_in(swaps.new)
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
            lacking &= ~(1 << letter % _BITS)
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
