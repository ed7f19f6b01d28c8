"""Learned edit costs: how surprising it is that someone wrote one or two letters for one or two others.

A cost is -10 ln P(written | meant), after Brill and Moore's error model, cut down to fragments of two letters.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product, zip_longest
from typing import NamedTuple

import numpy as np

from wordmend.compiled import Array, inline, int64, kernel
from wordmend.matching.search.respellings import plain_letters
from wordmend.spelling import collapse_repeats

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
_PSEUDO_COUNT = 20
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
    """With each (meant, written, chance) of up to two letters costing no more than its chance says."""
    number, by_written = _fragment_numbers(), table.by_written.copy()
    for *fragments, chance in edits:
        meant, written = (symbols_of(fragment, table.symbol_of)[1:-1] for fragment in fragments)
        if meant in number and written in number and "?" not in meant + written:
            cell = number[written], number[meant]
            by_written[cell] = min(
                int(by_written[cell]), max(_LEAST_OWN_COST, round(-10 * math.log(chance)) - _OWN_DISCOUNT)
            )
    return table._replace(by_written=by_written)


def cost_table(costs: Costs) -> CostTable:
    number = _fragment_numbers()
    table = np.full((_FRAGMENTS, _FRAGMENTS), NEVER, np.uint8)
    table[: 1 + _KINDS, : 1 + _KINDS] = UNSEEN_COST
    for key, cost in costs.items():
        meant, written = key.split(">")
        table[number[written], number[meant]] = cost
    return CostTable(symbol_table(), table)


def learn_costs(pairs: Iterable[tuple[str, str, float]]) -> dict[str, int]:
    """From (written, meant, weight)."""
    from rapidfuzz.distance import Levenshtein

    table, examples = symbol_table(), Counter[str]()
    chances, changes = defaultdict[str, float](float), defaultdict[str, float](float)
    for variant, word, weight in pairs:
        written, meant = symbols_of(collapse_repeats(variant), table), symbols_of(word, table)
        for size in range(3):
            for start in range(len(meant) - size + 1):
                chances[meant[start : start + size]] += weight
        columns: list[tuple[str, str]] = []
        for step in Levenshtein.opcodes(meant, written):
            spans = meant[step.src_start : step.src_end], written[step.dest_start : step.dest_end]
            columns += zip_longest(*spans, fillvalue="")
        for start, size in product(range(len(columns)), (1, 2, 3)):
            old, new = map("".join, zip(*columns[start : start + size], strict=True))
            if old != new and start + size <= len(columns) and max(len(old), len(new)) <= 2 and "?" not in old + new:
                changes[f"{old}>{new}"] += weight
                examples[f"{old}>{new}"] += 1
    costs = {
        key: round(-10 * math.log(weight * (1 - 0.7 / examples[key]) / (chances[key.split(">")[0]] + _PSEUDO_COUNT)))
        for key, weight in sorted(changes.items())
        if examples[key] >= 2
    }
    return {key: cost for key, cost in costs.items() if cost < UNSEEN_COST + 40 * (len(key) > 3)}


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
    """The cheapest way from `meant` to `written`, or `limit` once that is sure to be reached.

    `work` has 6 rows longer than `meant` by 4. Columns and rows count the words' edge marks too.
    """
    columns, far = len(meant) + 2, 10_000
    ones, twos, letters = work[3], work[4], work[5]
    older, old, new = work[0], work[1], work[2]
    letters[0], ones[0], old[0], old[1], older[0], older[1], new[0] = -2, 0, far, 0, far, far, far
    for j in range(1, columns + 1):
        letters[j], ones[j] = _letter(meant, j - 2), 1 + _symbol(table, meant, j - 2)
        twos[j] = 1 + _KINDS * ones[j - 1] + ones[j] - 1 if j > 1 else 0
        older[j + 1] = old[j + 1] = far
    dropped, last_least = table.by_written[0], 0
    for i in range(1, len(written) + 3):
        letter, previous = _letter(written, i - 2), _letter(written, i - 3) if i > 1 else -2
        one = 1 + _symbol(table, written, i - 2)
        by_one = table.by_written[one]
        by_two = table.by_written[1 + _KINDS * (1 + _symbol(table, written, i - 3)) + one - 1]
        inserted = min(int64(by_one[0]), DOUBLING_COST if letter == previous else NEVER)
        left = least = int64(far)
        new[1] = far
        for j in range(1, columns + 1):
            single, double = np.uint64(ones[j]), np.uint64(twos[j])
            replaced = 0 if letter == letters[j] else ACCENT_COST if one == ones[j] > 1 else int64(by_one[single])
            swapped = SWAP_COST if (letter == letters[j - 1]) & (previous == letters[j]) else NEVER
            cost = min(old[j] + replaced, old[j + 1] + inserted, old[j - 1] + by_one[double], older[j] + by_two[single])
            cost = min(cost, older[j - 1] + min(int64(by_two[double]), swapped))
            lost = min(int64(dropped[single]), DOUBLING_COST if letters[j] == letters[j - 1] else NEVER)
            left = min(cost, left + lost)
            new[j + 1] = left
            least = min(least, left)
        if min(least, last_least) >= limit:
            return limit
        older, old, new, last_least = old, new, older, least
    return min(limit, old[columns + 1])
