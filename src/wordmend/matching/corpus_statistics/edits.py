"""Name the edits that lead from a word to its variant, and find candidates by undoing a corpus's commonest ones.

An edit is a number: up to three symbols as meant, up to three as written, and whether it lies at the word's end. The
symbols are the corpus's own alphabet, and its edits may be quite unlike slips of the keyboard.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wordmend.kernels.compiling import Array, helper, inline, int64, kernel
from wordmend.kernels.packed import HASH_START, Words, common_prefix, hash_finish, hash_step, pack, word_at
from wordmend.matching.measures.uws_kernel import collapse_into
from wordmend.matching.search.best_matches import Best, no_matches
from wordmend.matching.search.candidates import Candidates, Finder
from wordmend.matching.search.key_index import WHOLE, KeyIndex, look_up, may_start_word
from wordmend.matching.search.letter_index import LETTER_MASK
from wordmend.matching.search.pair_comparison import longest_in
from wordmend.matching.search.uws_search import keep_if_better

MOST_EDITS = 4
SYMBOL_BITS, FRAGMENT_BITS = 6, 18
_OTHER = (1 << SYMBOL_BITS) - 1
_FRAGMENT_MASK, AT_END = (1 << FRAGMENT_BITS) - 1, 1 << FRAGMENT_BITS
_SAME, _REPLACE, _DROP, _ADD, _SWAP = range(5)


class Alphabet(NamedTuple):
    """An alphabet numbers a corpus's letters from 1. Rare letters share the last number."""

    letters: Array
    symbol_of: Array

    @classmethod
    def of(cls, *batches: Words) -> "Alphabet":
        used = np.concatenate([words.letters for words in batches]) & LETTER_MASK
        seen = np.bincount(used, minlength=LETTER_MASK + 1)
        seen[ord(" ")] = seen.max() + 1
        letters = np.argsort(-seen, kind="stable")[: min(_OTHER - 1, np.count_nonzero(seen))]
        symbol_of = np.full(LETTER_MASK + 1, _OTHER, np.int64)
        symbol_of[letters] = np.arange(1, len(letters) + 1)
        return cls(np.concatenate([[0], letters, np.full(_OTHER - len(letters), ord("?"))]).astype(np.int32), symbol_of)

    def spell(self, fragment: Any) -> str:
        symbols = (fragment >> shift & _OTHER for shift in (2 * SYMBOL_BITS, SYMBOL_BITS, 0))
        return "".join(chr(self.letters[symbol]) for symbol in symbols if symbol)


def meant_of(edits: Array) -> Array:
    """Return the fragment that each edit replaces, with the mark of a word's end."""
    return edits >> FRAGMENT_BITS


def written_of(edits: Array) -> Array:
    return edits & _FRAGMENT_MASK


def size_of(fragments: Array) -> Array:
    return np.searchsorted([1, 1 << SYMBOL_BITS, 1 << 2 * SYMBOL_BITS], fragments & _FRAGMENT_MASK, "right")


def edits_between(alphabet: Alphabet, variant: Array, variants: Words, meant: Words) -> Array:
    """Return a row of edits for each pair, filled up with 0. It starts with -1 if there are more than MOST_EDITS."""
    room = longest_in(variants, meant) + 1
    out = np.zeros((len(variant), MOST_EDITS), np.int64)
    work = np.empty(room, np.int32), np.empty((room, room), np.int16), np.empty(2 * room, np.int8)
    _name_each(alphabet.symbol_of, variant, variants, meant, *work, out)
    return out


def count_fragments(alphabet: Alphabet, words: Words, counts: Array) -> Array:
    """Count how often each fragment was meant, which is how many chances there were to get it wrong."""
    chances = np.zeros(2 * AT_END)
    _count_fragments(alphabet.symbol_of, words, counts, chances)
    chances[alphabet.symbol_of[ord(" ")]] = counts.sum()
    return chances


@inline
def _fragment(symbol_of: Array, word: Array, start: int, end: int) -> int:
    fragment = 0
    for position in range(start, end):
        fragment = fragment << SYMBOL_BITS | symbol_of[word[position] & LETTER_MASK]
    return fragment


@kernel
def _count_fragments(symbol_of: Array, words: Words, counts: Array, chances: Array) -> None:
    for index in range(len(counts)):
        word = word_at(words, index)
        for end in range(len(word) + 1 if counts[index] else 0):
            for start in range(max(0, end - FRAGMENT_BITS // SYMBOL_BITS), end + 1):
                chances[_fragment(symbol_of, word, start, end) | AT_END * (end == len(word))] += counts[index]


@helper
def _steps(meant: Array, typed: Array, table: Array, steps: Array) -> int:
    """Find a cheapest way from `meant` to `typed`, last step first."""
    for i in range(len(meant) + 1):
        for j in range(len(typed) + 1):
            best = i + j
            if i and j:
                replaced = table[i - 1, j - 1] + (meant[i - 1] != typed[j - 1])
                best = min(replaced, table[i - 1, j] + 1, table[i, j - 1] + 1)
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
                more = 0
                while more < min(2, left) and steps[left - 1 - more] == step:
                    more += 1
                longer, at = (meant, i) if step == _DROP else (typed, j)
                if more < 2 and left > more and steps[left - 1 - more] == _REPLACE:
                    i, j, left = i + 1 + more * (step == _DROP), j + 1 + more * (step == _ADD), left - more - 1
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


_MOST_UNDONE, _READINGS_KEPT, _LEAST_LOG_CHANCE = 3, 3, -15.0
_LN_10 = 2.3


class Undoable(NamedTuple):
    """These edits can be undone. Each has the log of its chance, and `bonus` is added for each but the first."""

    written: Words
    meant: Words
    log_chance: Array
    bonus: float

    @classmethod
    def of(cls, edits: Sequence[tuple[str, str, float]], bonus: float) -> "Undoable":
        """Pack edits that are given as (written, meant, chance)."""
        written, meant = (pack([edit[side] for edit in edits]) for side in (0, 1))
        return cls(written, meant, np.round(np.log([edit[2] for edit in edits]), 3), round(bonus, 3))


class _Stack(NamedTuple):
    """An item is how far the variant is read and the edits undone, the hash so far, and their log chance."""

    places: Array
    states: Array
    chances: Array


def undone(finder: Finder, edits: Undoable, variants: Words, rows: Array | None = None) -> Candidates:
    """Find candidates by undoing edits in the variants at `rows`, or in all."""
    rows = np.arange(len(variants.starts) - 1) if rows is None else rows
    best, longest = no_matches(len(rows), _READINGS_KEPT), longest_in(variants) + 1
    depth = (_MOST_UNDONE + 1) * longest * (len(edits.log_chance) + 1)
    stack = _Stack(np.empty((depth, 2), np.int64), np.empty(depth, np.uint64), np.empty(depth))
    fitting = np.empty((longest, len(edits.log_chance) + 1), np.int64)
    if len(edits.log_chance):
        _undo_each(finder.keys, finder.prior, edits, variants, rows, stack, fitting, np.empty(1, np.int64), best)
    places, slots = np.nonzero(best.places >= 0)
    return Candidates.of(rows[places], best.places[places, slots])


@inline
def _list_fitting(edits: Undoable, word: Array, fitting: Array) -> None:
    """Fill a row for each place in the word with the edits that could have been made there, and then -1."""
    for at in range(len(word)):
        size = 0
        for edit in range(len(edits.log_chance)):
            written = word_at(edits.written, edit)
            fits = written[0] == word[at] and at + len(written) <= len(word)
            for offset in range(1, len(written) if fits else 0):
                fits &= written[offset] == word[at + offset]
            fitting[at, size], size = edit, size + fits
        fitting[at, size] = -1


@kernel
def _undo_each(
    keys: KeyIndex,
    prior: Array,
    edits: Undoable,
    variants: Words,
    rows: Array,
    stack: _Stack,
    fitting: Array,
    found: Array,
    best: Best,
) -> None:
    places, states, chances = stack
    for row, variant in enumerate(rows):
        word, size = word_at(variants, variant), 1
        _list_fitting(edits, word, fitting)
        places[0, 0], places[0, 1], states[0], chances[0] = 0, 0, hash_step(HASH_START, WHOLE), 0.0
        while size:
            size -= 1
            start, made, state, chance = places[size, 0], places[size, 1], states[size], chances[size]
            for at in range(start, len(word)):
                slot = 0
                while made < _MOST_UNDONE and fitting[at, slot] >= 0:
                    edit, slot = fitting[at, slot], slot + 1
                    chances[size] = chance + edits.log_chance[edit] + edits.bonus * (made > 0)
                    if chances[size] > _LEAST_LOG_CHANCE:
                        places[size, 0], places[size, 1] = at + len(word_at(edits.written, edit)), made + 1
                        states[size] = state
                        for letter in word_at(edits.meant, edit):
                            states[size] = hash_step(states[size], letter)
                        size += 1
                state = hash_step(state, word[at])
                if not may_start_word(keys, state):
                    made = 0
                    break
            if made and look_up(keys, hash_finish(state), found):
                is_new = True
                for place in best.places[row]:
                    is_new &= place != found[0]
                if is_new:
                    keep_if_better(best.places[row], best.scores[row], found[0], chance + _LN_10 * prior[found[0]])
