"""The compiled UWS family. Its plain twin is in plain.py."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, helper, inline, kernel
from wordmend.kernels.packed import Words, word_at
from wordmend.known_words.rules import Rules
from wordmend.matching.measures.plain import POINT

_START, _END, _ANY = -1, -2, 0
_SLOTS, _STRIDE = 4096, 67


class MuTable(NamedTuple):
    """The table has rows (typed, meant, left, right, mu), grouped by a hash of the two letters."""

    first_row: Array
    rows: Array


@lru_cache(maxsize=16)
def mu_table(rules: Rules) -> MuTable:
    rows = [
        (ord(rule.typed), ord(rule.meant), left, right, round(rule.mu * POINT))
        for rule in rules.confusions
        for left in [*map(ord, rule.after)] or [_ANY]
        for right in [*map(ord, rule.before)] or [_ANY]
    ]
    table = np.array(rows, np.int32).reshape(-1, 5)
    slots = (table[:, 0] * _STRIDE + table[:, 1]) % _SLOTS
    order = np.argsort(slots, kind="stable")
    return MuTable(np.searchsorted(slots[order], np.arange(_SLOTS + 1)), table[order])


@inline
def _mu(table: MuTable, typed: int, meant: int, left: int, right: int) -> int:
    slot, rows, best = (typed * _STRIDE + meant) % _SLOTS, table.rows, 0
    for row in range(table.first_row[slot], table.first_row[slot + 1]):
        fits = (rows[row, 2] == _ANY or rows[row, 2] == left) and (rows[row, 3] == _ANY or rows[row, 3] == right)
        if rows[row, 0] == typed and rows[row, 1] == meant and fits:
            best = max(best, rows[row, 4])
    return best


@helper
def doubled_letters(word: Array) -> int:
    total = 0
    for i in range(1, len(word)):
        total += word[i] == word[i - 1]
    return total


@inline
def _times_doubled(word: Array, letter: int, end: int) -> int:
    total = 0
    for i in range(1, end):
        total += word[i] == letter and word[i - 1] == letter
    return total


@helper
def collapse_into(word: Array, out: Array) -> int:
    """Write `word` with its runs cut to two, and return the length."""
    length = 0
    for i in range(len(word)):
        if i < 2 or word[i] != word[i - 1] or word[i] != word[i - 2]:
            out[length] = word[i]
            length += 1
    return length


@helper
def fuws_of(typed: Array, meant: Array, table: MuTable) -> float:
    """Return the FUWS of a word whose repeats are collapsed already."""
    n, m = len(typed), len(meant)
    if n == 0 or m == 0:
        return 1.0 if n == m else 0.0
    points, shared_doubles = 0, 0
    used = 0  # Bit b stands for position i - 2 + b.
    for i in range(n):
        letter = typed[i]
        left = typed[i - 1] if i else _START
        right = typed[i + 1] if i + 1 < n else _END
        earned, place = 0, -1
        for j in range(max(0, i - 2), min(m, i + 4)):
            if meant[j] == letter and not (used >> (j - i + 2)) & 1:
                before = meant[j - 1] if j else _START
                after = meant[j + 1] if j + 1 < m else _END
                if before == left and after == right:
                    earned, place = 2 * POINT, j
                    break
                if place < 0:
                    touches = (before == left) | (before == right) | (after == left) | (after == right)
                    earned, place = POINT + POINT // 2 * touches, j
        if place < 0 and 0 < i < n - 1:
            for j in range(i + 1, min(m, i + 5)):
                if meant[j] == right:
                    if meant[j - 2] == left:
                        earned, place = POINT + _mu(table, letter, meant[j - 1], left, right), j - 1
                    break
        if place >= 0:
            used |= 1 << (place - i + 2)
        used >>= 1
        points += earned
        if letter == left:
            shared_doubles += _times_doubled(typed, letter, i + 1) <= _times_doubled(meant, letter, m)
    length = max(n - doubled_letters(typed), m - doubled_letters(meant)) + shared_doubles
    return min(1.0, points / (2 * POINT * length))


@kernel
def fuws_of_all(typed: Array, known: Words, table: MuTable, scores: Array) -> None:
    """Score every known word by brute force, which the index is tested and timed against."""
    for index in range(len(scores)):
        scores[index] = fuws_of(typed, word_at(known, index), table)
