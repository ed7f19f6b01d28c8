"""Name the edits that lead from a word to its variant, in the corpus's own alphabet.

An edit is a number: up to three symbols as meant, up to three as written, and whether it lies at the word's end.
"""

from typing import Any, NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.packed import Words, common_prefix, word_at
from wordmend.matching.measures.uws_kernel import collapse_into

MOST_EDITS = 4
SYMBOL_BITS, FRAGMENT_BITS = 6, 18
_OTHER = (1 << SYMBOL_BITS) - 1
_FRAGMENT_MASK, AT_END = (1 << FRAGMENT_BITS) - 1, 1 << FRAGMENT_BITS
_SAME, _REPLACE, _DROP, _ADD, _SWAP = range(5)


class Alphabet(NamedTuple):
    """Symbols count from 1. Rare letters share the last."""

    letters: Array
    symbol_of: Array

    @classmethod
    def of(cls, *batches: Words) -> "Alphabet":
        seen = np.bincount(np.concatenate([words.letters for words in batches]) & 0xFFFF, minlength=1 << 16)
        seen[ord(" ")] = seen.max() + 1
        letters = np.argsort(-seen, kind="stable")[: min(_OTHER - 1, np.count_nonzero(seen))]
        symbol_of = np.full(1 << 16, _OTHER, np.int64)
        symbol_of[letters] = np.arange(1, len(letters) + 1)
        return cls(np.concatenate([[0], letters, np.full(_OTHER - len(letters), ord("?"))]).astype(np.int32), symbol_of)

    def spell(self, fragment: Any) -> str:
        symbols = (fragment >> shift & _OTHER for shift in (2 * SYMBOL_BITS, SYMBOL_BITS, 0))
        return "".join(chr(self.letters[symbol]) for symbol in symbols if symbol)


def meant_of(edits: Array) -> Array:
    """With the mark of a word's end."""
    return edits >> FRAGMENT_BITS


def written_of(edits: Array) -> Array:
    return edits & _FRAGMENT_MASK


def size_of(fragments: Array) -> Array:
    return np.searchsorted([1, 1 << SYMBOL_BITS, 1 << 2 * SYMBOL_BITS], fragments & _FRAGMENT_MASK, "right")


def edits_between(alphabet: Alphabet, variant: Array, variants: Words, meant: Words) -> Array:
    """A row for each pair, filled up with 0. It starts with -1 if there are more than MOST_EDITS."""
    room = max(int(np.diff(words.starts).max(initial=0)) for words in (variants, meant)) + 1
    out = np.zeros((len(variant), MOST_EDITS), np.int64)
    work = np.empty(room, np.int32), np.empty((room, room), np.int16), np.empty(2 * room, np.int8)
    _name_each(alphabet.symbol_of, variant, variants, meant, *work, out)
    return out


def count_fragments(alphabet: Alphabet, words: Words, counts: Array) -> Array:
    """How often each fragment was meant, which is how many chances there were to get it wrong."""
    chances = np.zeros(2 * AT_END)
    _count_fragments(alphabet.symbol_of, words, counts, chances)
    chances[alphabet.symbol_of[ord(" ")]] = counts.sum()
    return chances


@inline
def _fragment(symbol_of: Array, word: Array, start: int, end: int) -> int:
    fragment = 0
    for position in range(start, end):
        fragment = fragment << SYMBOL_BITS | symbol_of[word[position] & 0xFFFF]
    return fragment


@kernel
def _count_fragments(symbol_of: Array, words: Words, counts: Array, chances: Array) -> None:
    for index in range(len(counts)):
        word = word_at(words, index)
        for end in range(len(word) + 1 if counts[index] else 0):
            for start in range(max(0, end - 3), end + 1):
                chances[_fragment(symbol_of, word, start, end) | AT_END * (end == len(word))] += counts[index]


@helper
def _steps(meant: Array, typed: Array, table: Array, steps: Array) -> int:
    """A cheapest way from `meant` to `typed`, last step first."""
    for i in range(len(meant) + 1):
        for j in range(len(typed) + 1):
            best = i + j
            if i and j:
                best = min(
                    table[i - 1, j - 1] + (meant[i - 1] != typed[j - 1]), table[i - 1, j] + 1, table[i, j - 1] + 1
                )
            if i > 1 and j > 1 and meant[i - 1] == typed[j - 2] and meant[i - 2] == typed[j - 1]:
                best = min(best, table[i - 2, j - 2] + 1)
            table[i, j] = best
    i, j, size = len(meant), len(typed), 0
    while i or j:
        is_swap = i > 1 and j > 1 and meant[i - 1] == typed[j - 2] and meant[i - 2] == typed[j - 1]
        if i and j and meant[i - 1] == typed[j - 1] and table[i, j] == table[i - 1, j - 1]:
            steps[size], i, j = _SAME, i - 1, j - 1
        elif is_swap and table[i, j] == table[i - 2, j - 2] + 1:
            steps[size], i, j = _SWAP, i - 2, j - 2
        elif i and j and table[i, j] == table[i - 1, j - 1] + 1:
            steps[size], i, j = _REPLACE, i - 1, j - 1
        elif i and table[i, j] == table[i - 1, j] + 1:
            steps[size], i = _DROP, i - 1
        else:
            steps[size], j = _ADD, j - 1
        size += 1
    return size


@kernel
def _name_each(
    symbol_of: Array,
    variant: Array,
    variants: Words,
    meant_words: Words,
    letters: Array,
    table: Array,
    steps: Array,
    out: Array,
) -> None:
    for row in range(len(variant)):
        typed, meant = letters[: collapse_into(word_at(variants, variant[row]), letters)], word_at(meant_words, row)
        i, found = common_prefix(typed, meant), 0
        j, left = i, _steps(meant[i:], typed[i:], table, steps)
        step = _SAME if i else _REPLACE
        while left:
            left -= 1
            follows_same, step, first_meant, first_typed = step == _SAME, int64(steps[left]), i, j
            i, j = i + (step != _ADD) + (step == _SWAP), j + (step != _DROP) + (step == _SWAP)
            if step == _SAME:
                continue
            if step == _DROP or step == _ADD:
                # One letter for two or three (rn for m) is one edit, and so is a doubling.
                run = 0
                while run < min(2, left) and steps[left - 1 - run] == step:
                    run += 1
                longer, at = (meant, i) if step == _DROP else (typed, j)
                if run < 2 and left > run and steps[left - 1 - run] == _REPLACE:
                    i, j, left = i + 1 + run * (step == _DROP), j + 1 + run * (step == _ADD), left - run - 1
                elif follows_same and longer[at - 1] == longer[at - 2]:
                    first_meant, first_typed = first_meant - 1, first_typed - 1
                elif at < len(longer) and longer[at - 1] == longer[at] and left and steps[left - 1] == _SAME:
                    i, j, left = i + 1, j + 1, left - 1
            if found == MOST_EDITS:
                out[row, 0] = -1
                break
            fragment = _fragment(symbol_of, meant, first_meant, i) | AT_END * (i == len(meant))
            out[row, found] = fragment << FRAGMENT_BITS | _fragment(symbol_of, typed, first_typed, j)
            found += 1
