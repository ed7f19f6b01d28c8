"""Learned edit costs: how surprising it is that someone wrote one or two letters for one or two others.

A cost is -10 ln P(written | meant), after Brill and Moore's error model, cut down to fragments of two letters.
"""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, inline, int64, kernel
from wordmend.kernels.packed import common_prefix, common_suffix
from wordmend.matching.search.respellings import plain_letters

# Accented letters count as their plain ones. "?" is every other letter, "|" either end of a word,
# and the capitals are sounds that have no letter.
SYMBOLS = "?|abcdefghijklmnopqrstuvwxyz' 0123456789CST"
UNSEEN_COST, ACCENT_COST, SWAP_COST, DOUBLING_COST, NEVER = 95, 25, 70, 55, 255
# Cyrillic and Greek letters cost what the Latin ones of like sound do.
_OTHER_ALPHABETS = (
    ("абвгдежзиклмнопрстуфхцчшщъыьэюяіє", "abvgdejziklmnoprstufhcqww'y'euaie"),
    ("αβγδεζηθικλμνξοπρστυφχψω", "avgdeziqiklmnxoprstyfhwo"),
)
_KINDS = len(SYMBOLS)
_EDGE = SYMBOLS.index("|")
_FRAGMENTS = 1 + _KINDS + _KINDS * _KINDS
# With fewer, a repeated syllable as in "likelely" could not be dropped at its cheapest place.
CONTEXT = 3
# A corpus's chances are for any word, and learned costs for one that is known to be wrong.
_OWN_DISCOUNT, _LEAST_OWN_COST = 25, 16

# From misspellings, from microblogs, from both, and from both as they are spoken.
COST_KINDS = ("formal", "informal", "any", "spoken")
# Keys are "meant>written".
Costs = Mapping[str, int]


class CostTable(NamedTuple):
    symbol_of: Array
    by_written: Array


def symbol_table() -> Array:
    codes = np.zeros(len(plain_letters()), np.int32)
    codes[[ord(symbol) for symbol in SYMBOLS[2:]]] = np.arange(2, _KINDS)
    for letters, latin in _OTHER_ALPHABETS:
        codes[list(map(ord, letters))] = codes[list(map(ord, latin))]
    return codes[plain_letters().clip(max=len(codes) - 1)]


def symbols_of(word: str, table: Array) -> str:
    return "|" + "".join(SYMBOLS[table[ord(letter)]] if ord(letter) < len(table) else "?" for letter in word) + "|"


@cache
def _fragment_numbers() -> dict[str, int]:
    fragments = ["", *SYMBOLS, *map("".join, product(SYMBOLS, repeat=2))]
    return {fragment: place for place, fragment in enumerate(fragments)}


def cheapened(table: CostTable, edits: Iterable[tuple[str, str, float]]) -> CostTable:
    """Return a table in which each (meant, written, chance) of up to two letters costs no more than its chance says."""
    number, by_written = _fragment_numbers(), table.by_written.copy()
    for *fragments, chance in edits:
        meant, written = (symbols_of(fragment, table.symbol_of)[1:-1] for fragment in fragments)
        if meant in number and written in number and "?" not in meant + written:
            cell = number[written], number[meant]
            cost = max(_LEAST_OWN_COST, round(-10 * math.log(chance)) - _OWN_DISCOUNT)
            by_written[cell] = min(int(by_written[cell]), cost)
    return table._replace(by_written=by_written)


def cost_table(costs: Costs) -> CostTable:
    number = _fragment_numbers()
    table = np.full((_FRAGMENTS, _FRAGMENTS), NEVER, np.uint8)
    table[: 1 + _KINDS, : 1 + _KINDS] = UNSEEN_COST
    for key, cost in costs.items():
        meant, written = key.split(">")
        table[number[written], number[meant]] = cost
    return CostTable(symbol_table(), table)


def work_for(longest: int) -> Array:
    """Make the buffer that `edit_cost` needs for words of up to so many letters."""
    return np.empty((7, longest + 5), np.int64)


@inline
def _symbol(table: CostTable, word: Array, place: int) -> int:
    if place < 0 or place >= len(word):
        return _EDGE
    return table.symbol_of[word[place]] if word[place] < len(table.symbol_of) else 0


@inline
def _letter(word: Array, place: int) -> int:
    return word[place] if 0 <= place < len(word) else -1


@kernel
def edit_cost(written: Array, meant: Array, table: CostTable, limit: int, work: Array) -> int:
    """Return the cost of the cheapest way from `meant` to `written`, or `limit` once that is sure to be reached.

    Of what the two share at either end, edge marks included, only the nearest CONTEXT letters may take part in an edit.
    """
    start = common_prefix(written, meant)
    end = common_suffix(written[start:], meant[start:])
    first, cut, far = max(-1, start - CONTEXT), max(-1, end - CONTEXT), 10_000
    columns, dropped = np.uint64(len(meant) - cut - first), table.by_written[0]
    older, old, new, ones, twos, letters, lost = work[0], work[1], work[2], work[3], work[4], work[5], work[6]
    for j in range(columns):
        at = first + int64(j)
        letters[j], ones[j] = _letter(meant, at), 1 + _symbol(table, meant, at)
        twos[j] = _KINDS * (1 + _symbol(table, meant, at - 1)) + ones[j] if j else 0
        lost[j] = min(int64(dropped[ones[j]]), DOUBLING_COST if j and letters[j] == letters[j - 1] else NEVER)
        older[j] = old[j] = far
    # The first letters of both are matched, or take part in one edit. These stand for the column before them.
    corner, older_corner, last_least, previous, last_one = 0, far, 0, -2, 0
    for i in range(first, len(written) - cut):
        letter, one = _letter(written, i), 1 + _symbol(table, written, i)
        by_one, by_two = table.by_written[np.uint64(one)], table.by_written[np.uint64(_KINDS * last_one + one)]
        inserted = min(int64(by_one[0]), DOUBLING_COST if letter == previous else NEVER)
        left = least = old_2 = older_2 = int64(far)
        old_1, older_1, before = corner, older_corner, -2
        for j in range(columns):
            single, double, own, above = np.uint64(ones[j]), np.uint64(twos[j]), letters[j], old[j]
            replaced = 0 if letter == own else ACCENT_COST if one == ones[j] > 1 else int64(by_one[single])
            swapped = SWAP_COST if (letter == before) & (previous == own) else NEVER
            cost = min(old_1 + replaced, above + inserted, old_2 + by_one[double], older_1 + by_two[single])
            cost = min(cost, older_2 + min(int64(by_two[double]), swapped))
            new[j] = left = min(cost, left + lost[j])
            least, old_2, old_1, older_2, older_1, before = min(least, left), old_1, above, older_1, older[j], own
        if min(least, last_least) >= limit:
            return limit
        older, old, new, last_least = old, new, older, least
        corner, older_corner, previous, last_one = far, corner, letter, one
    return min(limit, old[columns - np.uint64(1)])
